package store

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
)

// NameTaken reports a name that another account has.
func NameTaken() *flows.Error {
	return flows.BadSetting("name", "is taken by another account", "choose another, or change that account")
}

// Rename gives an account another name, which must be valid.
//
// It copies the secrets, renames the settings file, and then deletes the old secrets. So a crash leaves
// one whole account, under either name, and at worst a secrets file without settings.
//
// It also repairs an account whose settings file was renamed by hand, in either direction: an account
// without a secrets file takes over the one that has the other name.
func (s *Store) Rename(ctx context.Context, from, to string) error {
	if s.isStray(from) && s.IsTaken(to) && !s.hasSecretsFile(to) {
		return s.underBothLocks(ctx, from, to, func() error { return s.moveSecrets(from, to) })
	}
	if !s.Exists(from) {
		return s.noAccount(from)
	}
	if s.IsTaken(to) { // asked before locking too, since the two names may share a lock file
		return NameTaken()
	}
	return s.underBothLocks(ctx, from, to, func() error { return s.renameLocked(ctx, from, to) })
}

func (s *Store) underBothLocks(ctx context.Context, a, b string, work func() error) error {
	if err := s.Vault.Unlock(ctx); err != nil { // any keyring prompt comes before the locks
		return err
	}
	for _, name := range []string{min(a, b), max(a, b)} {
		unlock, err := s.Lock(ctx, name)
		if err != nil {
			return err
		}
		defer unlock()
	}
	return work()
}

func (s *Store) renameLocked(ctx context.Context, from, to string) error {
	state, err := s.Writable(ctx, from)
	if err != nil {
		return err
	}
	if s.IsTaken(to) {
		return NameTaken()
	}
	hasSecrets := s.hasSecretsFile(from) || s.Unsaved(from) != nil
	if hasSecrets {
		if err := s.copySecrets(state.Record, to); err != nil {
			return err
		}
	}
	if err := atomicfile.Rename(s.SettingsPath(from), s.SettingsPath(to)); err != nil {
		if hasSecrets {
			_ = atomicfile.Remove(s.Vault.Path(to)) // a copy that stays is pointed out
		}
		return cannotRename(err)
	}
	_ = s.removeSecrets(from) // likewise
	s.forget(from, to)
	return nil
}

func (s *Store) copySecrets(r account.Record, to string) error {
	if err := s.Vault.SetAside(to); err != nil { // left by an account whose settings file was deleted by hand
		return err
	}
	// A new history makes it later than whatever a running app remembers of an earlier account of that name.
	r.History = account.History{}.Next(r.LoginID(), s.Opener.Clock.Now())
	sealed, err := s.sealRecord(to, r)
	if err != nil {
		return err
	}
	if err := atomicfile.WriteAll(sealed); err != nil {
		return cannotWrite(err)
	}
	return nil
}

func (s *Store) moveSecrets(from, to string) error {
	if !s.isStray(from) || s.hasSecretsFile(to) {
		return NameTaken()
	}
	r, err := s.readRecord(from)
	if err != nil {
		return err
	}
	if err := s.copySecrets(r, to); err != nil {
		return err
	}
	_ = s.removeSecrets(from) // a copy that stays is pointed out
	s.forget(from, to)
	return nil
}

func cannotRename(err error) error {
	return flows.Failed.New("the account cannot be renamed", "check the folder's permissions").Wrapping(err)
}

func (s *Store) hasSecretsFile(name string) bool {
	_, err := os.Lstat(s.Vault.Path(name))
	return isFileName(name) && err == nil
}

// isStray reports whether there is a secrets file of this name, and no settings file.
func (s *Store) isStray(name string) bool { return s.hasSecretsFile(name) && !s.Exists(name) }

// secretsNames lists the secrets files. Reading an account says what is wrong with their folder.
func (s *Store) secretsNames() []string {
	files, _ := os.ReadDir(s.Vault.Dir())
	var names []string
	for _, file := range files {
		if name, ok := strings.CutSuffix(file.Name(), ".age"); ok && isFileName(name) {
			names = append(names, name)
		}
	}
	return names
}

func (s *Store) pointOutStray(name string) {
	title := strayFile(name) + ". If you renamed the account's file by hand, run: tokenctl rename " + name + " NEW. " +
		"To delete the secrets, run: tokenctl remove " + name
	s.log.Emit(activity.Event{Kind: activity.Notice, Account: name, Title: title})
}

func strayFile(name string) string {
	return "the file " + filepath.Join("secrets", name+".age") + " belongs to no account"
}

// StrayWarnings are for an account without a secrets file, which may have been renamed by hand. It does no I/O.
func (s *Store) StrayWarnings(state *account.State) []string {
	if state.Record.Version != 0 || state.RecordErr != nil {
		return nil
	}
	var warnings []string
	for _, name := range s.namesWhere(func(e *entry) bool { return e.stray }) {
		warnings = append(warnings, strayFile(name)+"; if this account used to be "+name+
			", rename it to "+name+" to get its secrets and login back")
	}
	slices.Sort(warnings)
	return warnings
}
