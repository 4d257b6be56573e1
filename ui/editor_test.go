package ui

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// picksProvider goes through the picker with the keyboard.
func (u *user) picksProvider(name string) {
	for _, provider := range catalog.All() {
		u.presses(fyne.KeyTab)
		if u.sees(provider.Title, provider.Summary); provider.Name == name {
			break
		}
	}
	u.presses(fyne.KeyReturn)
}

func (u *user) fillsInRenteon(label string) {
	sample := u.box.Account("renteon").Settings
	for field, text := range map[string]string{
		"Label": label, "Provider host": " " + sample["base_url"] + "/ ", "Client ID": sample["client_id"],
		"Secret": sample["client_secret"] + "\n", "User name": sample["username"], "Password": sample["password"],
	} {
		u.fills(field, text)
	}
}

func TestFirstRunOffersThreeWaysIn(t *testing.T) {
	u := newUser(t).start(Options{})
	if title := u.window().Title(); !strings.Contains(title, "TokenTray") {
		t.Errorf("the title is %q", title)
	}
	u.taps("Try the demo")
	u.logged(&u.desktop.done, "demo")
	u.taps("Import")
	u.sees("Drop a file or folder here", "A Postman collection")
	u.presses(fyne.KeyEscape)
	u.taps("Add account")
	u.sees("Which provider is it with?")
}

func TestAddingAnAccountFromNothingToAToken(t *testing.T) {
	u := newUser(t).start(Options{})
	u.taps("Add account")
	u.picksProvider("renteon")
	u.sees("Provider host", "required", "It signs the login and is never sent.")
	u.doesNotSee("Culture", "CA certificate file")
	u.fillsInRenteon("Côte d’Azur")
	u.doesNotSee(u.box.Account("renteon").Settings["password"])
	u.taps("Save and log in")
	u.awaitStatus("cote-d-azur", accounts.Ready)
	u.isAccepted(u.box.Account("renteon").Probe, u.copies("Copy header"))
}

func TestErrorsStandBesideTheirFieldsAndWhatWasTypedStays(t *testing.T) {
	u := newUser(t).start(Options{})
	u.shortcut(ctrl, fyne.KeyN)
	u.picksProvider("wallee")
	if got := u.copies("Copy"); got != "http://127.0.0.1:47219/callback" {
		t.Errorf("the redirect URI to register is %q", got)
	}
	id := u.fills("Client ID", "fourteen")
	u.taps("More settings")
	u.taps("API requests")
	u.fills("API address", "ftp://example.com")
	u.taps("Fewer settings")
	u.taps("Save")
	u.sees("Client ID is not a whole number. Enter digits only.", "Client secret is missing.", "Space ID is missing.",
		"API address does not start with https://", "fourteen")
	if u.window().Canvas().Focused() != id {
		t.Error("the first field at fault does not have the focus")
	}
	u.presses(fyne.KeyEscape)
	u.taps("Keep editing")
	u.sees("fourteen")
}

func TestFieldsComeAndGoWithTheChoicesTheyDependOn(t *testing.T) {
	u := newUser(t).start(Options{})
	u.taps("Add account")
	u.picksProvider("obp")
	u.sees("Consumer secret", "Redirect URI")
	u.doesNotSee("Password")
	u.chooses("Login method", "With a password (DirectLogin)")
	u.sees("User name", "Password")
	u.doesNotSee("Consumer secret", "Redirect URI")
}

func TestEditingKeepsTheLoginAndWhatChangedElsewhere(t *testing.T) {
	u := loggedIn(t, "renteon")
	u.taps("Edit")
	u.fills("Label", "Renamed")
	u.must(u.other.Manager.Set(t.Context(), "renteon", flows.Settings{"check_url": "https://example.com/me"}))
	u.taps("Save")
	u.sees("Saved.", "Renamed", "Ready")
	text, err := os.ReadFile(u.other.Manager.SettingsPath("renteon"))
	u.must(err)
	if !strings.Contains(string(text), "https://example.com/me") || strings.Contains(string(text), "culture") && !strings.Contains(string(text), `"en"`) {
		t.Errorf("the file is:\n%s", text)
	}
}

func TestADuplicateHasTheSecretsAndNotTheLogin(t *testing.T) {
	u := loggedIn(t, "renteon")
	u.shortcut(ctrl, fyne.KeyD)
	u.sees("Coastline Cars bookings (copy)")
	u.taps("Save")
	u.awaitStatus("coastline-cars-bookings-copy", accounts.SignedOut)
	u.taps("Log in")
	u.awaitStatus("coastline-cars-bookings-copy", accounts.Ready)
}

func TestAPastedKeyKeepsItsLinesAndStaysMasked(t *testing.T) {
	u := newUser(t).start(Options{})
	u.taps("Add account")
	u.picksProvider("oauth1")
	u.chooses("Signature method", "RSA-SHA256")
	u.pastes(control[*kit.Entry](u, "Private key"), "-----BEGIN KEY-----\r\nMIIB\r\n-----END KEY-----\r\n")
	u.doesNotSee("MIIB")
	if got := u.window().showing.(*editor).form.values()["private_key"]; got != "-----BEGIN KEY-----\nMIIB\n-----END KEY-----" {
		t.Errorf("the key is %q", got)
	}
}

func TestTheEditorIsNotDisturbedByNewsEscapeOrQuit(t *testing.T) {
	u := newUser(t, "renteon").start(Options{})
	u.taps("Edit")
	u.fills("Label", "Typed")
	u.taps("More settings")
	u.taps("Network and certificates")
	u.window().Canvas().Unfocus() // as after a click
	u.must(u.other.Login(t.Context(), "renteon"))
	if u.awaitStatus("renteon", accounts.Ready); u.window().Canvas().Focused() != nil {
		t.Error("the focus, and with it the page, jumped to the top")
	}
	u.taps("Browse…")
	u.presses(fyne.KeyEscape)
	u.sees("Typed")
	u.shortcut(ctrl, fyne.KeyQ)
	u.sees("Quit and discard what you typed?")
}

func TestWhatIsPastedAlongIsDroppedOrWarnedAbout(t *testing.T) {
	u := newUser(t).start(Options{})
	sample := u.box.Account("renteon").Settings
	u.taps("Add account")
	u.picksProvider("renteon")
	u.fillsInRenteon("Pasted")
	u.fills("Client ID", "“"+sample["client_id"]+"”")
	u.pastes(u.fills("Password", ""), sample["password"]+"\r\n")
	u.fills("Provider host", "https://{{host}}")
	u.taps("Save and log in")
	u.sees("Provider host has a placeholder")
	u.fills("Provider host", sample["base_url"])
	u.taps("Save and log in")
	u.awaitStatus("pasted", accounts.Ready)

	missing := filepath.Join(t.TempDir(), "ca.pem")
	u.taps("Edit")
	u.fills("Password", `"hunter2"`)
	u.taps("More settings")
	u.taps("Network and certificates")
	u.fills("CA certificate file", ` "`+missing+`"`)
	u.taps("Save")
	u.sees("Saved, with a warning", "Password is in quotes", "CA certificate file cannot be read", " "+missing+":")
}
