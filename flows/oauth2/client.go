package oauth2

import (
	"cmp"
	"encoding/base64"
	"net/url"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// A Client is an application as the server knows it.
type Client struct {
	ID     string
	Secret string
	Auth   Auth

	key      signingKey // for PrivateKeyJWT
	audience string     // of its assertions; the endpoint's URL if empty
	claims   url.Values // the user's own, for its assertions
}

// An Auth is a way for a client to prove itself.
type Auth string

// The values of client_auth.
const (
	Basic         Auth = "basic"     // ID and secret form-encoded first, as section 2.3.1 says
	BasicRaw      Auth = "basic_raw" // for servers that do not decode them
	Post          Auth = "post"
	None          Auth = "none"
	PrivateKeyJWT Auth = "private_key_jwt"

	autoAuth Auth = "auto" // what the discovery document calls for
)

// prove adds the client's proof to form, or returns it as a header. A client without a secret is a public one.
func (c Client) prove(endpoint string, form url.Values, now time.Time) ([]flows.Pair, error) {
	if c.Secret != "" && (c.Auth == Basic || c.Auth == BasicRaw) {
		pair := c.ID + ":" + c.Secret
		if c.Auth == Basic {
			pair = url.QueryEscape(c.ID) + ":" + url.QueryEscape(c.Secret)
		}
		return []flows.Pair{{Name: "Authorization", Value: "Basic " + base64.StdEncoding.EncodeToString([]byte(pair))}}, nil
	}
	if c.ID != "" { // a JWT grant needs no client
		form.Set("client_id", c.ID)
	}
	switch {
	case c.Auth == Post && c.Secret != "":
		form.Set("client_secret", c.Secret)
	case c.Auth == PrivateKeyJWT: // RFC 7523, section 2.2
		const lifetime = 5 * time.Minute
		claims := newClaims(c.ID, cmp.Or(c.audience, endpoint), now, lifetime)
		claims.Override(c.claims)
		assertion, err := c.key.sign(claims)
		if err != nil {
			return nil, err
		}
		form.Set("client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer")
		form.Set("client_assertion", assertion)
	}
	return nil, nil
}
