package store

import (
	"context"
	"errors"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
)

// An Update is the new content of one account's files.
type Update struct {
	Name     string
	Record   account.Record
	Settings []byte // nil leaves the settings file alone
}

// Write stores the updates, all or none, under locks that the caller holds.
func (s *Store) Write(updates ...Update) error {
	var secrets, settings []atomicfile.File
	dated := make([]Update, len(updates))
	for i, u := range updates {
		dated[i] = s.dated(u)
		sealed, err := s.sealRecord(u.Name, dated[i].Record)
		if err != nil {
			return err
		}
		if u.Settings != nil {
			if !s.Exists(u.Name) {
				if err := s.Vault.SetAside(u.Name); err != nil { // left by an account whose file was deleted by hand
					return err
				}
			}
			settings = append(settings, atomicfile.File{Path: s.SettingsPath(u.Name), Data: u.Settings})
		}
		secrets = append(secrets, sealed)
	}
	// Secrets first: at no moment does a new host meet an old secret.
	if err := atomicfile.WriteAll(append(secrets, settings...)...); err != nil {
		return cannotWrite(err)
	}
	s.recordWrite(nil, dated...)
	return nil
}

// dated returns u with a record that comes after all that this process has seen of the account.
func (s *Store) dated(u Update) Update {
	isNew := u.Settings != nil && !s.Exists(u.Name)
	e := s.entry(u.Name)
	var before account.History
	s.mu.Lock()
	if !isNew && !e.noFile {
		before = e.newest.History
	}
	s.mu.Unlock()
	u.Record.Version = account.RecordVersion
	u.Record.History = before.Next(u.Record.LoginID(), s.Opener.Clock.Now())
	return u
}

func cannotWrite(err error) error {
	return flows.Failed.New("the account cannot be stored, and its files are unchanged", "free some disk space, or check the folder's permissions").Wrapping(err)
}

// Keep is [Store.Write] for what cannot be asked for again, such as a rotated refresh token: a
// program that stays holds on to it until it can be written. It returns the new state.
func (s *Store) Keep(u Update) (*account.State, error) {
	if err := s.Write(u); err != nil {
		if !s.Stays() || u.Settings != nil {
			return nil, err
		}
		if s.Unsaved(u.Name) == nil {
			s.log.Note(u.Name, activity.Notice, "Keeping the login in memory until it can be stored", err.Error())
		}
		s.recordWrite(err, s.dated(u))
	}
	if state := s.Last(u.Name); state != nil {
		return state, nil
	}
	return nil, s.noAccount(u.Name)
}

// recordWrite takes note of the newest records. If they could not be written, unsaved says why.
func (s *Store) recordWrite(unsaved error, updates ...Update) {
	var names []string
	for _, u := range updates {
		e := s.entry(u.Name)
		e.reading.Lock() // a read that began before the write would take its file for an older one that came back
		s.mu.Lock()
		e.newest = u.Record
		e.unsavedErr = unsaved
		e.noFile = false
		e.behind = false
		if unsaved == nil {
			e.stalled = nil
		}
		s.mu.Unlock()
		e.reading.Unlock()
		names = append(names, u.Name)
	}
	s.readAll(names)
	if len(names) == 1 {
		s.log.Changed(names[0])
	} else {
		s.log.Changed("")
	}
}

// forget drops the records of accounts whose secrets this process has itself removed or moved.
func (s *Store) forget(names ...string) {
	updates := make([]Update, len(names))
	for i, name := range names {
		updates[i].Name = name
	}
	s.recordWrite(nil, updates...)
}

// Unsaved says why the account's newest record is only in memory, or nil if it is not.
func (s *Store) Unsaved(name string) error {
	e := s.entry(name)
	s.mu.Lock()
	defer s.mu.Unlock()
	return e.unsavedErr
}

// Flush tries again to write the records that are only in memory, and fails if one still is.
func (s *Store) Flush(ctx context.Context) error {
	var last error
	for _, e := range s.unsavedEntries() {
		if err := s.flush(ctx, e); err != nil {
			last = err
		}
	}
	return last
}

func (s *Store) unsavedEntries() []*entry {
	s.mu.Lock()
	defer s.mu.Unlock()
	var waiting []*entry
	for _, e := range s.entries {
		if e.unsavedErr != nil {
			waiting = append(waiting, e)
		}
	}
	return waiting
}

func (s *Store) flush(ctx context.Context, e *entry) error {
	unlock, err := s.Lock(ctx, e.name)
	if err != nil {
		return err
	}
	defer unlock()
	if s.Unsaved(e.name) == nil {
		return nil
	}
	s.reread(e.name) // the lock may have been replaced, and then another process may have written
	s.mu.Lock()
	update := Update{Name: e.name, Record: e.newest}
	s.mu.Unlock()
	if !s.Exists(e.name) && !s.hasSecretsFile(e.name) { // should the files come back, they are found to be behind
		s.recordWrite(nil, update)
		return nil
	}
	if err = s.Write(update); err == nil {
		s.log.Note(e.name, activity.Progress, "Stored the login", "")
	}
	return err
}

// Remove deletes an account's files, even if they cannot be read, or a secrets file without settings.
// It returns the account as it was, or nil if there was none or the vault would not open.
func (s *Store) Remove(ctx context.Context, name string) (before *account.State, err error) {
	if !s.Exists(name) && !s.hasSecretsFile(name) {
		return nil, s.noAccount(name)
	}
	locked := s.Vault.Unlock(ctx)
	unlock, err := s.Lock(ctx, name)
	if err != nil {
		return nil, err
	}
	defer unlock()
	if locked == nil {
		before = s.reread(name)
	}
	if before != nil && errors.Is(before.RecordErr, errForeign) { // it may be the other account's only copy
		if err := s.Vault.SetAside(name); err != nil {
			return nil, err
		}
	}
	// The secrets go first: a crash in between leaves an account that is logged out, not stray tokens.
	err = s.removeSecrets(name)
	if err == nil {
		err = atomicfile.Remove(s.SettingsPath(name))
	}
	if err != nil {
		return nil, flows.Failed.New("the account cannot be removed", "check the folder's permissions").Wrapping(err)
	}
	s.forget(name)
	return before, nil
}

func (s *Store) removeSecrets(name string) error {
	if err := atomicfile.Remove(atomicfile.TempName(s.Vault.Path(name))); err != nil {
		return err
	}
	return atomicfile.Remove(s.Vault.Path(name))
}

// ResetSecrets renames an account's secrets file.
func (s *Store) ResetSecrets(ctx context.Context, name string) error {
	if !s.Exists(name) {
		return s.noAccount(name)
	}
	unlock, err := s.Lock(ctx, name)
	if err != nil {
		return err
	}
	defer unlock()
	if err := s.Vault.SetAside(name); err != nil {
		return err
	}
	s.forget(name)
	return nil
}
