// Package decoy makes copies of an account that send no credential or a wrong one, to test what an API refuses.
//
// A copy is only for signing and sending. It is never stored or refreshed, and its nonces are not the account's.
package decoy

import (
	"context"
	"crypto/rand"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// Without returns a copy of s that adds no credential. It keeps those of api_headers and api_query that have no secret.
func Without(s *account.State) *account.State {
	hasSecret := func(item string) bool {
		return slices.ContainsFunc(placeholder.Parse(item).Names(), func(name string) bool { return name != "client_id" })
	}
	open := flows.Settings{"client_id": s.Settings["client_id"]}
	for _, key := range []string{"api_headers", "api_query"} {
		open[key] = strings.Join(slices.DeleteFunc(s.Settings.List(key), hasSecret), "\n")
	}
	copied := *s
	copied.Env.APIHeaders = open.APIHeaders()
	copied.Flow = signingWith(s.Flow, func(flows.Credential, flows.Request) (flows.Signature, error) {
		return flows.Signature{Explanation: flows.Explanation{Algorithm: "None", Note: "No credential is added."}}, nil
	})
	return &copied
}

// Broken returns a copy of s whose credential is well formed and wrong. Its flow is opened with made-up
// secrets and signs with a made-up token, so it has no real one to give away.
func Broken(ctx context.Context, s *account.State) (*account.State, error) {
	copied := *s
	settings := madeUpSettings(s.File.Provider, s.Settings)
	copied.Env.APIHeaders = settings.APIHeaders()
	flow, err := s.File.Provider.New(settings, copied.Env)
	if err != nil {
		return nil, err
	}
	copied.Flow = signingWith(s.Flow, func(c flows.Credential, req flows.Request) (flows.Signature, error) {
		signature, err := flow.Sign(c, req)
		return spoilKeySignature(signature), err
	})
	if _, ok := flow.(flows.Challenged); ok { // it sends no credential before it has answered a challenge
		copied.Flow = flow
	}

	login := account.Login{Credential: flows.Credential{Token: rand.Text()}}
	if s.Record.Login != nil {
		login = *s.Record.Login
		login.Credential = madeUpCredential(login.Credential)
	}
	if s.Traits.MakesToken { // the stored one may be missing, or be refused for its age
		made, err := flow.Login(ctx, nil)
		if err != nil {
			return nil, err
		}
		login.Credential = madeUpCredential(made)
	}
	copied.Record.Login = &login
	return &copied, nil
}

// madeUpSettings keeps what the flow must be able to read: a private key, its password, and the secret for
// one-time codes, which no API is sent.
func madeUpSettings(provider flows.Provider, settings flows.Settings) flows.Settings {
	settings = maps.Clone(settings)
	for _, f := range provider.Fields {
		switch {
		case settings[f.Key] == "", f.Key == "otp_secret":
		case f.Type == flows.Secret:
			settings[f.Key] = Like(settings[f.Key])
		case f.Type == flows.Password && !strings.HasSuffix(f.Key, "key_password"):
			settings[f.Key] = rand.Text() // even its length would be a hint
		}
	}
	return settings
}

// madeUpCredential names what it keeps, so that a secret which is added to credentials later is left out.
// A DPoP key is never sent, and its proof is for the made-up token.
func madeUpCredential(c flows.Credential) flows.Credential {
	madeUp := flows.Credential{
		Token: Like(c.Token), TokenSecret: Like(c.TokenSecret), Values: map[string]string{},
		TokenIsCookies: c.TokenIsCookies, API: c.API, Proof: c.Proof, Memo: c.Memo,
	}
	for _, cookie := range c.Cookies {
		cookie.Value = Like(cookie.Value)
		madeUp.Cookies = append(madeUp.Cookies, cookie)
	}
	for name, value := range c.Values {
		madeUp.Values[name] = Like(value)
	}
	return madeUp
}

var oauth1Signature = lazy.Regexp(`oauth_signature="([^"]*)"`)

// spoilKeySignature is for OAuth 1 with RSA, where the private key alone makes a good signature.
func spoilKeySignature(s flows.Signature) flows.Signature {
	if !strings.Contains(s.Explanation.Algorithm, "RSA") {
		return s
	}
	for i, p := range s.Query {
		if p.Name == "oauth_signature" {
			s.Query[i].Value = Like(p.Value)
		}
	}
	for i, h := range s.Header {
		if found := oauth1Signature().FindStringSubmatch(h.Value); found != nil {
			good, _ := url.QueryUnescape(found[1]) // we have escaped it ourselves
			s.Header[i].Value = strings.Replace(h.Value, found[0], `oauth_signature="`+url.QueryEscape(Like(good))+`"`, 1)
		}
	}
	return s
}

// A standIn signs in its own way, and hides what else a flow can do.
type standIn struct {
	flows.Flow
	sign func(flows.Credential, flows.Request) (flows.Signature, error)
}

func (f standIn) Sign(c flows.Credential, req flows.Request) (flows.Signature, error) {
	return f.sign(c, req)
}

// signingWith keeps the flow's choice among several servers.
func signingWith(flow flows.Flow, sign func(flows.Credential, flows.Request) (flows.Signature, error)) flows.Flow {
	if router, routes := flow.(flows.Router); routes {
		return struct {
			standIn
			flows.Router
		}{standIn{flow, sign}, router}
	}
	return standIn{flow, sign}
}
