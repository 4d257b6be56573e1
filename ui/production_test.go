package ui

import (
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

func TestTheProductionMarkFollowsSensarusEnvironmentUntilItIsSwitchedOff(t *testing.T) {
	u := newUser(t, "sensaru").start(Options{})
	u.shortcut(ctrl, fyne.KeyE)
	u.taps("More settings")
	mark := control[*kit.Check](u, "Mark as production")
	if mark.Checked {
		t.Error("staging is marked")
	}
	u.chooses("Environment", "Production")
	if !mark.Checked {
		t.Error("production is not marked")
	}
	u.ticks("Mark as production")
	u.taps("Save")
	u.sees("Saved")
	account, _ := u.account("sensaru")
	if account.Settings["production"] != "false" || present.IsProduction(account) {
		t.Errorf("the settings are %v", account.Settings)
	}
}
