package gateway

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// newKeyDelay is how long a wrong key waits for its refusal. Another process may have only just made
// it, and by then this one has been told of the changed file, or its relay reads the file again.
const newKeyDelay = 400 * time.Millisecond

// isOwn refuses a name that only resolves to loopback, which is how DNS rebinding gets there.
func (s *Server) isOwn(host string) bool {
	name, port, hasPort := strings.Cut(host, ":")
	if !hasPort {
		port = "80"
	}
	return port == s.port && (name == "127.0.0.1" || strings.EqualFold(name, "localhost"))
}

// splitKey returns the first segment of a request's target, and its URL without that.
func splitKey(r *http.Request) (key string, rest *url.URL) {
	key = strings.TrimPrefix(r.RequestURI, "/")
	if end := strings.IndexAny(key, "/?"); end >= 0 {
		key = key[:end]
	}
	rest = &url.URL{RawQuery: r.URL.RawQuery, ForceQuery: r.URL.ForceQuery}
	rest.Path, rest.RawPath = strings.TrimPrefix(r.URL.Path, "/"+key), escapeStray(strings.TrimPrefix(r.URL.RawPath, "/"+key))
	return key, rest
}

// escapeStray keeps net/url from encoding a path anew, which would turn its %2F into a slash.
func escapeStray(rawPath string) string {
	var escaped strings.Builder
	for i := range len(rawPath) {
		if c := rawPath[i : i+1]; c[0] >= 0x80 || strings.ContainsAny(c, "\"#<>\\^`{|}") {
			escaped.WriteString(url.PathEscape(c))
		} else {
			escaped.WriteString(c)
		}
	}
	return escaped.String()
}

// find returns the route that has the key, or nil.
func (s *Server) find(ctx context.Context, key string) *route {
	look := func() (found *route) {
		for _, r := range *s.routes.Load() {
			if r.hasKey(r.relay, key) {
				found = r
			}
		}
		return found
	}
	if found := look(); found != nil {
		return found
	}
	select {
	case <-time.After(newKeyDelay):
	case <-ctx.Done():
	}
	for _, r := range *s.routes.Load() {
		if !r.standing { // tokenctl gateway does not watch the files
			r.relay.Snapshot(ctx)
		}
	}
	return look()
}

// An admission is an account as it was read for one request.
type admission struct {
	relay    accounts.Relay // a snapshot
	settings flows.Settings
	unusable error // why nothing can be signed
}

// admit reads the account, and reports false if the key has been withdrawn meanwhile.
func (r *route) admit(ctx context.Context, key string) (a admission, admitted bool) {
	a.relay = r.relay.Snapshot(ctx)
	a.settings, a.unusable = a.relay.Settings(ctx)
	isServed := !errors.Is(a.unusable, accounts.ErrNoAccount) && (!r.standing || a.settings.On("gateway"))
	return a, isServed && r.hasKey(a.relay, key)
}

// pageOf returns the origin of the web page that has made a request, or "" if none has. Browsers leave
// out Origin for links, images and scripts, but not Sec-Fetch-Site, which is "none" for a typed address.
func pageOf(header http.Header) string {
	if origins := header["Origin"]; len(origins) > 0 {
		return strings.Join(origins, " ")
	}
	if site := header.Get("Sec-Fetch-Site"); site == "" || site == "none" {
		return ""
	}
	if origin := flows.Origin(header.Get("Referer")); origin != "" {
		return origin
	}
	return "null"
}

func allowsPage(settings flows.Settings, page string) bool {
	return page == "" || slices.Contains(settings.List("gateway_origins"), page)
}

// vet refuses what the caller may not send, even with the right key.
func vet(r *http.Request, key string, rest *url.URL, settings flows.Settings) *refusal {
	switch method := strings.ToUpper(r.Method); {
	case method == http.MethodTrace, method == "TRACK", method == http.MethodConnect:
		return &refusal{http.StatusMethodNotAllowed, "bad_request", "the method " + method + " could give away the credential", "use another"}
	case strings.Contains(rest.RawQuery, "#"):
		return &refusal{http.StatusBadRequest, "bad_request", "the query has a # in it", "write it as %23"}
	case strings.Contains(rest.Path, key), strings.Contains(rest.RawQuery, key):
		return &refusal{http.StatusBadRequest, "bad_request", "the local address is in the URL twice, and its key must not reach the API", "take the second one out"}
	case settings.On("gateway_read_only") && !onlyReads(r):
		return &refusal{http.StatusForbidden, "read_only", "this address allows only GET and HEAD", "to send anything else, turn off gateway_read_only"}
	}
	return nil
}

// onlyReads is false for the ways in which a GET can write all the same.
func onlyReads(r *http.Request) bool {
	for _, name := range []string{"X-Http-Method-Override", "X-Http-Method", "X-Method-Override"} {
		if r.Header[name] != nil {
			return false
		}
	}
	namesMethod := slices.ContainsFunc(flows.ParseQuery(r.URL.RawQuery), func(p flows.Pair) bool { return p.Name == "_method" })
	return (r.Method == http.MethodGet || r.Method == http.MethodHead) && !namesMethod && !wantsWebSocket(r.Header)
}

func wantsWebSocket(header http.Header) bool {
	return httpguts.HeaderValuesContainsToken(header["Upgrade"], "websocket")
}

// scrub takes out of a request's headers what is about the gateway, and not for the API.
func (s *Server) scrub(header http.Header, key string) {
	for name, values := range header {
		if slices.ContainsFunc(values, func(value string) bool { return strings.Contains(value, key) }) {
			delete(header, name)
		}
	}
	if referer := header.Get("Referer"); referer != "" && s.isOwn(flows.Host(referer)) { // it may have another account's key
		delete(header, "Referer")
	}
	// The page has been allowed here. The API has not heard of it, and may refuse it.
	delete(header, "Origin")
	// Java offers h2c with every request. What passed through such a tunnel would not be signed.
	if header["Upgrade"] != nil && !wantsWebSocket(header) {
		delete(header, "Upgrade")
		delete(header, "Connection")
	}
}
