package accounts

import (
	"context"
	"crypto/rand"
	"net/http"
	"net/url"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/relay"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
)

// GatewayKey returns the secret part of the account's local address. It makes one if there is none,
// or if replace is set, which withdraws the old one.
func (m *Manager) GatewayKey(ctx context.Context, name string, replace bool) (key string, err error) {
	if err := m.store.PrepareFor(ctx, name); err != nil {
		return "", err
	}
	if s, err := m.store.Read(ctx, name); err == nil && s.Record.GatewayKey != "" && !replace {
		return s.Record.GatewayKey, nil // without waiting for a refresh that holds the lock
	}
	err = m.store.Change(ctx, name, func(s *account.State) error {
		r := s.Record
		if key = r.GatewayKey; key != "" && !replace {
			return nil
		}
		key = rand.Text()
		r.GatewayKey = key
		return m.store.Write(store.Update{Name: name, Record: r})
	})
	return key, err
}

// A Relay signs and sends many requests for one account. It reads the account's files at most every
// 400 ms, where all else in this package reads them each time. It is safe for concurrent use.
type Relay struct {
	relay *relay.Relay

	// These are what a snapshot has read.
	state *account.State
	err   error
}

// Relay returns a relay for the account, which need not exist yet.
func (m *Manager) Relay(name string) Relay { return Relay{relay: relay.New(m.refresher, name)} }

// Snapshot returns a relay whose Key, Settings and Send all go by the account as it is at this moment.
// So a request is sent with the very settings that it was allowed under.
func (r Relay) Snapshot(ctx context.Context) Relay {
	r.state, r.err = r.relay.State(ctx)
	return r
}

func (r Relay) read(ctx context.Context) (*account.State, error) {
	if r.state != nil || r.err != nil {
		return r.state, r.err
	}
	return r.relay.State(ctx)
}

// Key is the account's [Manager.GatewayKey] as this process last read it, or "". It does no I/O.
func (r Relay) Key() string {
	s := r.state
	if s == nil {
		s = r.relay.Last()
	}
	if s == nil {
		return ""
	}
	return s.Record.GatewayKey
}

// Settings returns those in the account's file, which must not be changed. They come with an error
// if the account is unusable or has no login, and are nil if it is gone or its file cannot be read.
func (r Relay) Settings(ctx context.Context) (flows.Settings, error) {
	s, err := r.read(ctx)
	switch {
	case err != nil:
		return nil, err
	case s.Problem != nil:
		return s.File.Settings, s.Problem
	}
	return s.File.Settings, s.Unbound()
}

// Send is [Manager.Call] for a request whose URL is a path and a query, with bodies that stream. Any
// status is a reply. In its links and cookies, local takes the place of the API's address.
// A body that the signature covers is held; past 16 MiB, the error has an [http.MaxBytesError].
// For a path that could lead out of the API's address, it has [io/fs.ErrInvalid].
func (r Relay) Send(req *http.Request, local string) (*http.Response, error) {
	s, err := r.read(req.Context())
	if err != nil {
		return nil, err
	}
	return r.relay.Send(s, req, local)
}

// Note adds a request to the account's activity, as an event of kind [Passed]. The failure may be nil.
func (r Relay) Note(method string, asked *url.URL, status int, took time.Duration, failure error) {
	r.relay.Note(method, asked, status, took, failure)
}

// Close drops the connections that are not in use.
func (r Relay) Close() { r.relay.Close() }
