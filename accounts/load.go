package accounts

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"
	"sync"

	"github.com/gofrs/flock"
)

// An entry is what this process knows about an account beyond its files.
type entry struct {
	name    string
	gate    chan struct{} // this process's half of the account's lock
	held    *flock.Flock  // the other half; guarded by gate
	reading sync.Mutex    // so that a slow read cannot put an older state over a newer one

	// These are guarded by Manager.mu.
	state       *state        // nil if there is no such account
	file        *settingsFile // read ahead of the first state; see Manager.List
	unsaved     *record       // newer than the file, which could not be written
	unsavedErr  error
	login       *login // in progress
	loginErr    error  // of the last login that this process tried
	receiverURL string
	receiverErr error
	activity    []Event
}

func (m *Manager) entry(name string) *entry {
	m.mu.Lock()
	defer m.mu.Unlock()
	e := m.entries[name]
	if e == nil {
		e = &entry{name: name, gate: make(chan struct{}, 1)}
		m.entries[name] = e
	}
	return e
}

// Load unlocks the vault and reads every account, for [Manager.Snapshot].
func (m *Manager) Load(ctx context.Context) error {
	err := m.vault.Unlock(ctx)
	var names []string
	if err == nil {
		names, err = m.Names()
	}
	if err == nil {
		m.mu.Lock()
		for name := range m.entries {
			names = append(names, name) // to notice those that are gone
		}
		m.mu.Unlock()
		slices.Sort(names)
		m.readAll(slices.Compact(names))
	}
	return m.endLoad(err)
}

func (m *Manager) endLoad(err error) error {
	m.mu.Lock()
	m.listed, m.loaded, m.vaultErr = true, true, err
	m.mu.Unlock()
	m.changed("")
	return err
}

// List is the first quarter of [Manager.Load]'s work: it reads the settings and decrypts nothing.
// The snapshot then has every account, [Unread] until something reads it.
func (m *Manager) List(ctx context.Context) error {
	names, err := m.Names()
	if err == nil {
		err = m.vault.Unlock(ctx)
	}
	if err != nil {
		return m.endLoad(err)
	}
	inParallel(names, func(name string) {
		if file, err := m.readSettings(name, nil); err == nil {
			e := m.entry(name)
			m.mu.Lock()
			defer m.mu.Unlock()
			e.file = &file
		}
	})
	m.mu.Lock()
	m.listed = true
	m.mu.Unlock()
	m.changed("")
	return nil
}

func (m *Manager) readAll(names []string) { inParallel(names, func(name string) { m.reread(name) }) }

func inParallel(names []string, read func(name string)) {
	queue := make(chan string, len(names))
	for _, name := range names {
		queue <- name
	}
	close(queue)
	var readers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(names)) {
		readers.Go(func() {
			for name := range queue {
				read(name)
			}
		})
	}
	readers.Wait()
}

// reread reads an account's files with a vault that is already unlocked, and remembers the result.
// It returns nil if there is no such account.
func (m *Manager) reread(name string) *state {
	e := m.entry(name)
	e.reading.Lock()
	defer e.reading.Unlock()
	m.mu.Lock()
	before, unsaved, parsed := e.state, e.unsaved, e.file
	m.mu.Unlock()

	var s *state
	file, err := m.readSettings(name, parsed)
	switch {
	case errors.Is(err, ErrNoAccount):
	case unsaved != nil:
		s = m.newState(name, file, *unsaved, nil, before)
	default:
		r, err := m.readRecord(name)
		s = m.newState(name, file, r, err, before)
	}

	m.mu.Lock()
	defer m.mu.Unlock()
	e.state, e.file = s, nil
	if s == nil {
		e.activity = nil
	}
	if s == nil || before != nil && (s.record.loginID() != before.record.loginID() || !maps.Equal(s.settings, before.settings)) {
		e.loginErr = nil // it was about an account that is no longer the same
	}
	return s
}

// unlockFor troubles the keyring only for an account that exists.
func (m *Manager) unlockFor(ctx context.Context, name string) error {
	if !m.exists(name) {
		return m.noAccount(name)
	}
	return m.vault.Unlock(ctx)
}

// prepareFor also makes the vault, which an account that was written by hand may be the first to need.
func (m *Manager) prepareFor(ctx context.Context, name string) error {
	if err := m.unlockFor(ctx, name); err != nil {
		return err
	}
	return m.vault.Prepare(ctx)
}

// read returns the account as it is now, even if it has a problem.
func (m *Manager) read(ctx context.Context, name string) (*state, error) {
	if err := m.unlockFor(ctx, name); err != nil {
		return nil, err
	}
	if s := m.reread(name); s != nil {
		return s, nil
	}
	return nil, m.noAccount(name)
}

// open returns the account as it is now, if it can be used.
func (m *Manager) open(ctx context.Context, name string) (*state, error) {
	s, err := m.read(ctx, name)
	if err != nil {
		return nil, err
	}
	return s, s.problem
}
