package wallee

import (
	"net/url"
	"strings"

	"github.com/tokentray/tokentray/internal/base/lazy"
)

// changeable matches what some client respells: fetch escapes an apostrophe, and Python's requests
// escapes brackets and writes every escape anew.
var changeable = lazy.Regexp(`['\[\]]|%[0-9a-fA-F]{2}`)

// Respell returns the same URL in a spelling that clients send unchanged, since wallee's signatures cover the
// query letter by letter.
func (client) Respell(address string) string {
	path, query, hasQuery := strings.Cut(address, "?")
	if !hasQuery {
		return address
	}
	return path + "?" + changeable().ReplaceAllStringFunc(query, func(match string) string {
		character, _ := url.PathUnescape(match) // the pattern allows only good escapes
		return strings.ReplaceAll(url.QueryEscape(character), "+", "%20")
	})
}
