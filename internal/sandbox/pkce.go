package sandbox

import (
	"crypto/sha256"
	"encoding/base64"
	"strings"
)

// unreserved are the characters of RFC 3986, section 2.3. A PKCE verifier has
// no others, and OAuth 1 escapes all others.
const unreserved = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~"

// matchesChallenge follows RFC 7636, section 4.6, but takes the encoding
// because Sensaru's is not the RFC's.
func matchesChallenge(verifier, challenge string, encoding *base64.Encoding) bool {
	if len(verifier) < 43 || len(verifier) > 128 || strings.Trim(verifier, unreserved) != "" {
		return false
	}
	digest := sha256.Sum256([]byte(verifier))
	return encoding.EncodeToString(digest[:]) == challenge
}
