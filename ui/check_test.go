package ui

import (
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/ui/internal/kit"
)

func TestCheckOnTheOverviewFindsALoginThatWasWithdrawn(t *testing.T) {
	u := loggedIn(t, "oauth2")
	u.box.Withdraw("oauth2")
	u.taps("Check")
	u.awaitStatus("oauth2", accounts.LoginNeeded)
}

func TestACopyOfAWithdrawnTokenIsFollowedByAWarning(t *testing.T) {
	u := loggedIn(t, "oauth2")
	u.sleeps(6 * time.Minute)
	u.box.Withdraw("oauth2")
	u.copies("Copy token")
	u.sees("What you copied does not work", "Log in again.")
	u.taps("Close")
	u.sees("Login needed")
}

func TestAFailedCheckAddsNoSecondCheckButton(t *testing.T) {
	u := newUser(t, "apikey")
	u.must(u.other.Manager.Set(t.Context(), "apikey", flows.Settings{"token": "wrong"}))
	u.start(Options{})
	u.sees("Check failed", "probably wrong")
	buttons := 0
	u.walk(func(object fyne.CanvasObject) {
		if button, ok := object.(*kit.Button); ok && button.Text == "Check" {
			buttons++
		}
	})
	if buttons != 1 {
		t.Errorf("there are %d Check buttons", buttons)
	}
}

func TestTheCheckAfterACopyCanBeSwitchedOff(t *testing.T) {
	u := loggedIn(t, "oauth2")
	u.choosesInMenu("Settings…")
	u.ticks("Check after a copy")
	u.until("the preference is stored", func() bool {
		stored, err := prefs.Read(u.options.Dir)
		return err == nil && !stored.CheckAfterCopy
	})
}
