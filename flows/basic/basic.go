// Package basic sends a user name and a password with every request: as they are (HTTP Basic, RFC 7617), or
// as the answer to a challenge (HTTP Digest, RFC 7616).
package basic

import (
	"context"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// Provider is any API that takes HTTP Basic or Digest.
func Provider() flows.Provider {
	fields := flows.Fields([]flows.Field{
		{Key: "username", Label: "User name", Type: flows.Text, Required: true, Binds: true, Help: "For Jira, your email address."},
		{
			Key: "password", Label: "Password", Type: flows.Password, Required: true,
			Help: "Or the API token that takes its place. Never sent again once it is refused.",
		},
		{
			Key: "scheme", Label: "Scheme", Type: flows.Choice, Binds: true,
			Choices: []string{"basic", "digest"}, Titles: map[string]string{"basic": "Basic", "digest": "Digest"},
			Help: "Most APIs take Basic. You are told if the server asks for the other one.",
		},
	})
	for i, f := range fields {
		if f.Key == "api_url" || f.Key == "check_url" { // no other setting names the server
			fields[i].Advanced, fields[i].Group = false, ""
		}
	}
	return flows.Provider{
		Name: "basic", Title: "Basic or Digest", Summary: "A user name and a password or API token, sent with every request.",
		Keywords: "http auth authentication htpasswd jira confluence webdav camera",
		New:      open, Fields: fields,
	}
}

func open(s flows.Settings, _ flows.Env) (flows.Flow, error) {
	servers := flows.Settings{"api_url": s["api_url"], "check_url": s["check_url"]}
	u := user{name: s["username"], password: s["password"], servers: servers}
	if s["scheme"] == "digest" {
		return &digestFlow{user: u, accepted: map[string]*nonce{}}, nil
	}
	if strings.Contains(u.name, ":") {
		return nil, flows.BadSetting("username", "has a colon, which Basic takes for the start of the password", "enter the user name alone")
	}
	return basicFlow{u}, nil
}

// A user is what both schemes have.
type user struct {
	name, password string
	servers        flows.Settings // what one server has said about the password says nothing of another
}

func (u user) traits() flows.Traits {
	return flows.Traits{Unattended: true, Offline: true, TiedTo: u.servers}
}

type basicFlow struct{ user }

func (f basicFlow) Traits() flows.Traits { return f.traits() }

// Held implements [flows.Holder]. The token is what follows the word Basic.
func (f basicFlow) Held() flows.Credential {
	return flows.Credential{Token: base64.StdEncoding.EncodeToString([]byte(f.name + ":" + f.password)), Expiry: flows.Expiry{Never: true}}
}

func (f basicFlow) Login(context.Context, flows.Person) (flows.Credential, error) {
	return f.Held(), nil
}

// Sign implements [flows.Signer].
func (f basicFlow) Sign(flows.Credential, flows.Request) (flows.Signature, error) {
	return flows.Signature{
		Header: []flows.Pair{{Name: "Authorization", Value: "Basic " + f.Held().Token}},
		Explanation: flows.Explanation{
			Algorithm: "HTTP Basic",
			Note:      "Nothing is signed: the header has " + f.name + ":" + flows.Masked + " in base64, which anybody can decode.",
		},
	}, nil
}

// Advise implements [flows.Adviser]. Other challenges say nothing: Jira takes Basic, and names only OAuth.
func (basicFlow) Advise(refusal flows.Reply) string {
	if asksFor(refusal, "digest") && !asksFor(refusal, "basic") {
		return "the server asks for Digest and not for Basic: set scheme=digest"
	}
	return ""
}

// asksFor reports whether a reply has a challenge of the scheme. One header may list several.
func asksFor(reply flows.Reply, scheme string) bool {
	parts := strings.Split(strings.ToLower(strings.Join(reply.Header.Values("WWW-Authenticate"), ",")), ",")
	return slices.ContainsFunc(parts, func(part string) bool { return strings.HasPrefix(strings.TrimSpace(part)+" ", scheme+" ") })
}
