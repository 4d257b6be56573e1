package relay

import (
	"maps"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// lineLife is how soon a certificate file that was replaced is used.
const lineLife = 5 * time.Minute

// A line is the connections that are made with one set of settings.
type line struct {
	transport http.RoundTripper
	closeIdle func()
	opened    time.Time
	state     atomic.Pointer[account.State] // the last one that had these settings
	ours      []string                      // the api_headers that carry a part of the login or the secret, and so replace the caller's
}

// lineFor returns the relay's line, after replacing it if it is old or has other settings than s.
func (r *Relay) lineFor(s *account.State) (*line, error) {
	for {
		old := r.line.Load()
		if old.serves(s) {
			return old, nil
		}
		l, err := r.newLine(s)
		if err != nil {
			return nil, err
		}
		if r.line.CompareAndSwap(old, l) {
			old.close()
			return l, nil
		}
	}
}

func (l *line) serves(s *account.State) bool {
	if l == nil || time.Since(l.opened) >= lineLife {
		return false
	}
	last := l.state.Load()
	if last == s {
		return true
	}
	if !maps.Equal(last.Settings, s.Settings) {
		return false
	}
	l.state.Store(s)
	return true
}

// newLine opens no connection yet.
func (r *Relay) newLine(s *account.State) (*line, error) {
	l := &line{transport: r.refresher.Store.Opener.Transport, opened: time.Now()}
	l.state.Store(s)
	if l.transport == nil {
		transport, err := s.Network.NewTransport()
		if err != nil {
			return nil, err
		}
		l.transport, l.closeIdle = transport, transport.CloseIdleConnections
	}
	for _, h := range s.Settings.Headers("api_headers") {
		value := placeholder.Parse(h.Value)
		if value.Uses("token", "client_secret") || value.Received() != nil {
			l.ours = append(l.ours, h.Name)
		}
	}
	return l, nil
}

func (l *line) close() {
	if l != nil && l.closeIdle != nil {
		l.closeIdle()
	}
}

// describe returns what a signer needs to know of in, but for its URL and body.
func (l *line) describe(in *http.Request, headers flows.APIHeaders) flows.Request {
	req := flows.Request{Method: in.Method, Header: make([]flows.Pair, 0, len(in.Header))}
	for name, values := range in.Header {
		for _, value := range values {
			if value != "" {
				req.Header = append(req.Header, flows.Pair{Name: name, Value: value})
			}
		}
	}
	if in.Header.Get("Accept") == "*/*" { // curl and Postman send it unasked
		req = headers.Prefer("Accept", req)
	}
	for _, name := range l.ours {
		req = headers.Prefer(name, req)
	}
	return req
}
