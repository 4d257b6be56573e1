package oauth2

import (
	"cmp"
	"context"
	"crypto/rand"
	"maps"
	"net/url"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/jws"
)

const jwtGrantType = "urn:ietf:params:oauth:grant-type:jwt-bearer"

// newClaims returns the claims that RFC 7523, section 3, asks of an assertion, but for those that are empty.
func newClaims(clientID, audience string, now time.Time, lifetime time.Duration) jws.Claims {
	claims := jws.NewClaims(now, lifetime)
	claims.Set("iss", clientID)
	claims.Set("sub", clientID)
	claims.Set("aud", audience)
	return claims
}

// assertedUser is whom the JWT grant is about, or "" for another grant.
func (f *flow) assertedUser() string {
	if f.settings["grant"] != jwtGrant {
		return ""
	}
	return cmp.Or(f.grantClaims.Get("sub"), f.client.key.account.email)
}

// jwtLogin is the grant of RFC 7523, section 2.1.
func (f *flow) jwtLogin(ctx context.Context, s server, token Endpoint) (flows.Credential, error) {
	const lifetime = 3 * time.Minute // the most that Salesforce allows
	grant := url.Values{"grant_type": {jwtGrantType}}
	claims := newClaims(f.client.ID, f.audience(s, s.token), f.env.Now(), lifetime)
	if email := f.client.key.account.email; email != "" { // Google reads the scope here, and a sub as a user to act for
		claims.Set("iss", email)
		claims.Set("sub", "")
		claims.Set("scope", f.scope())
	} else {
		grant = f.scoped(grant)
	}
	claims.Override(f.grantClaims)
	if claims["iss"] == nil {
		return flows.Credential{}, flows.BadSetting("client_id", "is missing", "enter it, or give iss in jwt_claims")
	}
	token.assertion = func() (string, error) { // anew for each try, since a server takes a jti once
		once := maps.Clone(claims)
		if once["jti"] != nil {
			once.Set("jti", rand.Text())
		}
		return f.client.key.sign(once)
	}
	return token.Request(ctx, grant)
}
