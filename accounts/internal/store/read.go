package store

import (
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/internal/base/lockfile"
)

// Load unlocks the vault and reads every account.
func (s *Store) Load(ctx context.Context) error {
	err := s.Vault.Unlock(ctx)
	var names []string
	if err == nil {
		names, err = s.Names()
	}
	if err == nil {
		names = append(names, s.secretsNames()...) // to point out those without settings
		s.mu.Lock()
		names = slices.AppendSeq(names, maps.Keys(s.entries)) // to notice those that are gone
		s.mu.Unlock()
		slices.Sort(names)
		s.readAll(slices.Compact(names))
	}
	return s.endLoad(err)
}

func (s *Store) endLoad(err error) error {
	s.mu.Lock()
	s.listed, s.loaded, s.loadErr = true, true, err
	s.mu.Unlock()
	s.log.Changed("")
	return err
}

// List reads every account's settings, and decrypts nothing.
func (s *Store) List(ctx context.Context) error {
	names, err := s.Names()
	if err == nil {
		err = s.Vault.Unlock(ctx)
	}
	if err != nil {
		return s.endLoad(err)
	}
	inParallel(names, func(name string) {
		if file, exists := s.readSettings(name, nil); exists {
			e := s.entry(name)
			s.mu.Lock()
			defer s.mu.Unlock()
			e.file = &file
		}
	})
	s.mu.Lock()
	s.listed = true
	s.mu.Unlock()
	s.log.Changed("")
	return nil
}

func (s *Store) readAll(names []string) { inParallel(names, func(name string) { s.reread(name) }) }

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
func (s *Store) reread(name string) *account.State {
	e := s.entry(name)
	e.reading.Lock()
	before, was := s.condition(e)
	state := s.readFiles(e, before)
	_, is := s.condition(e)
	e.reading.Unlock()

	if is.stray && !was.stray {
		s.pointOutStray(name)
	}
	if is.older && !was.older {
		s.log.Note(name, activity.Progress, "The secrets file was out of date; keeping what is newer", "")
	}
	// No change of a file tells of one that could not be read for a moment.
	if before != nil && is != was {
		s.log.Changed(name)
	}
	return state
}

// A condition is what can be wrong with an account's files.
type condition struct {
	unreadable            string
	older, stalled, stray bool
}

func (s *Store) condition(e *entry) (*account.State, condition) {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := condition{older: e.behind, stalled: e.stalled != nil, stray: e.stray}
	if e.state != nil && (e.state.File.Fatal != nil || e.state.RecordErr != nil) {
		c.unreadable = fmt.Sprint(e.state.File.Fatal, e.state.RecordErr)
	}
	return e.state, c
}

// readFiles is [Store.reread] for a caller that holds e.reading.
func (s *Store) readFiles(e *entry, before *account.State) *account.State {
	s.mu.Lock()
	parsed := e.file
	s.mu.Unlock()
	if before != nil {
		parsed = &before.File
	}

	var state *account.State
	var stray bool
	if file, exists := s.readSettings(e.name, parsed); exists {
		r, err := s.newestRecord(e)
		r.Unanswered = s.isUnanswered(e.name, r)
		state = s.Opener.Open(e.name, file, r, err, before)
	} else {
		s.gone(e.name)
		// Under its lock, an account that is being added or renamed has one file for a moment.
		stray = s.hasSecretsFile(e.name) && !lockfile.IsHeld(s.lockPath(e.name)) && s.isStray(e.name)
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	e.state = state
	e.file = nil
	e.stray = stray
	if state == nil {
		e.behind = false
		e.stalled = nil
	}
	return state
}

// newestRecord reads the secrets file, and corrects it by what this process knows to be newer.
func (s *Store) newestRecord(e *entry) (account.Record, error) {
	found, err := s.readRecord(e.name)
	now := s.Opener.Clock.Now()
	s.mu.Lock()
	defer s.mu.Unlock()
	if e.unsavedErr != nil && !found.History.Written.After(e.newest.History.Written) {
		return e.newest, nil
	}
	e.noFile = err == nil && found.Version == 0
	if err != nil || e.noFile {
		e.behind = false
		return found, err
	}
	wasRenamed := found.Account != "" && found.Account != e.name
	if wasRenamed && found.History.Line != e.newest.History.Line { // what we know is of an earlier account of this name
		e.newest = account.Record{}
	}
	r, isBehind := account.Reconcile(found, e.newest, now)
	if r.LoginID() != e.newest.LoginID() { // another process has got further than we could
		e.stalled = nil
	}
	e.newest = r
	e.behind = isBehind || wasRenamed
	return r, nil
}

// unlockFor uses the keyring only for an account that exists.
func (s *Store) unlockFor(ctx context.Context, name string) error {
	if !s.Exists(name) {
		return s.noAccount(name)
	}
	err := s.Vault.Unlock(ctx)
	if loaded, loadErr := s.progress(); err != nil && ctx.Err() == nil && s.Stays() && loaded && loadErr == nil {
		return s.endLoad(err) // no account can be refreshed now, which the contents must say
	}
	return err
}

// PrepareFor makes the vault if there is none, which an account that was written by hand may be the first to need.
func (s *Store) PrepareFor(ctx context.Context, name string) error {
	if err := s.unlockFor(ctx, name); err != nil {
		return err
	}
	return s.Vault.Prepare(ctx)
}

// Read returns the account as it is now, even if it has a problem.
func (s *Store) Read(ctx context.Context, name string) (*account.State, error) {
	if err := s.unlockFor(ctx, name); err != nil {
		return nil, err
	}
	if state := s.reread(name); state != nil {
		return state, nil
	}
	return nil, s.noAccount(name)
}

// Open returns the account as it is now, if it can be used.
func (s *Store) Open(ctx context.Context, name string) (*account.State, error) {
	state, err := s.Read(ctx, name)
	if err != nil {
		return nil, err
	}
	return state, state.Problem
}
