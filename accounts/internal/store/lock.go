package store

import (
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/awake"
	"github.com/tokentray/tokentray/internal/base/lockfile"
)

const (
	// LongestHold is how long a refresh, which may ask several servers, may keep an account's lock.
	LongestHold = 90 * time.Second
	lockTimeout = LongestHold + 15*time.Second
)

// Lock takes the account's lock, which excludes other goroutines and other processes.
func (s *Store) Lock(ctx context.Context, name string) (unlock func(), err error) {
	if ctx.Err() != nil {
		return nil, flows.Cancelled()
	}
	e := s.entry(name)
	ctx, cancel := awake.WithTimeout(ctx, lockTimeout)
	defer cancel()
	select {
	case e.gate <- struct{}{}:
	case <-ctx.Done():
		return nil, lockError(ctx.Err())
	}
	if e.held != nil && lockfile.IsReplaced(e.held) {
		_ = e.held.Close()
		e.held = nil
	}
	if e.held == nil {
		e.held, err = lockfile.Take(ctx, s.lockPath(name))
		if err != nil {
			<-e.gate
			return nil, lockError(err)
		}
	}
	return func() {
		// While the only good refresh token is in our memory, no other process may use the stale one.
		if s.Unsaved(name) == nil {
			_ = e.held.Close() // closing releases the lock, whatever it returns
			e.held = nil
		}
		<-e.gate
	}, nil
}

// TakeTurn waits until no other caller, in any process, is asking the provider about the account. Its files stay free meanwhile.
func (s *Store) TakeTurn(ctx context.Context, name string) (release func(), err error) {
	ctx, cancel := awake.WithTimeout(ctx, lockTimeout)
	defer cancel()
	asking, err := lockfile.Take(ctx, s.askingPath(name))
	if err != nil {
		return nil, lockError(err)
	}
	return func() { _ = asking.Close() }, nil // closing releases the lock, whatever it returns
}

func (s *Store) locksDir() string { return filepath.Join(s.Opener.Dir, "locks") }

func (s *Store) lockPath(name string) string { return filepath.Join(s.locksDir(), name+".lock") }

// IsLocking reports whether this process holds the account's lock, or waits for another to release it.
func (s *Store) IsLocking(name string) bool { return len(s.entry(name).gate) > 0 }

func lockError(err error) error {
	switch {
	case errors.Is(err, context.Canceled):
		return flows.Cancelled()
	case errors.Is(err, context.DeadlineExceeded):
		return flows.Passing.New("another TokenTray process is holding this account", "look there for a warning, or try again")
	}
	return cannotWrite(err)
}

// Change runs edit on the account as it is under its lock. The secrets are readable, but the
// account may have another problem.
func (s *Store) Change(ctx context.Context, name string, edit func(*account.State) error) error {
	if err := s.unlockFor(ctx, name); err != nil { // any keyring prompt comes before the lock
		return err
	}
	unlock, err := s.Lock(ctx, name)
	if err != nil {
		return err
	}
	defer unlock()
	state, err := s.Writable(ctx, name)
	if err != nil {
		return err
	}
	return edit(state)
}

// Writable is [Store.Read] that fails for an account whose files must not be overwritten.
func (s *Store) Writable(ctx context.Context, name string) (*account.State, error) {
	state, err := s.Read(ctx, name)
	switch {
	case err != nil:
		return nil, err
	case state.RecordErr != nil:
		return nil, state.RecordErr
	case errors.Is(state.File.Fatal, vault.ErrNewer):
		return nil, state.File.Fatal
	}
	return state, nil
}
