package oauth2

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"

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
	case callback.Has("iss") && !issuedBy(s.issuer, callback.Get("iss")):
		return flows.FailedCheck("iss", "the callback comes from another issuer").Saying(callback.Get("iss"))
	}
	return nil
}

var (
	// errUntimely may be the fault of our own clock as well as of the ID token.
	errUntimely  = errors.New("it has expired or is not yet valid")
	errOtherUser = errors.New("it is about another user than before")
)

// identify checks c's ID token and notes who it is about. Without an issuer there are no keys to
// check the signature with; TLS to the token endpoint stands in (OpenID Connect Core, 3.1.3.7).
func (f *flow) identify(ctx context.Context, s server, c flows.Credential, nonce string) (flows.Credential, error) {
	const clockLeeway = 2 * time.Minute
	keys, err := f.keys(ctx, s)
	if err != nil {
		return c, err
	}
	// The signature covers tid, so the issuer that it fills in is checked like any other.
	claims, now := flows.UnverifiedClaims(c.IDToken), f.env.Now()
	issuer := strings.Replace(s.issuer, tenantMark, claims.String("tid"), 1)
	token, err := oidc.NewVerifier(issuer, keys, &oidc.Config{
		ClientID:                   f.client.ID,
		SupportedSigningAlgs:       algorithms[string](),
		SkipIssuerCheck:            s.issuer == "",
		InsecureSkipSignatureCheck: s.keys == "",
		SkipExpiryCheck:            true, // it comes last, so that it never hides a graver fault
	}).Verify(ctx, c.IDToken)
	switch {
	case err != nil:
		return c, flows.FailedCheck("ID token", "its signature, issuer or audience is wrong").Wrapping(err)
	case !issuedBy(s.issuer, issuer):
		return c, flows.FailedCheck("ID token", "it names no tenant")
	case token.Subject == "" || token.Expiry.IsZero():
		return c, flows.FailedCheck("ID token", "it lacks sub or exp")
	case nonce != "" && token.Nonce == "" && f.settings["nonce"] != "optional":
		missing := flows.FailedCheck("ID token", "its nonce is missing")
		missing.Field, missing.Next = "nonce", "if this server never sends one, as LinkedIn and Intuit do not, set nonce=optional"
		return c, missing.Suggesting("nonce", "optional")
	case nonce != "" && token.Nonce != "" && token.Nonce != nonce:
		return c, flows.FailedCheck("ID token", "its nonce is not this login's")
	case claims.String("azp") != "" && claims.String("azp") != f.client.ID:
		return c, flows.FailedCheck("ID token", "it was issued to another client")
	case c.Memo[subjectMemo] != "" && c.Memo[subjectMemo] != token.Subject:
		return c, flows.FailedCheck("ID token", "it is not this login's").Wrapping(errOtherUser)
	case token.Expiry.Before(now.Add(-clockLeeway)), claims.Time("nbf").After(now.Add(clockLeeway)):
		return c, flows.FailedCheck("ID token", "its time or this computer's clock is wrong").Wrapping(errUntimely)
	}
	if c.Identity.User == "" {
		c.Identity.User = userIn(claims)
	}
	return c.Noting(subjectMemo, token.Subject), nil
}

func userIn(claims flows.Object) string {
	return claims.String("email", "preferred_username", "username", "name", "sub")
}
