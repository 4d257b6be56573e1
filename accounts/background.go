package accounts

import (
	"context"
	"errors"
	"hash/fnv"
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
	m.keepFresh(ctx)
	parts.Wait()
}

// keepFresh returns once ctx has ended and the renewals under way have finished.
func (m *Manager) keepFresh(ctx context.Context) {
	changed, unsubscribe := m.changes()
	defer unsubscribe()
	r := renewer{m: m, busy: map[string]int{}, retryAt: map[string]time.Time{}, ended: make(chan renewal)}
	defer r.drain()
	chores := time.NewTicker(longestNap)
	defer chores.Stop()
	for {
		select {
		case <-time.After(r.startDue(ctx)):
		case <-changed:
		case ended := <-r.ended:
			r.finish(ended)
		case <-chores.C:
			m.doChores(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (m *Manager) doChores(ctx context.Context) {
	_ = m.flush(ctx) // the account shows a warning for as long as this fails
	m.mu.Lock()
	vaultErr := m.vaultErr
	m.mu.Unlock()
	// Started at login, we may be up before the keyring is. Asking an absent one prompts nobody.
	if errors.Is(vaultErr, vault.ErrNoKeyring) {
		_ = m.Load(ctx) // the snapshot has the error
	}
}

// A renewer is the state of keepFresh, and belongs to its goroutine.
type renewer struct {
	m       *Manager
	busy    map[string]int       // renewals under way, by server
	retryAt map[string]time.Time // by account, for failures that could not even be stored
	ended   chan renewal
	running int
}

type renewal struct {
	entry  *entry
	server string
	err    error
}

// startDue starts the renewals whose time has come, and returns how long until the next.
func (r *renewer) startDue(ctx context.Context) time.Duration {
	at, nap := r.m.clock.read(), longestNap
	r.m.mu.Lock()
	defer r.m.mu.Unlock()
	for _, e := range r.m.entries {
		s := e.state
		if s == nil || e.renewing || r.m.vaultErr != nil || time.Now().Before(r.retryAt[e.name]) {
			continue
		}
		wait, renews := s.dueIn(at)
		if renews && wait > 0 {
			nap = min(nap, wait)
		} else if renews && r.busy[s.server] < perServer {
			e.renewing = true
			r.busy[s.server]++
			r.running++
			go func() {
				_, err := r.m.renew(ctx, s)
				r.ended <- renewal{e, s.server, err}
			}()
		}
	}
	return nap
}

func (r *renewer) finish(ended renewal) {
	r.busy[ended.server]--
	r.running--
	delete(r.retryAt, ended.entry.name)
	now := r.m.Now()
	r.m.mu.Lock()
	defer r.m.mu.Unlock()
	ended.entry.renewing = false
	if s := ended.entry.state; ended.err != nil && s != nil && !s.backingOff(now) {
		r.retryAt[s.name] = time.Now().Add(longestNap)
	}
}

func (r *renewer) drain() {
	for r.running > 0 {
		r.finish(<-r.ended)
	}
}

// dueIn says when the background should renew the login, if at all: after 70 to 80% of its life.
// The share follows from the login's ID, so all processes agree on it and accounts drift apart.
func (s *state) dueIn(at moment) (wait time.Duration, renews bool) {
	c := s.credential(at)
	if s.problem != nil || c.Lifetime() == 0 || !s.renewable() || s.lapsed(at) != nil {
		return 0, false
	}
	if s.backingOff(at.now) {
		return s.record.Trouble.RetryAt.Sub(at.now), true
	}
	if s.record.Trouble != nil || c.IssuedAt.After(at.now.Add(clockJitter)) {
		return 0, true
	}
	hash := fnv.New32a()
	hash.Write([]byte(s.record.Login.ID))
	share := time.Duration(700 + hash.Sum32()%100)
	return c.IssuedAt.Add(max(c.Lifetime()/1000*share, shortestLife)).Sub(at.now), true
}

// serverOf names the server that renews a login, well enough to tell it from others.
func serverOf(provider flows.Provider, settings flows.Settings) string {
	server := provider.Name
	for _, f := range provider.Fields {
		if f.Binds && (f.Type.IsAddress() || f.Type == flows.Choice) {
			server += " " + settings[f.Key]
		}
	}
	return server
}
