package accounts

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/atomicfile"
)

const (
	// lockTimeout is longer than any renewal may hold the lock.
	lockTimeout = renewalTimeout + 15*time.Second
	lockPoll    = 10 * time.Millisecond
)

// lock takes the account's lock. Lock files are never removed, since a process that waits on a
// removed file and one that makes a new one would both go ahead.
func (m *Manager) lock(ctx context.Context, name string) (unlock func(), err error) {
	if ctx.Err() != nil {
		return nil, flows.Cancelled()
	}
	e := m.entry(name)
	ctx, cancel := context.WithTimeout(ctx, lockTimeout)
	defer cancel()
	select {
	case e.gate <- struct{}{}:
	case <-ctx.Done():
		return nil, lockError(ctx.Err())
	}
	if e.held == nil {
		file := flock.New(filepath.Join(m.Dir(), "locks", name+".lock"))
		if err = os.MkdirAll(filepath.Dir(file.Path()), 0o700); err == nil {
			_, err = file.TryLockContext(ctx, lockPoll)
		}
		if err != nil {
			<-e.gate
			return nil, lockError(err)
		}
		e.held = file
	}
	return func() {
		// While the only good refresh token is in our memory, no other process may use the stale one.
		if m.unsaved(e) == nil {
			_ = e.held.Close() // closing releases the lock, whatever it returns
			e.held = nil
		}
		<-e.gate
	}, nil
}

func lockError(err error) error {
	switch {
	case errors.Is(err, context.Canceled):
		return flows.Cancelled()
	case errors.Is(err, context.DeadlineExceeded):
		return flows.Passing.New("another TokenTray process is holding this account", "look there for a warning, or try again")
	}
	return cannotWrite(err)
}

func cannotWrite(err error) error {
	return flows.Failed.New("the account cannot be stored, and its files are unchanged", "free some disk space, or check the folder's permissions").Wrapping(err)
}

// change runs edit on the account as it is under its lock. The secrets are readable, but the
// account may have another problem.
func (m *Manager) change(ctx context.Context, name string, edit func(*state) error) error {
	if err := m.unlockFor(ctx, name); err != nil { // any keyring prompt comes before the lock
		return err
	}
	unlock, err := m.lock(ctx, name)
	if err != nil {
		return err
	}
	defer unlock()
	s, err := m.read(ctx, name)
	if err != nil {
		return err
	}
	if s.recordErr != nil {
		return s.recordErr
	}
	if errors.Is(s.file.fatal, vault.ErrNewer) {
		return s.file.fatal
	}
	return edit(s)
}

// store writes the record and then any other files, under the lock, and returns the new state.
func (m *Manager) store(name string, r record, others ...atomicfile.File) (*state, error) {
	sealed, err := m.sealRecord(name, r)
	if err != nil {
		return nil, err
	}
	if err := atomicfile.WriteAll(append([]atomicfile.File{sealed}, others...)...); err != nil {
		return nil, cannotWrite(err)
	}
	return m.settle(name, nil, nil)
}

// keep is store for what cannot be asked for again, such as a rotated refresh token: a program
// that stays holds on to it until it can be written.
func (m *Manager) keep(name string, r record, others ...atomicfile.File) (*state, error) {
	s, err := m.store(name, r, others...)
	if err != nil && !errors.Is(err, ErrNoAccount) && m.resident.Load() && len(others) == 0 {
		if m.unsaved(m.entry(name)) == nil {
			m.note(name, Notice, "Keeping the login in memory until it can be stored", err.Error())
		}
		return m.settle(name, &r, err)
	}
	return s, err
}

// settle takes note of a write, or of the record that could not be written.
func (m *Manager) settle(name string, unsaved *record, why error) (*state, error) {
	e := m.entry(name)
	m.mu.Lock()
	e.unsaved, e.unsavedErr = unsaved, why
	m.mu.Unlock()
	s := m.reread(name)
	m.changed(name)
	if s == nil {
		return nil, m.noAccount(name)
	}
	return s, nil
}

func (m *Manager) unsaved(e *entry) *record {
	m.mu.Lock()
	defer m.mu.Unlock()
	return e.unsaved
}

// Flush tries again to store the logins that are only in memory, and fails if one still is.
func (m *Manager) Flush(ctx context.Context) error {
	var waiting []*entry
	m.mu.Lock()
	for _, e := range m.entries {
		if e.unsaved != nil {
			waiting = append(waiting, e)
		}
	}
	m.mu.Unlock()

	var last error
	for _, e := range waiting {
		if err := m.flushEntry(ctx, e); err != nil {
			last = err
		}
	}
	return last
}

func (m *Manager) flushEntry(ctx context.Context, e *entry) error {
	unlock, err := m.lock(ctx, e.name)
	if err != nil {
		return err
	}
	defer unlock()
	r := m.unsaved(e)
	if r == nil || !m.exists(e.name) {
		_, _ = m.settle(e.name, nil, nil) // an account that is gone has nothing to lose
		return nil
	}
	if _, err = m.store(e.name, *r); err == nil {
		m.note(e.name, Progress, "Stored the login", "")
	}
	return err
}
