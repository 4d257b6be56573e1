package wallee

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base64"
	"net/url"

	"github.com/tokentray/tokentray/flows"
)

func actions() []flows.Action {
	redirects := flows.When("kind", installKind.name, configureKind.name, callbackKind.name)
	callback := flows.When("kind", callbackKind.name)
	list := flows.When("kind", parametersKind.name)
	const paramHelp, coversHelp = "Any parameters, each as name=value and not URL-encoded.", "The names of the parameters that are signed; all if empty."
	const jsonLabel, jsonHelp = "Parameters as JSON", "An object whose members are parameters. Numbers count as written, such as 12.50."
	return []flows.Action{
		{
			Name: "verify", Title: "Verify a message", Run: on(client.verify), Args: []string{"url"},
			Help: "Checks a redirect or callback by its URL, a remote invocation by its headers and body, or any signed parameters.",
			Inputs: []flows.Field{
				{Key: "url", Label: "URL", Type: flows.Text, Help: "An install redirect, configure redirect, callback, or any address with an hmac."},
				{Key: "timestamp", Label: "x-timestamp", Type: flows.Text, Help: "For a remote invocation."},
				{Key: "mac", Label: "x-mac-value", Type: flows.Text, Help: "For a remote invocation, or the hmac of a list of parameters."},
				{Key: "body", Label: "Body", Type: flows.Document, Help: "The remote invocation's body, to the byte."},
				{Key: "param", Label: "Parameters", Type: flows.Params, Advanced: true, Group: flows.SigningGroup, Help: paramHelp},
				{Key: "json", Label: jsonLabel, Type: flows.Document, Advanced: true, Group: flows.SigningGroup, Help: jsonHelp},
				{Key: "covers", Label: "Signed parameters", Type: flows.Words, Advanced: true, Group: flows.SigningGroup, Help: coversHelp},
			},
		},
		{
			Name: "sign", Title: "Sign a message", Run: on(client.forge), Args: []string{"kind", "url"},
			Help: "Makes a message as wallee would, for trying out your own app's endpoints.",
			Inputs: []flows.Field{
				{
					Key: "kind", Label: "Kind", Type: flows.Choice, Help: "Which message to make.",
					Choices: []string{installKind.name, configureKind.name, callbackKind.name, invocationKind.name, parametersKind.name},
					Titles: map[string]string{
						installKind.name: "Install redirect", configureKind.name: "Configure redirect", callbackKind.name: "Login callback",
						invocationKind.name: "Remote invocation", parametersKind.name: "Any list of parameters",
					},
				},
				{
					Key: "url", Label: "Your endpoint", Type: flows.URL, Help: "The parameters are added to it.",
					When: flows.When("kind", installKind.name, configureKind.name, callbackKind.name, parametersKind.name),
				},
				{Key: "param", Label: "Parameters", Type: flows.Params, When: list, Help: paramHelp},
				{Key: "json", Label: jsonLabel, Type: flows.Document, When: list, Help: jsonHelp},
				{Key: "covers", Label: "Signed parameters", Type: flows.Words, When: list, Help: coversHelp},
				{Key: "space_id", Label: "Space ID", Type: flows.Number, When: redirects, Help: "The account's space if empty."},
				{
					Key: "return_url", Label: "Return URL", Type: flows.URL, When: flows.When("kind", configureKind.name, callbackKind.name),
					Help: "The account's base URL if empty.",
				},
				{Key: "state", Label: "State", Type: flows.Text, When: callback, Help: "The state that your app is waiting for."},
				{Key: "code", Label: "Code", Type: flows.Text, When: callback, Help: "A random one if empty."},
				{Key: "body", Label: "Body", Type: flows.Document, When: flows.When("kind", invocationKind.name), Help: "Send exactly these bytes."},
				{
					Key: "timestamp", Label: "Timestamp", Type: flows.Number, Help: "Seconds since 1970; now if empty. An old one tests your age check.",
					When: flows.When("kind", installKind.name, configureKind.name, callbackKind.name, invocationKind.name),
				},
			},
		},
		{
			Name: "uninstall", Title: "Uninstall", Run: on(client.uninstall), EndsLogin: true, When: asWebApp,
			Help:    "Removes the app from the space, for everyone who uses it there.",
			Confirm: "Uninstall the app from its space? Everyone who uses it there loses access.",
		},
	}
}

