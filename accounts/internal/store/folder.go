package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/settingsfile"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// ErrNoAccount is in the error for a name that no account has.
var ErrNoAccount = errors.New("no such account")

func (s *Store) settingsDir() string { return filepath.Join(s.Opener.Dir, "accounts") }

// SettingsPath is the file that holds an account's settings.
func (s *Store) SettingsPath(name string) string { return filepath.Join(s.settingsDir(), name+".toml") }

// Names lists the accounts in the folder, without opening the vault.
func (s *Store) Names() ([]string, error) {
	files, err := os.ReadDir(s.settingsDir())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, flows.Failed.New("the accounts cannot be listed", "check the folder's permissions").Wrapping(err)
	}
	var names []string
	for _, file := range files {
		if name, ok := strings.CutSuffix(file.Name(), ".toml"); ok && isFileName(name) && !file.IsDir() {
			names = append(names, name)
		}
	}
	return names, nil
}

// isFileName is looser than CheckName, so that a badly named file can be shown and removed.
// Editors keep their own files under a leading dot.
func isFileName(name string) bool {
	const longest = 240 // of a file system's 255 bytes, the rest is for extensions
	return name != "" && len(name) <= longest && name[0] != '.' && !strings.ContainsAny(name, `/\:`) && !strings.ContainsFunc(name, plain.IsControl)
}

// Exists is true in doubt, so that a folder that cannot be read is not taken for an empty one.
func (s *Store) Exists(name string) bool {
	if !isFileName(name) {
		return false
	}
	info, err := os.Stat(s.SettingsPath(name))
	return err == nil && !info.IsDir() || err != nil && !errors.Is(err, fs.ErrNotExist)
}

// IsTaken is false in doubt, so that writing gets to say what is wrong with the folder.
func (s *Store) IsTaken(name string) bool {
	_, err := os.Stat(s.SettingsPath(name))
	return isFileName(name) && err == nil
}

func (s *Store) noAccount(name string) error {
	err := &flows.Error{Kind: flows.Invalid, Cause: "there is no such account", Next: "choose another", Remedy: flows.ListAccounts, Err: ErrNoAccount}
	names, _ := s.Names()
	if near := flows.Nearest(strings.ToLower(name), names); near != "" {
		err.Next, err.Remedy = "did you mean "+near+"?", ""
	}
	return err
}

func (s *Store) readSettings(name string, before *settingsfile.File) (_ settingsfile.File, exists bool) {
	if !s.Exists(name) {
		return settingsfile.File{}, false
	}
	return settingsfile.Read(s.SettingsPath(name), name, before)
}

// errForeign is in the error for a secrets file that is another account's.
var errForeign = fmt.Errorf("another account's secrets: %w", vault.ErrDamaged)

// readRecord returns a record of version 0 if there is no file.
func (s *Store) readRecord(name string) (account.Record, error) {
	if err := textfile.RefuseSpecial(s.Vault.Path(name)); err != nil {
		return account.Record{}, flows.Failed.New("the secrets file cannot be read", "put the file back in its place").Wrapping(err)
	}
	data, err := s.Vault.Read(name)
	if data == nil {
		return account.Record{}, err
	}
	var r account.Record
	err = json.Unmarshal(data, &r)
	switch {
	case r.Version > account.RecordVersion:
		return account.Record{}, vault.Newer(s.Vault.Path(name))
	case err != nil, r.Version < 1, r.Login != nil && r.Login.ID == "":
		return account.Record{}, s.Vault.Damaged(name)
	case r.Account != name && s.Exists(r.Account): // otherwise both files were renamed by hand
		return account.Record{}, &flows.Error{
			Kind: flows.Failed, Err: errForeign, Remedy: flows.ResetSecrets,
			Cause: s.Vault.Path(name) + " has the secrets of the account " + r.Account,
			Next:  "put each file back in its place, or reset the secrets, which keeps a backup, and enter them again",
		}
	}
	return r, nil
}

func (s *Store) sealRecord(name string, r account.Record) (atomicfile.File, error) {
	r.Version = account.RecordVersion
	r.Account = name
	data, err := json.Marshal(r)
	if err == nil {
		data, err = s.Vault.Seal(data)
	}
	return atomicfile.File{Path: s.Vault.Path(name), Data: data}, err
}
