package otp

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base32"
	"encoding/binary"
	"fmt"
	"hash"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// A generator makes the codes of RFC 6238.
type generator struct {
	key    []byte
	hash   func() hash.Hash
	digits int
	period int // in seconds
}

// parse reads a key in base32, as setup pages show it, or the address in their QR code.
func parse(text string) (*generator, error) {
	bad := func(complaint string) error {
		return flows.BadSetting("otp_secret", complaint, "enter the key that is shown beside the QR code, or the address in it")
	}
	params := url.Values{"secret": {text}}
	if rest, isAddress := strings.CutPrefix(strings.ToLower(text), "otpauth://"); isAddress {
		if !strings.HasPrefix(rest, "totp") {
			return nil, bad("is not for codes that go by the time")
		}
		_, query, _ := strings.Cut(rest, "?")
		params = flows.ParseCallback(query)
	}

	letters := strings.NewReplacer(" ", "", "-", "", "=", "").Replace(strings.ToUpper(params.Get("secret")))
	key, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(letters)
	const shortestKey = 10 // bytes; so a code is never taken for a key
	if err != nil || len(key) < shortestKey {
		return nil, bad("is not a key in base32")
	}

	hashes := map[string]func() hash.Hash{"sha1": sha1.New, "sha256": sha256.New, "sha512": sha512.New}
	g := &generator{key: key, hash: hashes[cmp.Or(params.Get("algorithm"), "sha1")]}
	g.digits, _ = strconv.Atoi(cmp.Or(params.Get("digits"), "6"))
	g.period, _ = strconv.Atoi(cmp.Or(params.Get("period"), "30"))
	if g.hash == nil || g.digits < 6 || g.digits > 10 || g.period < 1 {
		return nil, bad("names an algorithm, a number of digits or a period that is not supported")
	}
	return g, nil
}

// code truncates the HMAC as RFC 4226, section 5.3, says.
func (g *generator) code(at time.Time) string {
	mac := hmac.New(g.hash, g.key)
	mac.Write(binary.BigEndian.AppendUint64(nil, uint64(at.Unix()/int64(g.period))))
	sum := mac.Sum(nil)
	offset := sum[len(sum)-1] & 0x0F
	decimal := fmt.Sprintf("%010d", binary.BigEndian.Uint32(sum[offset:])&0x7FFFFFFF)
	return decimal[len(decimal)-g.digits:]
}
