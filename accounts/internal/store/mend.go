package store

import (
	"context"
	"errors"
	"io/fs"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/internal/base/awake"
	"github.com/tokentray/tokentray/internal/base/backoff"
)

// mendPatience keeps an account that another process holds from delaying the others.
const mendPatience = time.Second

// Stall notes that an account is not being refreshed, for a reason that cannot be stored with it.
// [Store.Mend] finds out when that is over. It returns why.
func (s *Store) Stall(name string, why error) error {
	if errors.Is(why, context.Canceled) || errors.Is(why, ErrNoAccount) {
		return why
	}
	e := s.entry(name)
	s.mu.Lock()
	isNews := e.stalled == nil
	e.stalled = why
	s.mu.Unlock()
	if isNews {
		s.log.Note(name, activity.Failure, "Cannot refresh the login for now: "+why.Error(), "")
		s.log.Changed(name)
	}
	return why
}

// Stalled says why the account is not being refreshed, or nil if nothing here stands in the way.
func (s *Store) Stalled(name string) error {
	e := s.entry(name)
	s.mu.Lock()
	defer s.mu.Unlock()
	return e.stalled
}

// Mend runs until ctx ends. It replaces a secrets file that is behind what this process knows, and it
// goes back to the files and the keyring when they have failed. It does nothing while all is well.
func (s *Store) Mend(ctx context.Context) {
	changed, unsubscribe := s.log.Changes()
	defer unsubscribe()
	var retries backoff.Backoff
	var retry <-chan time.Time
	for {
		// An older file cannot wait, because other processes would use its tokens.
		for _, name := range s.namesWhere(func(e *entry) bool { return e.behind }) {
			s.mend(ctx, name)
		}
		if retry == nil {
			retry = retries.After(s.isClosed() || len(s.unsavedEntries()) > 0 || len(s.namesWhere(needsMending)) > 0)
		}
		select {
		case <-changed:
		case <-retry:
			retry = nil
			s.tryAgain(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (s *Store) tryAgain(ctx context.Context) {
	_ = s.Flush(ctx) // the account shows a warning for as long as this fails
	if s.isClosed() {
		s.reload(ctx)
	}
	for _, name := range s.namesWhere(needsMending) {
		s.mend(ctx, name)
	}
}

// isClosed reports whether the vault or the folder could not be opened at the last try.
func (s *Store) isClosed() bool {
	_, err := s.progress()
	return err != nil
}

func needsMending(e *entry) bool {
	if e.state == nil {
		return false
	}
	return e.behind || e.stalled != nil || isFileError(e.state.File.Fatal) || isFileError(e.state.RecordErr)
}

// isFileError tells a file that the system would not read from one whose content is wrong. Only the
// first can come right without a change that [Store.Follow] would see.
func isFileError(err error) bool { return errors.As(err, new(*fs.PathError)) }

// namesWhere lists no account while the vault is closed, so that mending never brings up a prompt.
// It calls chosen with the store's mutex held.
func (s *Store) namesWhere(chosen func(*entry) bool) []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	var names []string
	for _, e := range s.entries {
		if s.loadErr == nil && chosen(e) {
			names = append(names, e.name)
		}
	}
	return names
}

// mend reads an account again, and writes it if that is what is missing. After a failure the account
// still needs mending, so the error is of no use.
func (s *Store) mend(ctx context.Context, name string) {
	s.reread(name)
	_, c := s.condition(s.entry(name))
	if !c.older && !c.stalled {
		return
	}
	ctx, cancel := awake.WithTimeout(ctx, mendPatience)
	defer cancel()
	_ = s.Change(ctx, name, func(state *account.State) error {
		if !c.older {
			return s.endStall(ctx, state)
		}
		_, err := s.Keep(Update{Name: name, Record: state.Record})
		return err
	})
}
