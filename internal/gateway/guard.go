package gateway

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// isOwn refuses a name that only resolves to loopback, which is how DNS rebinding gets there.
func (s *Server) isOwn(host string) bool {
	name, port, hasPort := strings.Cut(host, ":")
	if !hasPort {
		port = "80"
	}
	return port == s.port && (name == "127.0.0.1" || strings.EqualFold(name, "localhost"))
}

// An admission is an account as it was read for one request.
type admission struct {
	relay    accounts.Relay // a snapshot
	settings flows.Settings
	unusable error // why nothing can be signed
}

// admit reads the account, and reports false if the address has been withdrawn meanwhile.
func (s *Server) admit(ctx context.Context, e entry) (a admission, admitted bool) {
	a.relay = e.route.relay.Snapshot(ctx)
	a.settings, a.unusable = a.relay.Settings(ctx)
	isServed := !errors.Is(a.unusable, accounts.ErrNoAccount) && (!e.route.standing || a.settings.On("gateway"))
	return a, isServed && s.door.isStillOpen(e, a)
}

// pageOf returns the origin of the web page that has made a request, or "" if none has. Browsers leave
// out Origin for links, images and scripts, but not Sec-Fetch-Site, which is "none" for a typed address.
// Chromium also says "none" when a page's speculation rules have it fetch an address, and then adds Sec-Purpose.
func (s *Server) pageOf(header http.Header) string {
	if s.isProgramsWebSocket(header) {
		return ""
	}
	if origins := header["Origin"]; len(origins) > 0 {
		return strings.Join(origins, " ")
	}
	site := header.Get("Sec-Fetch-Site")
	if (site == "" || site == "none") && header["Sec-Purpose"] == nil {
		return ""
	}
	if origin := flows.Origin(header.Get("Referer")); origin != "" {
		return origin
	}
	return "null"
}

// isProgramsWebSocket knows libraries such as Python's websocket-client, which name the server itself as the
// origin. So does one of the API's own pages in a browser, and not every browser adds Sec-Fetch-Site to a
// handshake. But each says that it is Mozilla, and a page cannot change the headers of a handshake.
func (s *Server) isProgramsWebSocket(header http.Header) bool {
	if len(header["Origin"]) != 1 || !wantsWebSocket(header) {
		return false
	}
	host, isHTTP := strings.CutPrefix(header.Get("Origin"), "http://")
	isBrowser := header["Sec-Fetch-Site"] != nil || strings.Contains(header.Get("User-Agent"), "Mozilla")
	return isHTTP && s.isOwn(host) && !isBrowser
}

func allowsPage(settings flows.Settings, page string) bool {
	return page == "" || slices.Contains(settings.List("gateway_origins"), page)
}

// vet refuses what the caller may not send, even after getting in.
func (s *Server) vet(r *http.Request, e entry, settings flows.Settings) *refusal {
	switch method := strings.ToUpper(r.Method); {
	case method == http.MethodTrace, method == "TRACK", method == http.MethodConnect:
		return &refusal{http.StatusMethodNotAllowed, "bad_request", "the method " + method + " could give away the credential", "use another"}
	case strings.Contains(e.rest.RawQuery, "#"):
		return &refusal{http.StatusBadRequest, "bad_request", "the query has a # in it", "write it as %23"}
	case s.routes.hasKeyIn(e.rest.Path), s.routes.hasKeyIn(e.rest.RawQuery):
		return strayKey
	case settings.On("gateway_read_only") && !onlyReads(r):
		return &refusal{http.StatusForbidden, "read_only", "this address allows only GET and HEAD", "to send anything else, turn off gateway_read_only"}
	}
	return nil
}

// asVariable spells a name as CGI and PHP do, for which X-HTTP-Method and X_HTTP_Method are the same.
var asVariable = strings.NewReplacer("-", "_", ".", "_").Replace

// onlyReads is false for the ways in which a GET can write all the same.
func onlyReads(r *http.Request) bool {
	overrides := []string{"X_HTTP_METHOD_OVERRIDE", "X_HTTP_METHOD", "X_METHOD_OVERRIDE", "_METHOD"}
	overridesMethod := func(name string) bool { return slices.Contains(overrides, asVariable(strings.ToUpper(name))) }
	for name := range r.Header {
		if overridesMethod(name) {
			return false
		}
	}
	namesMethod := slices.ContainsFunc(flows.ParseQuery(r.URL.RawQuery), func(p flows.Pair) bool { return overridesMethod(p.Name) })
	return (r.Method == http.MethodGet || r.Method == http.MethodHead) && !namesMethod && !wantsWebSocket(r.Header)
}

func wantsWebSocket(header http.Header) bool {
	return httpguts.HeaderValuesContainsToken(header["Upgrade"], "websocket")
}

// scrub takes out of a request's headers what is about the gateway, and not for the API.
func (s *Server) scrub(header http.Header) {
	for name, values := range header {
		if slices.ContainsFunc(values, s.routes.hasKeyIn) {
			delete(header, name)
		}
	}
	if referer := header.Get("Referer"); referer != "" && s.isOwn(flows.Host(referer)) {
		delete(header, "Referer")
	}
	// The page has been allowed here. The API has not heard of it, and may refuse it.
	delete(header, "Origin")
}
