// Package oauth2 speaks OAuth 2 (RFC 6749) and OpenID Connect. [Endpoint] is the token endpoint, on
// which the vendors' dialects build; [Provider] offers the whole protocol for any standard server.
//
// The token call is ours and not golang.org/x/oauth2's, which rejects replies that real servers
// send, and may send a refresh twice, which can cost a rotating token.
package oauth2

import (
	"cmp"
	"context"
	"maps"
	"net/url"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// An Endpoint is a token endpoint and the client that calls it.
type Endpoint struct {
	Env    flows.Env
	URL    string
	Client Client

	Extra     url.Values // sent with every request
	TokenPath string     // where the reply has the access token, if not in access_token
	// Lifetime is the provider's own rule for replies that state no expiry. It may return zero.
	Lifetime func(reply flows.Object) time.Duration
}

// Request sends one grant, once. Only a definite refusal is of kind [flows.LoginNeeded].
func (e Endpoint) Request(ctx context.Context, grant url.Values) (flows.Credential, error) {
	// Counting from before the request errs on the side of renewing early.
	issued := e.Env.Now()
	reply, fields, err := e.post(ctx, grant)
	if err != nil {
		return flows.Credential{}, err
	}
	c := flows.Credential{
		Token:        fields.String(cmp.Or(e.TokenPath, "access_token")),
		RefreshToken: fields.String(e.beside("refresh_token")...),
		IDToken:      fields.String("id_token"),
		IssuedAt:     issued,
	}
	if c.Token == "" {
		return flows.Credential{}, noToken(reply, fields)
	}
	for _, path := range e.beside("scope") {
		if c.Identity.Scopes = fields.Words(path); len(c.Identity.Scopes) > 0 {
			break
		}
	}
	if lifetime, known := e.lifetime(c.Token, fields, reply); known {
		c.Expiry.At = issued.Add(lifetime)
	}
	return c.Vetted()
}

// Refresh renews old. What the reply leaves out stays as it was (section 6).
func (e Endpoint) Refresh(ctx context.Context, old flows.Credential) (flows.Credential, error) {
	c, err := e.Request(ctx, url.Values{"grant_type": {"refresh_token"}, "refresh_token": {old.RefreshToken}})
	if err != nil {
		return flows.Credential{}, err
	}
	scopes := c.Identity.Scopes
	c.Identity, c.Memo = old.Identity, old.Memo
	if len(scopes) > 0 {
		c.Identity.Scopes = scopes
	}
	c.RefreshToken = cmp.Or(c.RefreshToken, old.RefreshToken)
	c.IDToken = cmp.Or(c.IDToken, old.IDToken)
	return c, nil
}

// post sends form as the client. Any failure that the reply reports comes back as the error.
func (e Endpoint) post(ctx context.Context, form url.Values) (flows.Reply, flows.Object, error) {
	all := url.Values{}
	maps.Copy(all, e.Extra)
	maps.Copy(all, form)
	req, err := e.Client.request(e.URL, all, e.Env.Now())
	if err != nil {
		return flows.Reply{}, nil, err
	}
	reply, err := e.Env.Send(ctx, req)
	if err != nil {
		return reply, nil, err
	}
	fields := readFields(reply)
	return reply, fields, failure(reply, fields, form.Get("grant_type"))
}
