package ui

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/internal/platform/tray"
	"github.com/tokentray/tokentray/internal/prefs"
)

func (u *user) seesIcon(icon tray.Icon) {
	u.Helper()
	u.until("the icon changes", func() bool { return u.fyne.icon != nil && bytes.Equal(u.fyne.icon.Content(), icon.PNG()) })
}

// The tray that ships is tested in package resident. These tests are of the one that [New] draws with Fyne,
// and of what the window shows after a click.

func TestTheEmbeddedAppsTrayLogsInCopiesAndConfirms(t *testing.T) {
	u := newUser(t, "renteon").start(Options{Hidden: true})
	u.clicksTray("Coastline", "Log in")
	token := u.copied(func() { u.clicksTray("Coastline", "Copy token") })
	u.isAccepted(u.box.Account("renteon").Probe, "Authorization: Bearer "+token)
	u.seesIcon(tray.Copied)
	u.logged(&u.desktop.done, "confirm Coastline Cars bookings: Copied the token.")
	u.seesIcon(tray.Calm)
	if u.app.client != nil {
		t.Error("a window was made")
	}
}

func TestRoutineRefreshesDoNotRebuildTheEmbeddedAppsMenu(t *testing.T) {
	u := loggedIn(t, "renteon", "oauth2-client")
	u.until("the tray has both accounts", func() bool { return strings.Count(strings.Join(u.trayLabels(), "\n"), "Copy token") == 2 })
	rebuilds := u.fyne.rebuilds
	u.clicksTray("Refresh all")
	u.sees("Refreshed 2 logins.")
	if u.box.Grants("renteon", "refresh_token") != 1 || u.fyne.rebuilds != rebuilds || len(u.fyne.notifications.all()) > 0 {
		t.Errorf("%d refreshes, %d rebuilds, notifications %q", u.box.Grants("renteon", "refresh_token"), u.fyne.rebuilds-rebuilds, u.fyne.notifications.all())
	}
}

func TestAFailedCopyFromTheTrayBringsUpTheReason(t *testing.T) {
	u := loggedIn(t, "sensaru")
	u.closes()
	u.box.Withdraw("sensaru")
	u.skew.Add(int64(2 * time.Hour))
	u.clicksTray("Copy token")
	u.until("the window is shown", u.hasWindow)
	u.sees("would not refresh the login", "Log in again.")
}

func TestAPinFromTheWindowAndACopyFromASubmenuAreStored(t *testing.T) {
	u := newUser(t)
	u.addMany(20)
	u.must(u.other.Login(t.Context(), "account-014"))
	u.start(Options{}).window().reveal("account-007")
	u.shortcut(ctrl, fyne.KeyP)
	u.copied(func() { u.clicksTray("014", "Copy token") })
	u.until("the pin is stored", func() bool {
		p, err := prefs.Read(u.options.Dir)
		return err == nil && slices.Equal(p.Pinned, []string{"account-007"}) && slices.Equal(p.Recent, []string{"account-014"})
	})
}
