package accounts

import (
	"context"
	"errors"
	"hash/fnv"
	"strings"
	"sync"
	"time"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
)

const (
	// longestNap bounds how late a wake from sleep or a change of the clock is noticed; timers see neither.
	longestNap = 15 * time.Second
	// shortestLife keeps a provider of very short tokens from being asked in a tight loop.
	shortestLife = 2 * time.Second
	// perServer is how many renewals may wait on one server, so that a hundred accounts waking
	// together do not rush it, and a server that hangs holds up only its own accounts.
	perServer = 4
)

// Run loads the accounts and then keeps them alive until ctx ends: it renews logins ahead of
// expiry, follows changes to the files, and runs the receivers that are switched on. If the vault
// cannot be opened, [Manager.Snapshot] says why, and work begins after a [Manager.Load] that succeeds.
func (m *Manager) Run(ctx context.Context) {
	m.resident.Store(true)
	var parts sync.WaitGroup
	parts.Go(func() { m.follow(ctx) })
	parts.Go(func() { m.keepReceivers(ctx) })
	parts.Go(func() { m.keepTrying(ctx) })
	m.keepFresh(ctx)
	parts.Wait()
}

// keepTrying goes back to the disk and the keyring when they have failed us.
func (m *Manager) keepTrying(ctx context.Context) {
	for {
		select {
		case <-time.After(longestNap):
		case <-ctx.Done():
			return
		}
		_ = m.flush(ctx) // the account shows a warning for as long as this fails
		m.mu.Lock()
		vaultErr := m.vaultErr
		m.mu.Unlock()
		// Started at login, we may be up before the keyring is, or before the user is back at its
		// prompt. Asking an absent keyring prompts nobody, and a slow one is only waited for again.
		if errors.Is(vaultErr, vault.ErrNoKeyring) || errors.Is(vaultErr, vault.ErrKeyringSlow) {
			_ = m.Load(ctx) // the snapshot has the error
		}
	}
}

// keepFresh returns once ctx has ended and the renewals under way have finished.
func (m *Manager) keepFresh(ctx context.Context) {
	changed, unsubscribe := m.changes()
	defer unsubscribe()
	r := renewer{m: m, running: map[string]bool{}, busy: map[string]int{}, retryAt: map[string]time.Time{}, ended: make(chan renewal)}
	for ctx.Err() == nil {
		select {
		case <-time.After(r.startDue(ctx)):
		case <-changed:
		case ended := <-r.ended:
			r.finish(ended)
		case <-ctx.Done():
		}
	}
	for len(r.running) > 0 {
		r.finish(<-r.ended)
	}
}

// A renewer is the state of keepFresh, and belongs to its goroutine.
type renewer struct {
	m       *Manager
	running map[string]bool      // renewals under way, by account
	busy    map[string]int       // the same, by server
	retryAt map[string]time.Time // by account, for failures that could not even be stored
	ended   chan renewal
	expired int // tokens, in the last round
}

type renewal struct {
	of  *state
	err error
}

// startDue starts the renewals whose time has come, and returns how long until the next.
func (r *renewer) startDue(ctx context.Context) time.Duration {
	at, nap, expired := r.m.clock.read(), longestNap, 0
	for _, s := range r.m.states() {
		if s.credential(at).Expiry.Passed(at.now) {
			expired++
		}
		switch wait, renews := s.dueIn(at); {
		case !renews:
		case wait > 0:
			nap = min(nap, wait)
		case !r.running[s.name] && r.busy[s.server] < perServer && !time.Now().Before(r.retryAt[s.name]):
			r.start(ctx, s)
		}
	}
	if expired != r.expired { // time alone has changed a status, and no file tells of it
		r.expired = expired
		r.m.changed("")
	}
	return nap
}

func (r *renewer) start(ctx context.Context, s *state) {
	r.running[s.name] = true
	r.busy[s.server]++
	go func() {
		_, err := r.m.renew(ctx, s)
		r.ended <- renewal{s, err}
	}()
}

func (r *renewer) finish(ended renewal) {
	name := ended.of.name
	r.busy[ended.of.server]--
	delete(r.running, name)
	delete(r.retryAt, name)
	e, now := r.m.entry(name), r.m.Now()
	r.m.mu.Lock()
	defer r.m.mu.Unlock()
	if ended.err != nil && e.state != nil && !e.state.backingOff(now) {
		r.retryAt[name] = time.Now().Add(longestNap)
	}
}

// states returns the accounts as they were last read, unless the vault is closed.
func (m *Manager) states() []*state {
	m.mu.Lock()
	defer m.mu.Unlock()
	states := make([]*state, 0, len(m.entries))
	for _, e := range m.entries {
		if e.state != nil && m.vaultErr == nil {
			states = append(states, e.state)
		}
	}
	return states
}

// dueIn says when the background should renew the login, if at all: after 70 to 80% of its life.
// The share follows from the login's ID, so all processes agree on it and accounts drift apart.
func (s *state) dueIn(at moment) (wait time.Duration, renews bool) {
	c := s.credential(at)
	switch {
	case s.problem != nil || s.record.Login == nil || !s.renewable() || s.lapsed(at) != nil:
		return 0, false
	case s.backingOff(at.now):
		return s.record.Trouble.RetryAt.Sub(at.now), true
	case s.record.Trouble != nil, !s.lasts(at, 0) && c.IssuedAt.After(at.now):
		return 0, true
	case c.Lifetime() == 0:
		return 0, false
	}
	hash := fnv.New32a()
	hash.Write([]byte(s.record.Login.ID))
	share := time.Duration(700 + hash.Sum32()%100)
	return c.IssuedAt.Add(max(c.Lifetime()/1000*share, shortestLife)).Sub(at.now), true
}

// serverOf names the server that renews a login, well enough to tell it from others.
func serverOf(provider flows.Provider, settings flows.Settings) string {
	parts := []string{provider.Name}
	for _, f := range provider.Fields {
		if f.Binds && (f.Type.IsAddress() || f.Type == flows.Choice) {
			parts = append(parts, settings[f.Key])
		}
	}
	return strings.Join(parts, " ")
}
