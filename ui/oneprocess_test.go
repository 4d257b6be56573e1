package ui

import (
	"bytes"
	"strings"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/internal/platform/tray"
)

// These tests are of the tray that [New] draws with Fyne, for programs that embed the app.

func (u *user) fyneItem(phrase string) (found *fyne.MenuItem) {
	u.Helper()
	u.until("Fyne's tray has "+phrase, func() bool {
		for _, found = range u.fyne.menu.Items {
			if strings.Contains(found.Label, phrase) {
				return true
			}
		}
		return false
	})
	return found
}

func (u *user) seesFyneIcon(icon tray.Icon) {
	u.Helper()
	u.until("the icon changes", func() bool { return u.fyne.icon != nil && bytes.Equal(u.fyne.icon.Content(), icon.PNG()) })
}

func TestTheEmbeddedAppsTrayLogsInCopiesAndConfirms(t *testing.T) {
	u := newUser(t, "renteon")
	u.panel = nil
	u.start(Options{Hidden: true})
	u.fyneItem("Log in").Action()
	token := u.copied(func() { u.fyneItem("Copy token").Action() })
	u.isAccepted(u.box.Account("renteon").Probe, "Authorization: Bearer "+token)
	u.seesFyneIcon(tray.Copied)
	u.logged(&u.desktop.done, "confirm Coastline Cars bookings: Copied the token.")
	u.seesFyneIcon(tray.Calm)
	if u.app.client != nil {
		t.Error("a window was made")
	}
}

func TestRoutineRefreshesDoNotRebuildTheEmbeddedAppsMenu(t *testing.T) {
	u := newUser(t, "renteon")
	u.panel = nil
	u.must(u.other.Login(t.Context(), "renteon"))
	u.start(Options{}).fyneItem("Copy token")
	before := u.fyne.rebuilds
	u.fyneItem("Refresh all").Action()
	u.sees("Refreshed 1 login.")
	refreshes, notifications := u.box.Grants("renteon", "refresh_token"), u.fyne.notifications.all()
	if refreshes != 1 || u.fyne.rebuilds != before || len(notifications) > 0 {
		t.Errorf("%d refreshes, %d rebuilds, notifications %q", refreshes, u.fyne.rebuilds-before, notifications)
	}
}
