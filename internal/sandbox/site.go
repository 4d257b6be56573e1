package sandbox

import (
	"net"
	"net/http"
	"net/url"
	"sync"
	"time"
)

// A site is the part that all stand-ins have in common: an origin, the tokens
// in circulation and the login pages that await an answer.
type site struct {
	sandbox *Sandbox
	vendor  string // as the login page names it
	origin  string
	mux     *http.ServeMux

	codes    table[grant]
	access   table[grant]
	refresh  table[grant]
	consents table[decision]

	mu     sync.Mutex // guards grants
	grants map[string]int
}

func (s *Sandbox) newSite(provider, vendor string) *site {
	t := &site{sandbox: s, vendor: vendor, mux: http.NewServeMux(), grants: map[string]int{}}
	t.mux.HandleFunc("POST "+decisionPath, t.onDecision)
	s.sites[provider] = t
	return t
}

func (t *site) listen() (err error) {
	t.origin, err = t.sandbox.listen(t.mux)
	return err
}

func (t *site) now() time.Time { return t.sandbox.options.Now() }

func (t *site) tokenLifetime() time.Duration { return t.sandbox.options.TokenLifetime }

func (t *site) registeredRedirect() string { return *t.sandbox.registered.Load() }

func (t *site) countGrant(grantType string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.grants[grantType]++
}

// isFresh reports whether a Unix time lies within window of the server's clock.
func (t *site) isFresh(seconds int64, window time.Duration) bool {
	now, slack := t.now().Unix(), int64(window.Seconds())
	return seconds >= now-slack && seconds <= now+slack
}

// acceptsRedirect allows any loopback address, since clients pick a free port.
func (t *site) acceptsRedirect(address string) bool {
	if address == t.registeredRedirect() {
		return true
	}
	u, err := url.Parse(address)
	return err == nil && isLoopback(u) && u.Port() != "0" && u.Fragment == ""
}

func isLoopback(u *url.URL) bool {
	host := u.Hostname()
	return u.Scheme == "http" && (host == "localhost" || net.ParseIP(host).IsLoopback())
}
