package decoy

import (
	"encoding/base64"
	"math/rand/v2"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

const (
	digits = "0123456789"
	lower  = "abcdefghijklmnopqrstuvwxyz"
	upper  = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	// separators give a token its form, and stay where they are.
	separators = "-_.:,| "
)

var (
	// kindPrefix says what kind of key the rest is, as in sk_live_, ghp_ or xoxb-. No UUID starts like that.
	kindPrefix = lazy.Regexp(`^(Bearer |[a-z]{2,6}[_-](?:live_|test_|pat_)?).{16,}$`)
	uuid       = lazy.Regexp(`(?i)^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$`)
	// listOfFields is what some tokens are the base64 of, such as Sensaru's, or a user name and a password.
	listOfFields = lazy.Regexp(`^[ -~]{3,}[,:][ -~]{3,}$`)
)

// Like makes up a secret of the same form as a real one. Of a JWT it keeps the header and the claims,
// which are of no use without the signature. The empty text stays empty.
func Like(secret string) string {
	madeUp := like(secret)
	for madeUp == secret && strings.Trim(secret, separators+"=") != "" { // a short one can come out the same
		madeUp = like(secret)
	}
	if madeUp == secret && secret != "" {
		return "0"
	}
	return madeUp
}

func like(secret string) string {
	decoded, notBase64 := flows.DecodeBase64(secret)
	prefix := kindPrefix().FindStringSubmatch(secret)
	switch {
	case prefix != nil:
		return prefix[1] + like(secret[len(prefix[1]):])
	case flows.UnverifiedClaims(secret) != nil:
		return likeJWT(secret)
	case uuid().MatchString(secret):
		const version, variant = 14, 19
		madeUp := []byte(scramble(secret))
		madeUp[version], madeUp[variant] = secret[version], '8'
		return string(madeUp)
	case notBase64 == nil && listOfFields().Match(decoded):
		return encodeLike(secret, likeFields(string(decoded)))
	case notBase64 == nil && strings.HasSuffix(secret, "="):
		return encodeLike(secret, randomBytes(len(decoded)))
	}
	return scramble(secret)
}

func likeJWT(token string) string {
	encode := base64.RawURLEncoding.EncodeToString
	parts := strings.Split(token, ".")
	signature, _ := flows.DecodeBase64(parts[2])
	if len(signature) == 0 { // then the claims are all that makes it work
		parts[1] = encode([]byte(`{"sub":"` + scramble(lower) + `"}`))
	}
	return parts[0] + "." + parts[1] + "." + encode(randomBytes(len(signature)))
}

// likeFields keeps a number a number.
func likeFields(list string) []byte {
	fields := strings.Split(list, ",")
	for i, field := range fields {
		fields[i] = scramble(field)
	}
	return []byte(strings.Join(fields, ","))
}

// encodeLike uses the alphabet and the padding that a model in base64 has.
func encodeLike(model string, data []byte) string {
	encoding := base64.StdEncoding
	if strings.ContainsAny(model, "-_") {
		encoding = base64.URLEncoding
	}
	if !strings.HasSuffix(model, "=") {
		encoding = encoding.WithPadding(base64.NoPadding)
	}
	return encoding.EncodeToString(data)
}

func randomBytes(n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(rand.Uint32())
	}
	return data
}

// scramble draws every character anew from the alphabet of the whole text, so no character says what stood in its place.
func scramble(text string) string {
	alphabet := digits + lower + upper
	for _, narrower := range []string{digits, digits + "abcdef", digits + "ABCDEF", upper + "234567", digits + upper, digits + lower} {
		if strings.Trim(text, narrower+separators+"=") == "" {
			alphabet = narrower
			break
		}
	}
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(separators+"=", r) {
			return r
		}
		return rune(alphabet[rand.IntN(len(alphabet))])
	}, text)
}
