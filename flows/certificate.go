package flows

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A Certificate is one that was not accepted, with what a person needs to decide whether to trust it.
// Names and Issuer are its own claims, and prove nothing.
type Certificate struct {
	Server      string    `json:"server"`           // who showed it, such as "api.example.com" or "the proxy gate:8080"
	Fingerprint string    `json:"fingerprint"`      // as [Fingerprints] stores it
	Names       string    `json:"names"`            // whom it is for
	Issuer      string    `json:"issuer,omitempty"` // empty if it is self-signed
	Expires     time.Time `json:"expires"`
	Others      []string  `json:"others,omitempty"` // the fingerprints that the account trusted already
}

var (
	// fingerprintLabel is what OpenSSL and keytool print before a fingerprint.
	fingerprintLabel = lazy.Regexp(`(?i)sha-?256( fingerprint)?[=:]`)
	// spacedFingerprint is how Safari and older versions of Chrome show one.
	spacedFingerprint = lazy.Regexp(`(?i)\b([0-9a-f]{2}\s+){31}[0-9a-f]{2}\b`)
)

// cleanFingerprints stores each as OpenSSL prints it: in capitals, with colons.
func (f Field) cleanFingerprints(text string) (string, *Error) {
	const size = 32
	text = fingerprintLabel().ReplaceAllString(text, " ")
	text = spacedFingerprint().ReplaceAllStringFunc(text, func(spaced string) string {
		return strings.Join(strings.Fields(spaced), "")
	})
	isSeparator := func(r rune) bool { // Windows puts an invisible character before what is copied from its dialog
		return unicode.In(r, unicode.White_Space, unicode.Cf) || strings.ContainsRune(`,[]"'`, r)
	}
	var lines []string
	for item := range strings.FieldsFuncSeq(text, isSeparator) {
		sum, err := hex.DecodeString(strings.ReplaceAll(item, ":", ""))
		if err != nil || len(sum) != size {
			return "", BadSetting(f.Key, "has an item that is not a SHA-256 fingerprint",
				"give its 64 hexadecimal digits, with or without colons; a SHA-1 thumbprint has only 40")
		}
		line := strings.ReplaceAll(fmt.Sprintf("% X\n", sum), " ", ":")
		if !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, ""), nil
}
