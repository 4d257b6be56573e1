package ui

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
)

func TestThePickerIsSearchedAndAPresetAsksOnlyItsQuestions(t *testing.T) {
	u := newUser(t).start(Options{})
	u.taps("Add account")
	u.types("nowhere")
	u.sees("Nothing matches")
	u.fills("nowhere", "azure")
	u.sees("Microsoft Entra ID")
	u.doesNotSee("Sensaru", "Nothing matches")
	u.fills("azure", "keycloak")
	u.presses(fyne.KeyReturn)
	u.sees("Redirect URI", "Realm")
	u.doesNotSee("Issuer", "Password")

	u.taps("Save")
	u.sees("Realm is missing.", "Client ID is missing.")
	u.fills("Server", "sso.example.com")
	u.fills("Realm", "staff")
	u.fills("Client ID", "tray")
	u.taps("Save")
	u.awaitStatus("keycloak", accounts.SignedOut)
	u.sees("https://sso.example.com/realms/staff", "tray", "In the browser", "openid")
}

func TestASessionAccountIsAddedAndLogsIn(t *testing.T) {
	u := newUser(t).start(Options{})
	sample := u.box.Account("session")
	u.taps("Add account")
	u.types("own login")
	u.presses(fyne.KeyReturn)
	for key, value := range sample.Settings {
		if in := u.window().showing.(*editor).form.inputs[key]; in != nil {
			in.control.(interface{ SetText(string) }).SetText(value)
		}
	}
	u.taps("Save and log in")
	u.isAccepted(sample.Probe, u.copies("Copy header"))
}

func TestAdvancedSettingsFoldIntoGroupsThatSayWhatIsSet(t *testing.T) {
	u := newUser(t, "oauth2-dpop").start(Options{})
	u.taps("Edit")
	u.sees("Bind tokens to a key (DPoP)") // it is on
	u.taps("More settings")
	u.sees("Addresses", "Network and certificates")
	u.doesNotSee("CA certificate file")
	u.taps("Network and certificates")
	u.fills("CA certificate file", "/no/such/file.pem")
	u.taps("Network and certificates")
	u.sees("1 set")
	u.taps("Addresses")
	u.fills("Token URL", "not an address")
	u.taps("Addresses")
	u.taps("Save")
	u.sees("not an address") // the group has opened for its mistake
}

func TestThePickerKnowsWhatPeopleCallAProvider(t *testing.T) {
	u := newUser(t).start(Options{})
	u.taps("Add account")
	search := u.window().showing.(*picker).search
	for typed, title := range map[string]string{
		"oidc": "OAuth 2 and OpenID Connect", "SSO": "Keycloak", "OAuth 2.0": "OAuth 2 and OpenID Connect", "pkce": "OAuth 2 and",
		"azure": "Microsoft Entra ID", "active directory": "Microsoft Entra ID", "mautic": "Adaptix", "postfinance": "wallee",
		"api-key": "API key or fixed token", "bearer": "API key or fixed token", "woocommerce": "OAuth 1.0a", "directlogin": "Open Bank",
	} {
		search.SetText(typed)
		if shown := u.screen(); !strings.Contains(shown, title) || strings.Contains(shown, "Renteon") {
			t.Errorf("%q finds:\n%s", typed, shown)
		}
	}
}
