// Package decode reads a token that somebody has pasted. It needs no account, verifies nothing and keeps nothing.
package decode

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/pasted"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/sensarutoken"
	"github.com/tokentray/tokentray/internal/present"
)

// MaxText is the length in bytes of the longest text that is read. It has room for the longest token in UTF-16.
const MaxText = 4 * flows.MaxToken

// A Format is a kind of token that can be read.
type Format string

// The formats, spelled as tokenctl prints them.
const (
	Signed    Format = "jwt"
	Encrypted Format = "jwe" // only its header can be read
	Sensaru   Format = "sensaru"
)

// A Token is what can be read from a token. It does not hold what makes the token work.
type Token struct {
	Format Format
	// Header and Fields are for people: each value is one line, and times are also in words.
	Header, Fields []flows.Pair
	// RawHeader and RawClaims are a JWT's own JSON.
	RawHeader, RawClaims flows.Object
}

var (
	// lead is what may stand before a token that was copied from a request.
	lead = lazy.Regexp(`(?i)^(?:[\w-]+:\s*)?(?:(?:bearer|dpop|token|jwt)\s+)?`)
	// jwtInText finds a JWT by the base64 of the {" that its header starts with.
	jwtInText = lazy.Regexp(`eyJ[\w-]+(?:\.[\w-]*){2}(?:(?:\.[\w-]+){2})?`)
)

// Read finds the token in a text. The token may have Bearer or a header's name before it, or be in quotes, or be
// broken into lines. A JWT is also found within a longer text, such as a curl command, if it is the only one.
func Read(text string) (Token, error) {
	if len(text) > MaxText {
		return Token{}, flows.Invalid.New("the text is longer than the limit of 256 KiB", "paste only the token")
	}
	bare := pasted.TrimQuotes(lead().ReplaceAllString(pasted.TrimQuotes(text), ""))
	bare = strings.Join(strings.Fields(pasted.Visible(bare)), "")
	if bare == "" {
		return Token{}, flows.Invalid.New("there is no token", "paste one, with or without Bearer")
	}
	if token, ok := JWT(bare); ok {
		return token, nil
	}
	if token, ok := sensaru(bare); ok {
		return token, nil
	}
	found := slices.Compact(slices.Sorted(slices.Values(jwtInText().FindAllString(text, -1))))
	if len(found) > 1 {
		return Token{}, flows.Invalid.New("the text has "+present.Count(len(found), "token"), "paste one at a time")
	}
	if token, ok := JWT(strings.Join(found, "")); ok {
		return token, nil
	}
	if strings.HasPrefix(bare, "eyJ") {
		return Token{}, flows.Invalid.New("this starts like a JWT, but it is cut short or damaged", "copy the whole token again")
	}
	return Token{}, flows.Invalid.New("this is neither a JWT nor a Sensaru token", "ask its provider, who alone can read such a token")
}

// JWT reads a signed JWT (RFC 7515, section 7.1), or the header of an encrypted one (RFC 7516, section 7.1).
func JWT(text string) (Token, bool) {
	const encryptedParts = 5
	parts := strings.Split(text, ".")
	headerAsClaims := "." + parts[0] + "."
	token := Token{RawHeader: flows.UnverifiedClaims(headerAsClaims), RawClaims: flows.UnverifiedClaims(text)}
	switch {
	case token.RawHeader == nil:
		return Token{}, false
	case token.RawClaims != nil:
		token.Format = Signed
	case len(parts) == encryptedParts && token.RawHeader.String("enc") != "":
		token.Format = Encrypted
	default:
		return Token{}, false
	}
	token.Header = onOneLine(flows.DescribeClaims(headerAsClaims))
	token.Fields = onOneLine(flows.DescribeClaims(text))
	return token, true
}

// sensaru is stricter than a Sensaru account is, because any long random token has eight commas in it somewhere.
func sensaru(text string) (Token, bool) {
	decoded, err := flows.DecodeBase64(text)
	fields := sensarutoken.Fields(decoded)
	if err != nil || fields == nil {
		return Token{}, false
	}
	token := Token{Format: Sensaru}
	for i, field := range fields {
		isNumber := !strings.ContainsFunc(field.Value, func(r rune) bool { return !unicode.IsDigit(r) })
		if i > 0 && !isNumber { // the first is the client ID
			return Token{}, false
		}
		token.Fields = append(token.Fields, flows.Pair(field))
	}
	token.Fields = onOneLine(token.Fields)
	return token, true
}

func onOneLine(pairs []flows.Pair) []flows.Pair {
	for i, pair := range pairs {
		pairs[i] = flows.Pair{Name: plain.Line(pair.Name), Value: plain.Line(pair.Value)}
	}
	return pairs
}

// ExpiresAt is the zero time if the token does not say.
func (t Token) ExpiresAt() time.Time { return t.RawClaims.Time("exp") }

// Summary says what the token is, and what it says about how long it lasts.
func (t Token) Summary(now time.Time) string {
	start := t.RawClaims.Time("nbf")
	switch {
	case t.Format == Sensaru:
		return "A Sensaru token. It does not say when it expires."
	case t.Format == Encrypted:
		return "An encrypted JWT. Only its receiver can read the claims."
	case start.After(now):
		return "A JWT that is not valid yet. It starts in " + present.Span(start.Sub(now)) + "."
	case t.ExpiresAt().IsZero():
		return "A JWT that does not say when it expires."
	}
	return "A JWT that " + present.Expiry(flows.Expiry{At: t.ExpiresAt()}, now) + "."
}
