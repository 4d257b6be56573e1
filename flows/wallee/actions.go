package wallee

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base64"
	"net/url"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

func actions() []flows.Action {
	redirects := flows.When("kind", installKind.name, configureKind.name, callbackKind.name)
	callback := flows.When("kind", callbackKind.name)
	return []flows.Action{
		{
			Name: "verify", Title: "Verify a message", Run: on(flow.verify), Args: []string{"url"},
			Help: "Checks a redirect or callback by its URL, or a remote invocation by its headers and body.",
			Inputs: []flows.Field{
				{Key: "url", Label: "URL", Type: flows.Text, Help: "An install redirect, configure redirect or callback."},
				{Key: "timestamp", Label: "x-timestamp", Type: flows.Text, Help: "For a remote invocation."},
				{Key: "mac", Label: "x-mac-value", Type: flows.Text, Help: "For a remote invocation."},
				{Key: "body", Label: "Body", Type: flows.Document, Help: "The remote invocation's body, to the byte."},
			},
		},
		{
			Name: "sign", Title: "Sign a message", Run: on(flow.forge), Args: []string{"kind", "url"},
			Help: "Makes a message as wallee would, for trying out your own app's endpoints.",
			Inputs: []flows.Field{
				{
					Key: "kind", Label: "Kind", Type: flows.Choice, Help: "Which message to make.",
					Choices: []string{installKind.name, configureKind.name, callbackKind.name, invocationKind.name},
				},
				{Key: "url", Label: "Your endpoint", Type: flows.URL, When: redirects, Help: "The parameters are added to it."},
				{Key: "space_id", Label: "Space ID", Type: flows.Number, When: redirects, Help: "The account's space if empty."},
				{
					Key: "return_url", Label: "Return URL", Type: flows.URL, When: flows.When("kind", configureKind.name, callbackKind.name),
					Help: "The account's base URL if empty.",
				},
				{Key: "state", Label: "State", Type: flows.Text, When: callback, Help: "The state that your app is waiting for."},
				{Key: "code", Label: "Code", Type: flows.Text, When: callback, Help: "A random one if empty."},
				{Key: "body", Label: "Body", Type: flows.Document, When: flows.When("kind", invocationKind.name), Help: "Send exactly these bytes."},
				{Key: "timestamp", Label: "Timestamp", Type: flows.Number, Help: "Seconds since 1970; now if empty. An old one tests your age check."},
			},
		},
		{
			Name: "uninstall", Title: "Uninstall", Run: on(flow.uninstall), EndsLogin: true,
			Help:    "Removes the app from the space, for everyone who uses it there.",
			Confirm: "Uninstall the app from its space? Everyone who uses it there loses access.",
		},
	}
}

func on(run func(flow, context.Context, flows.Settings) (flows.Outcome, error)) func(context.Context, flows.Flow, flows.Settings) (flows.Outcome, error) {
	return func(ctx context.Context, opened flows.Flow, inputs flows.Settings) (flows.Outcome, error) {
		return run(opened.(flow), ctx, inputs)
	}
}

func (f flow) verify(_ context.Context, in flows.Settings) (flows.Outcome, error) {
	m, err := f.verifyPasted(in)
	if err != nil {
		return flows.Outcome{}, err
	}
	text := "Valid " + m.kind.title
	if m.space != "" {
		text += " for space " + m.space
	}
	if m.space != "" && m.space != f.settings["space_id"] {
		text += ", which is not this account's space"
	}
	return flows.Outcome{Text: text + ".", Explanation: explain(m.text)}, nil
}

func (f flow) verifyPasted(in flows.Settings) (message, error) {
	if in["timestamp"]+in["mac"]+in["body"] != "" {
		return f.verifyInvocation(in["timestamp"], in["mac"], in["body"])
	}
	if in["url"] == "" {
		return message{}, flows.BadSetting("url", "is missing", "give the URL, or a remote invocation's timestamp, mac and body")
	}
	query, _, _ := strings.Cut(in["url"], "#")
	if _, after, ok := strings.Cut(query, "?"); ok {
		query = after
	}
	// The state is the tester's own and may hold spaces, so only in the hmac is a space a lost +.
	params := url.Values{}
	for _, p := range flows.ParseQuery(query) {
		params.Add(p.Name, p.Value)
	}
	params["hmac"] = flows.ParseCallback(query)["hmac"]
	k, err := redirectKind(params)
	if err != nil {
		return message{}, err
	}
	return f.verifyRedirect(k, params)
}

// forge signs a message in wallee's name.
func (f flow) forge(_ context.Context, in flows.Settings) (flows.Outcome, error) {
	timestamp := cmp.Or(in["timestamp"], f.timestamp())
	params := url.Values{"timestamp": {timestamp}, "space_id": {cmp.Or(in["space_id"], f.settings["space_id"])}}
	returnURL := cmp.Or(in["return_url"], f.settings["base_url"])
	var k kind
	switch in["kind"] {
	case invocationKind.name:
		text := timestamp + "|" + in["body"]
		headers := []flows.Pair{{Name: "x-timestamp", Value: timestamp}, {Name: "x-mac-value", Value: base64.StdEncoding.EncodeToString(f.key.mac(text))}}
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
	params.Set("hmac", base64.RawURLEncoding.EncodeToString(f.key.mac(text)))
	return flows.Outcome{Text: flows.AddQuery(in["url"], params), Explanation: explain(text)}, nil
}

func (f flow) uninstall(ctx context.Context, _ flows.Settings) (flows.Outcome, error) {
	if _, err := f.env.Ask(ctx, f, flows.Credential{}, f.uninstallRequest()); err != nil {
		return flows.Outcome{}, err
	}
	return flows.Outcome{Text: "The app is uninstalled from space " + f.settings["space_id"] + "."}, nil
}
