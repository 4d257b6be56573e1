package flows

import (
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/tokentray/tokentray/internal/base/plain"
)

// A Credential is what a login yields. Its JSON form is stored in the vault, so the names are fixed.
type Credential struct {
	Token        string `json:"token,omitempty"`
	TokenSecret  string `json:"token_secret,omitempty"`
	RefreshToken string `json:"refresh_token,omitempty"`
	IDToken      string `json:"id_token,omitempty"`

	IssuedAt time.Time `json:"issued_at"`
	Expiry   Expiry    `json:"expiry,omitzero"`
	Identity Identity  `json:"identity,omitzero"`

	API   string `json:"api,omitempty"`  // the address that paths are relative to, if the login named one
	Proof Proof  `json:"proof,omitzero"` // for DPoP

	// Cookies and Values are as secret as the tokens. The values fill in placeholders of later requests, and
	// their keys are what stands between the braces, such as "reply:user.id".
	Cookies []Cookie          `json:"cookies,omitempty"`
	Values  map[string]string `json:"values,omitempty"`
	// TokenIsCookies says that the login gave only cookies, and that Token has them as a Cookie header does.
	TokenIsCookies bool `json:"token_is_cookies,omitempty"`
	// Unproven says that the login may have failed unnoticed, since the server gives the same to strangers.
	Unproven bool `json:"unproven,omitempty"`

	// Memo is the provider's own notebook. It holds no secrets, and is shown to testers.
	Memo map[string]string `json:"memo,omitempty"`
}

// A Cookie is one that a server has set, with the rules for where it may be sent (RFC 6265, section 5.3).
type Cookie struct {
	Name       string    `json:"name"`
	Value      string    `json:"value"` // as it is sent
	Host       string    `json:"host"`
	Subdomains bool      `json:"subdomains,omitempty"` // it also goes to the hosts below Host
	Path       string    `json:"path"`
	Secure     bool      `json:"secure,omitempty"`
	Expires    time.Time `json:"expires,omitzero"` // by our clock
}

// A Proof is what DPoP (RFC 9449) needs beside the tokens.
type Proof struct {
	Key     string           `json:"key"`               // the private key that the tokens are bound to
	Unbound bool             `json:"unbound,omitempty"` // the server issued a plain bearer token all the same
	Nonces  map[string]Nonce `json:"nonces,omitempty"`  // by origin
}

// A Nonce is a value that a server wants in the next proofs.
type Nonce struct {
	Value string    `json:"value"`
	At    time.Time `json:"at"` // when it arrived
}

// An Identity says whom a credential stands for and what it may do.
type Identity struct {
	User          string   `json:"user,omitempty"`
	Place         string   `json:"place,omitempty"` // environment, space or tenant
	Scopes        []string `json:"scopes,omitempty"`
	MissingScopes []string `json:"missing_scopes,omitempty"` // asked for, not granted
	Notice        string   `json:"notice,omitempty"`         // something to know that did not stop the login
}

// An Expiry is a time, "never", or, as the zero value, "unknown".
type Expiry struct {
	At        time.Time `json:"at,omitzero"`
	Never     bool      `json:"never,omitempty"`
	Estimated bool      `json:"estimated,omitempty"` // At is the provider's habit, not its word
}

// Passed reports whether the expiry is known and no later than t.
func (e Expiry) Passed(t time.Time) bool { return !e.At.IsZero() && !t.Before(e.At) }

// Lifetime is the time from issue to expiry, or zero if there is no such time.
func (c Credential) Lifetime() time.Duration {
	if c.Expiry.At.IsZero() || c.IssuedAt.IsZero() {
		return 0
	}
	return c.Expiry.At.Sub(c.IssuedAt)
}

// Noting returns a copy of c whose memo has key set to value.
func (c Credential) Noting(key, value string) Credential {
	memo := map[string]string{}
	maps.Copy(memo, c.Memo)
	memo[key] = value
	c.Memo = memo
	return c
}

// Secrets lists the parts of c that must not be logged.
func (c Credential) Secrets() []string {
	secrets := []string{c.Token, c.TokenSecret, c.RefreshToken, c.IDToken, c.Proof.Key}
	for _, cookie := range c.Cookies {
		secrets = append(secrets, cookie.Value)
	}
	return slices.AppendSeq(secrets, maps.Values(c.Values))
}

// MaxToken is the length in bytes of the longest token that is accepted.
const MaxToken = 64 << 10

// Vetted returns c if it passes [Credential.Vet], and otherwise nothing that could be stored by mistake.
func (c Credential) Vetted() (Credential, error) {
	if err := c.Vet(); err != nil {
		return Credential{}, err
	}
	return c, nil
}

// Vet refuses tokens that could not go into a header or a shell command as they are.
func (c Credential) Vet() error {
	const next = "tell the provider; nothing was stored"
	for _, token := range c.Secrets() {
		switch {
		case len(token) > MaxToken:
			return Failed.New("the provider sent a token longer than the limit of 64 KiB", next)
		case strings.ContainsFunc(token, plain.IsControl), strings.ContainsRune(token, unicode.ReplacementChar):
			return Failed.New("the provider sent a token with a line break or another control character", next)
		}
	}
	return nil
}
