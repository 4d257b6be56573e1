package oauth2

import (
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"

	"github.com/tokentray/tokentray/flows"
)

// subjectMemo keeps the ID token's sub, which must not change at a refresh.
const subjectMemo = "subject"

// vetIssuer is the defence of RFC 9207 against a code from one server being spent at another.
func (s server) vetIssuer(callback url.Values) error {
	switch {
	case s.issuer == "":
	case !callback.Has("iss") && s.sendsIss:
		return flows.FailedCheck("iss", "the callback does not name its issuer, though this server always does")
	case callback.Has("iss") && callback.Get("iss") != s.issuer:
		return flows.FailedCheck("iss", "the callback comes from another issuer").Saying(callback.Get("iss"))
	}
	return nil
}

// identify checks c's ID token and notes who it is about. Without an issuer there are no keys to
// check the signature with; TLS to the token endpoint stands in (OpenID Connect Core, 3.1.3.7).
func (f *flow) identify(ctx context.Context, s server, c flows.Credential, nonce string) (flows.Credential, error) {
	const clockLeeway = 2 * time.Minute
	keys := keySet{secret: f.client.Secret}
	if s.keys != "" {
		reply, err := f.env.Send(ctx, flows.Get(s.keys))
		if err != nil {
			return c, err
		}
		if !reply.OK() || json.Unmarshal([]byte(reply.Text()), &keys) != nil {
			return c, flows.Passing.New("the issuer's signing keys cannot be read", "try again later").Saying(reply.StatusLine())
		}
	}
	token, err := oidc.NewVerifier(s.issuer, keys, &oidc.Config{
		ClientID:                   f.client.ID,
		SupportedSigningAlgs:       algorithms[string](),
		SkipIssuerCheck:            s.issuer == "",
		InsecureSkipSignatureCheck: s.keys == "",
		Now:                        func() time.Time { return f.env.Now().Add(-clockLeeway) },
	}).Verify(ctx, c.IDToken)
	claims := flows.UnverifiedClaims(c.IDToken)
	switch {
	case err != nil:
		return c, flows.FailedCheck("ID token", "its signature, issuer, audience or time is wrong").Wrapping(err)
	case nonce != "" && token.Nonce != nonce:
		return c, flows.FailedCheck("ID token", "its nonce is not this login's")
	case len(token.Audience) > 1 && claims.String("azp") != "" && claims.String("azp") != f.client.ID:
		return c, flows.FailedCheck("ID token", "it was issued to another client")
	case c.Memo[subjectMemo] != "" && c.Memo[subjectMemo] != token.Subject:
		return c, flows.FailedCheck("ID token", "it is about another user than before")
	}
	if c.Identity.User == "" {
		c.Identity.User = userIn(claims)
	}
	return c.Noting(subjectMemo, token.Subject), nil
}

func userIn(claims flows.Object) string {
	return claims.String("email", "preferred_username", "username", "name", "sub")
}

func algorithms[Name ~string]() []Name {
	return []Name{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA", "HS256", "HS384", "HS512"}
}

// A keySet is an [oidc.KeySet] that has already been fetched. Its keys stay raw, so that one of a
// kind we do not know does not spoil the rest.
type keySet struct {
	Keys   []json.RawMessage `json:"keys"`
	secret string
}

func (k keySet) VerifySignature(_ context.Context, token string) ([]byte, error) {
	signed, err := jose.ParseSignedCompact(token, algorithms[jose.SignatureAlgorithm]())
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(signed.Signatures[0].Header.Algorithm, "HS") && k.secret != "" {
		return signed.Verify([]byte(k.secret))
	}
	for _, raw := range k.Keys {
		var key jose.JSONWebKey
		if key.UnmarshalJSON(raw) != nil || !key.IsPublic() {
			continue
		}
		if payload, err := signed.Verify(key); err == nil {
			return payload, nil
		}
	}
	return nil, errors.New("none of the issuer's keys signed it")
}
