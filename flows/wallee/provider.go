// Package wallee installs a web app in a space of wallee or PostFinance Checkout, and signs its API
// requests. The login only grants access: what opens the API is a MAC made with the client secret.
//
// It also plays the app's side for testers, verifying, signing and receiving the messages that
// wallee sends to an app.
package wallee

import (
	"github.com/tokentray/tokentray/flows"
)

// Provider is wallee.
func Provider() flows.Provider {
	return flows.Provider{
		Name: "wallee", Title: "wallee", Summary: "Payments, also as PostFinance Checkout. Signs each request.",
		New: open, Actions: actions(),
		Fields: flows.Fields([]flows.Field{
			{
				Key: "base_url", Label: "Base URL", Type: flows.BaseURL, Default: "https://app-wallee.com", Binds: true,
				Help: "For PostFinance Checkout: https://checkout.postfinance.ch",
			},
			{Key: "client_id", Label: "Client ID", Type: flows.Number, Required: true, Binds: true, Help: "From the web app's configuration."},
			{Key: "client_secret", Label: "Client secret", Type: flows.Secret, Required: true, Help: "From the web app's configuration, in base64 as shown there."},
			{Key: "space_id", Label: "Space ID", Type: flows.Number, Required: true, Binds: true, Help: "The space to install the app in."},
			{Key: "scope", Label: "Permissions", Type: flows.Words, Help: "The IDs of the permissions to ask for. After a change, log in again to apply it."},
			{
				Key: "required_scope", Label: "Required permissions", Type: flows.Words, Advanced: true,
				Help: "wallee may grant fewer permissions than asked. The login fails without these.",
			},
			{
				Key: "api_version", Label: "API version", Type: flows.Choice, Choices: []string{"1", "2"}, Advanced: true,
				Help: "1 signs with x-mac headers, 2 with a JWT for each request.",
			},
			{Key: "authorize_path", Label: "Authorize path", Type: flows.Path, Default: "/oauth/authorize", Advanced: true, Help: "Where the permission page is."},
		},
			flows.BrowserFields(flows.Condition{}),
			flows.ReceiverFields("While the tray app runs, answers wallee's redirects, notifications and remote invocations."),
		),
	}
}

type flow struct {
	env      flows.Env
	settings flows.Settings
	key      key
	v2       bool
}

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	secret, err := flows.DecodeBase64(s["client_secret"])
	if err != nil {
		return nil, flows.BadSetting("client_secret", "is not base64", "copy it again from the web app's configuration")
	}
	return flow{env: env, settings: s, key: secret, v2: s["api_version"] == "2"}, nil
}

func (f flow) Traits() flows.Traits {
	return flows.Traits{API: f.api(), Check: f.installedRequest().URL, PerRequest: true}
}
