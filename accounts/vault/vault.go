// Package vault keeps secrets in files encrypted to one age identity.
//
// The identity lives in the OS keyring or, where there is none, in the vault's own file under a
// passphrase. The secrets themselves stay out of the keyring: Windows holds only 2,560 bytes an
// entry, and a keyring write is not atomic.
//
// Nothing that cannot be read is ever overwritten. The ways out, [Vault.SetAside] and
// [Vault.Reset], rename.
package vault

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"filippo.io/age"
	"github.com/rogpeppe/go-internal/robustio"

	"github.com/tokentray/tokentray/flows"
)

// What can be wrong with a vault. Each is found with [errors.Is] in a [flows.Error] that says more.
var (
	ErrNoKeyring       = errors.New("no keyring is running")
	ErrKeyringLocked   = errors.New("the keyring is locked")
	ErrKeyringSlow     = errors.New("the keyring does not answer")
	ErrKeyGone         = errors.New("the key is not in the keyring")
	ErrNoPassphrase    = errors.New("the vault needs its passphrase")
	ErrNewPassphrase   = errors.New("a new vault needs a passphrase")
	ErrWrongPassphrase = errors.New("wrong passphrase")
	ErrDamaged         = errors.New("damaged")
	ErrNewer           = errors.New("from a newer version")
)

func problem(kind flows.Kind, sentinel error, cause, next string) *flows.Error {
	return &flows.Error{Kind: kind, Cause: cause, Next: next, Err: sentinel}
}

// Newer reports a file that a later version of TokenTray wrote.
func Newer(path string) *flows.Error {
	return problem(flows.Invalid, ErrNewer, path+" is from a newer version of TokenTray", "update TokenTray; the file has not been touched")
}

// A Vault is the secrets of one folder. It is safe for concurrent use, but writers of one name must
// exclude each other.
type Vault struct {
	dir     string
	keyring Keyring
	waiting func()

	passphrase atomic.Pointer[string]
	identity   atomic.Pointer[age.X25519Identity]
	turn       chan struct{} // held while fetching or making the identity, so that there is one prompt

	// These are guarded by turn.
	conversation conversation
	opened       keyFile // the one that identity came from
}

// Open returns the vault in dir without touching the disk or the keyring. It calls waiting when the
// keyring keeps it waiting.
func Open(dir string, keyring Keyring, waiting func()) *Vault {
	v := &Vault{dir: dir, keyring: keyring, waiting: waiting, turn: make(chan struct{}, 1)}
	v.UsePassphrase("")
	return v
}

// UsePassphrase gives the passphrase for the next [Vault.Unlock]. A vault that is made while one is
// set uses it instead of the keyring.
func (v *Vault) UsePassphrase(passphrase string) { v.passphrase.Store(&passphrase) }

// Dir is the folder of the secrets files.
func (v *Vault) Dir() string { return filepath.Join(v.dir, "secrets") }

// Path is the file that holds name's secrets.
func (v *Vault) Path(name string) string { return filepath.Join(v.Dir(), name+".age") }

// Read decrypts name's file with an unlocked vault. It returns nil if there is no such file.
func (v *Vault) Read(name string) ([]byte, error) {
	sealed, err := robustio.ReadFile(v.Path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, flows.Failed.New("the secrets file cannot be read", "check its permissions").Wrapping(err)
	}
	identity := v.identity.Load()
	if identity == nil {
		return nil, locked()
	}
	data, err := Decrypt(sealed, identity)
	if err != nil || len(data) == 0 {
		return nil, v.Damaged(name)
	}
	return data, nil
}

// Damaged reports that name's file is of no use.
func (v *Vault) Damaged(name string) error {
	return problem(flows.Failed, ErrDamaged, v.Path(name)+" is damaged, or belongs to another vault",
		"restore it from a backup, or reset the secrets, which keeps a backup, and enter them again").Offering(flows.ResetSecrets)
}

// Seal encrypts data for a file at [Vault.Path], with a vault that [Vault.Prepare] has unlocked.
func (v *Vault) Seal(data []byte) ([]byte, error) {
	identity := v.identity.Load()
	if identity == nil {
		return nil, locked()
	}
	return Encrypt(data, identity.Recipient())
}

func locked() error { return flows.Passing.New("the vault is locked", "try again") }

// SetAside renames name's file, if there is one, so that the account can start over.
func (v *Vault) SetAside(name string) error { return renameAsBackup(v.Path(name), stamp()) }

// Reset renames the key file and every secrets file. The keyring's entry stays, so renaming them
// back undoes it.
func (v *Vault) Reset(ctx context.Context) error {
	return v.inTurn(ctx, func() error {
		suffix := stamp()
		if err := renameAsBackup(v.Dir(), suffix); err != nil {
			return err
		}
		v.identity.Store(nil)
		return renameAsBackup(v.keyPath(), suffix)
	})
}

func stamp() string { return time.Now().Format(".old-20060102-150405.000") }

func renameAsBackup(path, suffix string) error {
	if err := os.Rename(path, path+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return flows.Failed.New(path+" cannot be renamed", "check the folder's permissions").Wrapping(err)
	}
	return nil
}

// Encrypt returns data as an age file.
func Encrypt(data []byte, to age.Recipient) ([]byte, error) {
	var sealed bytes.Buffer
	w, err := age.Encrypt(&sealed, to)
	if err != nil {
		return nil, err
	}
	if _, err := w.Write(data); err != nil {
		return nil, err
	}
	err = w.Close()
	return sealed.Bytes(), err
}

// Decrypt returns the content of an age file.
func Decrypt(sealed []byte, with age.Identity) ([]byte, error) {
	r, err := age.Decrypt(bytes.NewReader(sealed), with)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}
