package ui

import (
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
)

func (u *user) addsKeycloak() {
	u.taps("Add account")
	u.types("keycloak")
	u.presses(fyne.KeyReturn)
	u.fills("Server", "https://sso.example.com/admin/master/console/#/staff/clients")
	u.fills("Client ID", "tray")
	u.taps("Save")
	u.sees("https://sso.example.com/realms/staff")
}

func TestAnAccountKeepsItsServicesHeadingAndShortForm(t *testing.T) {
	u := newUser(t).start(Options{})
	u.addsKeycloak()
	u.sees("Keycloak · keycloak")
	u.doesNotSee("OAuth 2 and OpenID Connect")

	u.taps("Edit")
	u.sees("Edit Keycloak")
	u.doesNotSee("Issuer")
	u.fills("Realm", "buyers")
	u.taps("Save")
	u.sees("https://sso.example.com/realms/buyers")
}

func TestAllSettingsKeepsWhatWasTypedInTheShortForm(t *testing.T) {
	u := newUser(t).start(Options{})
	u.addsKeycloak()
	u.taps("Edit")
	u.sees("Edit Keycloak")
	u.fills("Realm", "buyers")
	u.taps("More settings")
	u.taps("All settings…")
	u.sees("Issuer")
	u.fills("Client ID", "another-client")
	u.taps("Save")
	u.sees("https://sso.example.com/realms/buyers", "another-client")
	u.doesNotSee("All settings…")
}

func TestACopyOfAPresetsAccountIsMadeInTheShortForm(t *testing.T) {
	u := newUser(t).start(Options{})
	u.addsKeycloak()
	u.shortcut(ctrl, fyne.KeyD)
	u.sees("New account", "Realm")
	u.fills("Realm", "buyers")
	u.taps("Save")
	u.awaitStatus("keycloak-copy", accounts.SignedOut)
	u.sees("https://sso.example.com/realms/buyers", "tray")
}