func on(run func(client, context.Context, flows.Settings) (flows.Outcome, error)) func(context.Context, flows.Flow, flows.Settings) (flows.Outcome, error) {
	return func(ctx context.Context, opened flows.Flow, inputs flows.Settings) (flows.Outcome, error) {
		if user, ok := opened.(applicationUser); ok {
			return run(user.client, ctx, inputs)
		}
		return run(opened.(webApp).client, ctx, inputs)
	}
}

func (c client) verify(_ context.Context, in flows.Settings) (flows.Outcome, error) {
	m, err := c.verifyPasted(in)
	if err != nil {
		return flows.Outcome{}, err
	}
	text := "Valid " + m.kind.title
	if m.space != "" {
		text += " for space " + m.space
	}
	if m.space != "" && m.space != c.settings["space_id"] {
		text += ", which is not this account's space"
	}
	if m.otherCase {
		text += ". Its " + otherCaseNote
	}
	if m.kind.maxAge == 0 {
		text += ". Its age was not checked"
	}
	return flows.Outcome{Text: text + ".", Explanation: explain(m.text)}, nil
}

func (c client) verifyPasted(in flows.Settings) (message, error) {
	listed := in["param"]+in["json"]+in["covers"] != ""
	switch {
	case listed && in["timestamp"]+in["body"] != "":
		return message{}, flows.Invalid.New("a parameter list has no x-timestamp and no body", "give a timestamp as one of the parameters")
	case !listed && in["timestamp"]+in["mac"]+in["body"] != "":
		return c.verifyInvocation(in["timestamp"], in["mac"], in["body"])
	case in["url"]+in["param"]+in["json"] == "":
		return message{}, flows.BadSetting("url", "is missing", "give the URL, a list of parameters, or a remote invocation's timestamp, mac and body")
	}
	params, err := addListed(pastedParams(in["url"]), in)
	if err != nil {
		return message{}, err
	}
	if in["mac"] != "" {
		params.Add("hmac", in["mac"])
	}
	k, unknown := redirectKind(params)
	if listed || unknown != nil && params.Has("hmac") && !params.Has("action") {
		return c.verifyParameters(params, in)
	}
	if unknown != nil {
		return message{}, unknown
	}
	return c.verifyRedirect(k, params)
}

// forge signs a message in wallee's name.
func (c client) forge(_ context.Context, in flows.Settings) (flows.Outcome, error) {
	timestamp := cmp.Or(in["timestamp"], c.timestamp())
	params := url.Values{"timestamp": {timestamp}, "space_id": {cmp.Or(in["space_id"], c.settings["space_id"])}}
	returnURL := cmp.Or(in["return_url"], c.settings["base_url"])
	var k kind
	switch in["kind"] {
	case parametersKind.name:
		return c.signParameters(in)
	case invocationKind.name:
		text := timestamp + "|" + in["body"]
		headers := []flows.Pair{{Name: "x-timestamp", Value: timestamp}, {Name: "x-mac-value", Value: base64.StdEncoding.EncodeToString(c.key.mac(text))}}
		return flows.Outcome{Text: flows.HeaderLines(headers), Explanation: explain(text)}, nil
	case callbackKind.name:
		k = callbackKind
		params.Set("code", cmp.Or(in["code"], rand.Text()))
		params.Set("state", cmp.Or(in["state"], rand.Text()))
		params.Set("return_url", returnURL)
	case configureKind.name:
		k = configureKind
		params.Set("action", k.name)
		params.Set("return_url", returnURL)
	default:
		k = installKind
		params.Set("action", k.name)
	}
	text := signedText(params, k.covers[0])
	params.Set("hmac", base64.RawURLEncoding.EncodeToString(c.key.mac(text)))
	return flows.Outcome{Text: flows.AddQuery(in["url"], params), Explanation: explain(text)}, nil
}

func (c client) uninstall(ctx context.Context, _ flows.Settings) (flows.Outcome, error) {
	if !asWebApp.Holds(c.settings) {
		return flows.Outcome{}, flows.Invalid.New("an application user cannot be uninstalled", "deactivate it in wallee")
	}
	if _, err := c.ask(ctx, c.uninstallRequest()); err != nil {
		return flows.Outcome{}, err
	}
	return flows.Outcome{Text: "The app is uninstalled from space " + c.settings["space_id"] + "."}, nil
}
