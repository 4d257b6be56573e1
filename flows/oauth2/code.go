package oauth2

import (
	"context"
	"crypto/rand"
	"maps"
	"net/url"

	xoauth2 "golang.org/x/oauth2"

	"github.com/tokentray/tokentray/flows"
)

// A CodeGrant is the authorization code grant (section 4.1).
type CodeGrant struct {
	Token        Endpoint
	AuthorizeURL string
	RedirectURI  string
	Params       url.Values // added to the login page's query
	PKCE         bool       // RFC 7636, with S256

	// Vet looks at the callback before its code is spent.
	Vet func(callback url.Values) error
}

// Login sends the person to the login page and trades the code they bring back.
func (g CodeGrant) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	if g.RedirectURI == flows.OutOfBand {
		return flows.Credential{}, flows.BadSetting("redirect_uri", "is oob, which only OAuth 1 has", "enter the registered address")
	}
	if err := g.Token.Env.Permit(g.AuthorizeURL); err != nil {
		return flows.Credential{}, err
	}
	redirect, err := person.Listen(g.RedirectURI)
	if err != nil {
		return flows.Credential{}, err
	}
	state := rand.Text()
	query := url.Values{"response_type": {"code"}, "client_id": {g.Token.Client.ID}, "redirect_uri": {redirect}, "state": {state}}
	grant := url.Values{"grant_type": {"authorization_code"}, "redirect_uri": {redirect}}
	maps.Copy(query, g.Params)
	if g.PKCE {
		verifier := xoauth2.GenerateVerifier()
		query.Set("code_challenge", xoauth2.S256ChallengeFromVerifier(verifier))
		query.Set("code_challenge_method", "S256")
		grant.Set("code_verifier", verifier)
	}

	callback, err := person.Visit(ctx, flows.Visit{URL: flows.AddQuery(g.AuthorizeURL, query), Claims: flows.ClaimsBy("state", state)})
	if err == nil && g.Vet != nil {
		err = g.Vet(callback)
	}
	if err != nil {
		return flows.Credential{}, err
	}
	code, err := Code(callback)
	if err != nil {
		return flows.Credential{}, err
	}
	grant.Set("code", code)
	return g.Token.Request(ctx, grant)
}

// Code returns the authorization code of a callback.
func Code(callback url.Values) (string, error) {
	if code := callback.Get("code"); code != "" {
		return code, nil
	}
	return "", flows.FailedCheck("code", "the browser came back without a code")
}
