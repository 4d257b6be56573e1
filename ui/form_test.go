package ui

import (
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/flows"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// isInTheWindow reports whether a control of the editor can be seen without scrolling.
func (u *user) isInTheWindow(control fyne.CanvasObject) bool {
	for range 2 { // wrapped text knows its height only once it has its width
		kit.Arrange(u.window().stage)
	}
	top := func(object fyne.CanvasObject) float32 { return u.fyne.Driver().AbsolutePositionForObject(object).Y }
	return top(control) > 0 && top(control)+control.Size().Height < top(u.window().showing.(*editor).save)
}

func TestTheCommonFormFitsTheWindowAndMoreSettingsComeIntoSight(t *testing.T) {
	u := newUser(t).start(Options{})
	u.taps("Add account")
	u.types("oidc")
	u.presses(fyne.KeyReturn)
	for _, label := range []string{"Scope", "Redirect URI"} {
		if !u.isInTheWindow(control[*kit.Entry](u, label)) {
			t.Errorf("%s is out of sight", label)
		}
	}
	u.taps("More settings")
	if !u.isInTheWindow(control[*kit.Button](u, "Addresses")) {
		t.Error("what More settings opened is out of sight")
	}
}

func TestADuplicateShowsEverySettingThatHasAValue(t *testing.T) {
	u := newUser(t)
	server := newPickyServer(t)
	server.add(u, "orders", flows.Settings{"client_auth": "post", "proxy": "none"})
	u.start(Options{}).shortcut(ctrl, fyne.KeyD)
	u.sees("Secret in the body", "Proxy")
	u.doesNotSee("Discovery URL", "Proxy password")
	if !u.isInTheWindow(control[*kit.Entry](u, server.url+"/token")) {
		t.Error("the token URL is out of sight")
	}
}

func TestTheEditorsTitleKeepsWhatTellsALongLabelApart(t *testing.T) {
	u, server := newUser(t), newPickyServer(t)
	for _, role := range []string{"admin", "buyer"} {
		server.add(u, role, flows.Settings{"label": "Customer Billing and Invoicing Platform - " + role + " - staging in Europe"})
	}
	u.start(Options{}).taps("Edit")
	u.sees("Edit Customer Billing and… admin… Europe")
}

func TestTheFormIsSearched(t *testing.T) {
	u := newUser(t)
	newPickyServer(t).add(u, "orders", nil)
	u.start(Options{}).taps("Edit")
	u.sees("Find a setting")
	u.shortcut(ctrl, fyne.KeyF)
	search := u.window().Canvas().Focused().(*kit.Entry)
	for typed, shown := range map[string]string{
		"client_auth": "Client authentication", "in the body": "Client authentication", "swagger": "Allowed web pages",
		"nothing like it": "No setting matches.", "redirect uri": "“Redirect URI” is not used with the chosen “Grant type”.",
	} {
		search.SetText(typed)
		u.sees(shown)
		u.doesNotSee("Client ID", "More settings")
	}
	u.presses(fyne.KeyEscape)
	u.sees("Client ID", "More settings")
	u.doesNotSee("Allowed web pages")

	u.fills("Client ID", "")
	u.types("check url")
	u.presses(fyne.KeyReturn)
	u.types("https://example.com/me")
	u.taps("Save")
	u.sees("Client ID is missing.") // though the search had hidden it
	u.fills("Client ID", "orders")
	u.taps("Save")
	u.until("it is stored", func() bool { return u.ordersSetting("check_url") == "https://example.com/me" })
}
