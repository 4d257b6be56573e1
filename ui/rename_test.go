package ui

import (
	"slices"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/prefs"
)

func (u *user) awaitPin(name string) {
	u.Helper()
	u.until(name+" to be the one pin", func() bool {
		stored, _ := prefs.Read(u.options.Dir)
		return slices.Equal(stored.Pinned, []string{name}) && slices.Equal(u.app.client.Prefs.Pinned, stored.Pinned)
	})
}

func TestARenamedAccountKeepsItsLoginAndItsPin(t *testing.T) {
	u := loggedIn(t, "renteon", "wallee")
	before, _ := u.window().selected()
	other := slices.DeleteFunc([]string{"renteon", "wallee"}, func(name string) bool { return name == before.Name })[0]
	u.shortcut(ctrl, fyne.KeyP)
	u.shortcut(ctrlShift, fyne.KeyM)
	for typed, complaint := range map[string]string{"Hire Cars": "try hire-cars", other: "Another account has this name.", "": "is missing"} {
		u.fills("Name for scripts", typed)
		u.taps("Rename")
		u.sees(complaint)
	}
	u.fills("Name for scripts", " cars ")
	u.taps("Rename")
	u.sees("Renamed to cars.")
	after, _ := u.window().selected()
	if after.Name != "cars" || after.Status != accounts.Ready || !after.IssuedAt.Equal(before.IssuedAt) {
		t.Errorf("%q is selected; it is %s, with a login from %v", after.Name, after.Status, after.IssuedAt)
	}
	u.awaitPin("cars")
}

func TestThePinFollowsARenameByAnotherProcess(t *testing.T) {
	u := loggedIn(t, "renteon")
	u.shortcut(ctrl, fyne.KeyP)
	u.awaitPin("renteon")
	u.must(accounts.New(u.options).Rename(t.Context(), "renteon", "cars"))
	_, err := prefs.Update(u.options.Dir, func(p *prefs.Prefs) { p.Rename("renteon", "cars") })
	u.must(err)
	u.awaitPin("cars")
	u.awaitStatus("cars", accounts.Ready)
}
