// Package store is the folder of accounts: it reads and writes their files, holds their locks, and
// remembers how each was when it was last read.
package store

import (
	"sync"
	"sync/atomic"

	"github.com/gofrs/flock"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/accounts/internal/settingsfile"
	"github.com/tokentray/tokentray/accounts/vault"
)

// A Store is one process's handle on the folder.
type Store struct {
	Vault  *vault.Vault
	Opener account.Opener
	log    *activity.Log
	gone   func(name string)

	// resident is set in a program that stays, and so can keep a token that it cannot write.
	resident atomic.Bool

	mu      sync.Mutex // guards what follows and the entries' marked fields; never held during I/O
	entries map[string]*entry
	listed  bool  // the settings of all accounts have been read
	loaded  bool  // and their secrets too
	loadErr error // why the vault or the folder cannot be opened
}

// An entry is what this process knows about an account beyond its files.
type entry struct {
	name    string
	gate    chan struct{} // this process's half of the account's lock
	held    *flock.Flock  // the other half; guarded by gate
	reading sync.Mutex    // so that a slow read cannot put an older state over a newer one

	// These are guarded by Store.mu.
	state *account.State     // nil if there is no such account
	file  *settingsfile.File // read ahead of the first state; see Store.List
	// newest is the newest record that this process has read or made. It outlasts the account's files,
	// which are away for a moment while a backup is restored.
	newest     account.Record
	noFile     bool  // the secrets file was not there, so the next write starts a new history
	behind     bool  // the secrets file is older than newest, or has a former name in it
	unsavedErr error // why newest could not be written
	stalled    error // see Store.Stall
	stray      bool  // there is a secrets file, and no settings file
}

// New touches neither the disk nor the keyring. It calls gone with each account that it finds to be no more.
func New(opener account.Opener, v *vault.Vault, log *activity.Log, gone func(name string)) *Store {
	return &Store{Vault: v, Opener: opener, log: log, gone: gone, entries: map[string]*entry{}}
}

// Stay says that the program stays, and will call [Store.Mend].
func (s *Store) Stay() { s.resident.Store(true) }

// Stays reports whether [Store.Stay] was called.
func (s *Store) Stays() bool { return s.resident.Load() }

func (s *Store) entry(name string) *entry {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.entries[name]
	if e == nil {
		e = &entry{name: name, gate: make(chan struct{}, 1)}
		s.entries[name] = e
	}
	return e
}

// A Known is an account as it was last read.
type Known struct {
	Name  string
	State *account.State     // nil if only the settings have been read
	File  *settingsfile.File // nil if there is a state
}

// Contents are all the accounts as they were last read.
type Contents struct {
	Loaded   bool
	Err      error
	Accounts []Known // in no order; none while the vault is closed
}

// Contents does no I/O.
func (s *Store) Contents() Contents {
	s.mu.Lock()
	defer s.mu.Unlock()
	contents := Contents{Loaded: s.loaded, Err: s.loadErr}
	for _, e := range s.entries {
		if (e.state != nil || e.file != nil) && s.listed && s.loadErr == nil {
			contents.Accounts = append(contents.Accounts, Known{e.name, e.state, e.file})
		}
	}
	return contents
}

// States returns the accounts that have been read, unless the vault is closed. It does no I/O.
func (s *Store) States() []*account.State {
	s.mu.Lock()
	defer s.mu.Unlock()
	states := make([]*account.State, 0, len(s.entries))
	for _, e := range s.entries {
		if e.state != nil && s.loadErr == nil {
			states = append(states, e.state)
		}
	}
	return states
}

// Last returns an account as it was last read, or nil. It does no I/O.
func (s *Store) Last(name string) *account.State {
	e := s.entry(name)
	s.mu.Lock()
	defer s.mu.Unlock()
	return e.state
}

func (s *Store) progress() (loaded bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.loaded, s.loadErr
}
