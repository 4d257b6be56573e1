package resident

import (
	"net/http"
	"slices"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/platform/tray"
)

func (d *desktop) logsIn(name string) {
	d.Helper()
	if err := d.Login(d.Context(), name); err != nil {
		d.Fatal(err)
	}
}

func (d *desktop) seesIcon(icon tray.Icon) {
	d.Helper()
	d.until("the icon changes", func() bool { return d.surface.icon.Load() == int64(icon) })
}

func TestTheTrayLogsInCopiesAndConfirmsWithoutAWindow(t *testing.T) {
	d := start(t)
	d.hasOpenGL.Store(true)
	d.click("Coastline.*Log in")
	d.hears("Coastline Cars bookings: Logged in.")
	d.click("Coastline.*Copy token")
	d.hears("Coastline Cars bookings: Copied the token.")
	d.hasCopied("renteon")
	d.until("the icon has shown a tick", d.surface.ticked.Load)
	d.seesIcon(tray.Calm)
	if len(d.windows) > 0 {
		t.Error("a window was made")
	}
}

func TestRoutineRefreshesNeitherNotifyNorRebuildTheMenu(t *testing.T) {
	d := start(t)
	d.logsIn("renteon")
	d.logsIn("shop-admin")
	d.item("Coastline.*Copy token")
	d.item("shop admin · admin.*Copy token")
	rebuilds := d.surface.rebuilds.Load()
	d.click("Refresh all")
	d.hears("Refreshed 2 logins.")
	d.logsIn("shop-buyer")
	d.item("shop buyer.*Copy token") // so the refreshes have been drawn too
	if d.Sandbox.Grants("renteon", "refresh_token") != 1 || d.surface.rebuilds.Load() != rebuilds || len(d.said)+len(d.reported()) > 0 {
		t.Errorf("%d rebuilds, %d notifications", d.surface.rebuilds.Load()-rebuilds, len(d.said))
	}
}

func TestComingToNeedALoginNotifiesOnceInHarmlessWords(t *testing.T) {
	d := start(t)
	d.hasOpenGL.Store(true)
	d.logsIn("obp")
	if err := d.Manager.Set(t.Context(), "obp", flows.Settings{"label": "<b>Bank</b> $(calc) \"é\" `x`_y"}); err != nil {
		t.Fatal(err)
	}
	d.item("calc.*Copy signed headers")
	d.Sandbox.Withdraw("obp")
	if d.Manager.Check(t.Context(), "obp") == nil {
		t.Fatal("the login still works")
	}
	want := []string{"Login needed: b Bank /b (calc) é x _y needs you to log in again. (news: true)"}
	d.until("it is reported", func() bool { return slices.Equal(d.reported(), want) })
	d.seesIcon(tray.Attention)
	d.item("Attention needed: 1 account")
	d.click("calc.*Log in again")
	d.item("calc.*Logging in")
	d.Manager.CancelLogin("obp")
	d.item("calc.*Log in again")
	if len(d.said) > 0 || !slices.Equal(d.reported(), want) {
		t.Errorf("it has said %d more things, and reported %q", len(d.said), d.reported())
	}
}

func TestAFailedLoginFromTheTrayBringsUpTheWindow(t *testing.T) {
	d := start(t)
	d.hasOpenGL.Store(true)
	d.Sandbox.Intercept(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { w.WriteHeader(http.StatusForbidden) })
	d.click("Coastline.*Log in")
	d.openedWindow()
}
