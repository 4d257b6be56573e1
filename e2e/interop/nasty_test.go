//go:build e2e

package interop

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// nasty makes the requests on which OAuth 1 signers go wrong, the same ones at every run.
//
// It leaves out what oauthlib cannot read: raw brackets in a query, a lone % or other unescaped
// punctuation in a form, and escapes that are not UTF-8. It also leaves out the two cases in which
// oauthlib departs from RFC 5849: it drops a query's realm, and a semicolon that ends the path.
type nasty struct{ *rand.Rand }

func newNasty(seed uint64) nasty { return nasty{rand.New(rand.NewPCG(seed, seed))} }

// encoded pieces may stand in a form as they are.
var encoded = []string{
	"a", "A", "0", "1", "z", "-", "_", ".", "~", "*", "!", "'", "(", ")", ",", ":", "@", "$", "/", "?", ";", "+",
	"%20", "%2B", "%2b", "%25", "%2525", "%26", "%3D", "%41", "%7e", "%0A", "%00", "%5B%5D", "%C3%A9", "%e2%82%ac", "%F0%9F%98%80",
}

// typed pieces are what people also put in a URL, for TokenTray to escape.
var typed = slices.Concat(encoded, []string{" ", "é", "日本", "😀", `"`, "<", ">", "{", "}", "|", `\`, "^", "`", "%z"})

func (r nasty) pick(from ...string) string { return from[r.IntN(len(from))] }

func (r nasty) text(pieces []string) string {
	var text strings.Builder
	for range r.IntN(5) {
		text.WriteString(r.pick(pieces...))
	}
	return text.String()
}

// params has repeated and empty names, names that begin alike, and values that are empty, absent or have an =.
func (r nasty) params(pieces []string) string {
	pairs := make([]string, r.IntN(6))
	for i := range pairs {
		pairs[i] = r.pick("a", "a", "a1", "a-", "A", r.text(pieces)) + r.pick("", "=", "="+r.text(pieces), "="+r.text(pieces)+"=x")
	}
	return strings.Join(pairs, "&")
}

func (r nasty) request() flows.Request {
	req := flows.Request{
		Method: r.pick("GET", "POST", "PUT", "PATCH", "DELETE"),
		URL:    "/x" + strings.ReplaceAll(r.text(typed), "?", "") + r.pick("y", "/", "//y", "/../y") + r.pick("", "?"+r.params(typed), "?"+r.params(typed)+"#top"),
	}
	switch {
	case req.Method == http.MethodGet:
	case r.IntN(4) == 0:
		req = req.WithJSON(fmt.Sprintf(`{"a=b&c": %q}`, r.text(typed)))
	default:
		req.Body = r.params(encoded)
		req.Header = []flows.Pair{{Name: "Content-Type", Value: r.pick(flows.FormType, flows.FormType+"; charset=utf-8")}}
	}
	return req
}

// tamper changes something that the signature covers.
func (r nasty) tamper(req flows.Request) flows.Request {
	switch choice := r.IntN(3); {
	case choice == 0 && req.HasForm():
		req.Body += "&added=1"
	case choice == 1:
		req.URL = strings.Replace(req.URL, "/api/", "/API/", 1)
	default:
		req.URL = flows.AddQuery(req.URL, url.Values{"added": {""}})
	}
	return req
}
