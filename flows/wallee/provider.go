// Package wallee signs API requests for wallee and PostFinance Checkout, as a web app or as an
// application user. There is no token: what opens the API is a MAC made with the secret, and a login
// only installs the app or finds that the access is there.
//
// It also plays the app's side for testers, verifying, signing and receiving the messages that
// wallee sends to an app.
package wallee

import (
	"github.com/tokentray/tokentray/flows"
)

const (
	installMethod   = "install"
	installedMethod = "installed"
	userMethod      = "application_user"
)

// asWebApp holds for the accounts that wallee sends messages to, and that can be uninstalled.
var asWebApp = flows.When("method", installMethod, installedMethod)

// Provider is wallee.
func Provider() flows.Provider {
	installing := flows.When("method", installMethod)
	receiver := flows.ReceiverFields("While the tray app runs, answers wallee's redirects, notifications and remote invocations.")
	for i := range receiver {
		receiver[i].When = asWebApp
	}
	return flows.Provider{
		Name: "wallee", Title: "wallee", Summary: "Payments, also as PostFinance Checkout. Signs each request.",
		New: open, Actions: actions(),
		Fields: flows.Fields([]flows.Field{
			{
				Key: "base_url", Label: "Base URL", Type: flows.BaseURL, Default: "https://app-wallee.com", Binds: true,
				Help: "For PostFinance Checkout: https://checkout.postfinance.ch",
			},
			{
				Key: "method", Label: "Login method", Type: flows.Choice, Binds: true, Choices: []string{installMethod, installedMethod, userMethod},
				Titles: map[string]string{
					installMethod: "Install the app in the browser", installedMethod: "The app is already installed", userMethod: "As an application user",
				},
				Help: "Install a web app through the browser, use one that is already installed, or use an application user.",
			},
			{Key: "client_id", Label: "Client ID", Type: flows.Number, Required: true, Binds: true, Help: "From the web app's configuration, or the application user's ID."},
			{
				Key: "client_secret", Label: "Client secret", Type: flows.Secret, Required: true,
				Help: "From the web app's configuration, or the application user's authentication key. In base64, as shown there.",
			},
			{Key: "space_id", Label: "Space ID", Type: flows.Number, Required: true, Binds: true, Help: "The space to work in."},
			{
				Key: "scope", Label: "Permissions", Type: flows.Words, When: installing,
				Help: "The IDs of the permissions to ask for; a login needs at least one. After a change, log in again to apply it.",
			},
			{
				Key: "required_scope", Label: "Required permissions", Type: flows.Words, Advanced: true, Group: flows.LoginGroup, When: installing,
				Help: "wallee may grant fewer permissions than asked. The login fails without these.",
			},
			{
				Key: "api_version", Label: "API version", Type: flows.Choice, Choices: []string{"1", "2"}, Advanced: true, Group: flows.SigningGroup,
				Titles: map[string]string{"1": "Version 1", "2": "Version 2"},
				Help:   "For the login, and for paths that do not start with /api/v2.0. wallee's current SDKs have only version 2.",
			},
			{
				Key: "authorize_path", Label: "Authorize path", Type: flows.Path, Default: authorizePath, Advanced: true, Group: flows.LoginGroup, When: installing,
				Help: "Where the permission page is. If it is not found, try " + newerAuthorizePath + ".",
			},
		}, flows.BrowserFields(installing), receiver),
	}
}

// A client holds a key and signs with it, which is all that the methods have in common.
type client struct {
	env      flows.Env
	settings flows.Settings
	key      key
	v2       bool
}

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	secret, err := flows.DecodeBase64(s["client_secret"])
	if err != nil {
		return nil, flows.BadSetting("client_secret", "is not base64", "copy it again from wallee")
	}
	c := client{env: env, settings: s, key: secret, v2: s["api_version"] == "2"}
	if s["method"] == userMethod {
		return applicationUser{c}, nil
	}
	return webApp{c}, nil
}

// credential is what every login yields: no token, and no expiry.
func (c client) credential(identity flows.Identity) flows.Credential {
	return flows.Credential{IssuedAt: c.env.Now(), Expiry: flows.Expiry{Never: true}, Identity: identity}
}

// place describes the account's space, whose name may be unknown.
func (c client) place(name string) string {
	place := "space " + c.settings["space_id"]
	if name == "" {
		return place
	}
	return name + " (" + place + ")"
}
