package vault

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"path/filepath"
	"runtime/debug"
	"strings"

	"filippo.io/age"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
	"github.com/tokentray/tokentray/internal/base/lockfile"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

const (
	keyFileVersion = 1

	inKeyring      = "keyring"
	withPassphrase = "passphrase"

	startOver = "or start over with an empty vault, keeping the accounts' settings"
)

// workFactor is log2 of scrypt's N. One step below age's own, it takes 128 MiB and about a third of
// a second, which a script pays at every run. Tests lower it.
var workFactor = 17

// A keyFile says where the identity is.
type keyFile struct {
	Version int    `json:"version"`
	Kind    string `json:"kind"`
	// Recipient is the identity's public half. It also names the keyring's entry, so a folder can move.
	Recipient string `json:"recipient"`
	Identity  []byte `json:"identity,omitempty"` // an age file, for a passphrase
}

func (v *Vault) keyPath() string { return filepath.Join(v.dir, "vault.json") }

// Unlock fetches the identity, unless there is no vault yet and so nothing to read.
func (v *Vault) Unlock(ctx context.Context) error {
	_, err := v.unlock(ctx, user)
	return err
}

// UnlockQuietly is [Vault.Unlock] for a program that tries again by itself. Once the keyring has refused,
// as when its prompt was dismissed, it is asked only in ways that put up no prompt.
func (v *Vault) UnlockQuietly(ctx context.Context) error {
	_, err := v.unlock(ctx, background)
	return err
}

// Prepare is [Vault.Unlock] for writing: it makes the vault if there is none.
func (v *Vault) Prepare(ctx context.Context) error {
	if exists, err := v.unlock(ctx, user); exists || err != nil {
		return err
	}
	err := v.inTurn(ctx, func() error {
		return v.withLock(ctx, func() error { return v.create(ctx) })
	})
	if err != nil {
		return err
	}
	return v.Unlock(ctx)
}

// unlock reads the key file every time, to notice when another process has reset the vault.
func (v *Vault) unlock(ctx context.Context, by asker) (exists bool, err error) {
	before := v.identity.Load()
	key, err := v.readKeyFile()
	switch {
	case errors.Is(err, errKeyFileLost):
		return true, v.inTurn(ctx, func() error { return v.rebuild(ctx, by) })
	case err != nil: // the identity stays, so that a passing fault costs no prompt
		return false, err
	case key == nil:
		v.identity.CompareAndSwap(before, nil) // another goroutine may have made the vault just now
		return false, nil
	case v.holds(key):
		return true, nil
	}
	return true, v.inTurn(ctx, func() error {
		if v.holds(key) {
			return nil
		}
		identity, err := v.fetch(ctx, by, key)
		v.identity.Store(identity)
		v.opened = *key
		return err
	})
}

func (v *Vault) holds(key *keyFile) bool {
	identity := v.identity.Load()
	return identity != nil && identity.Recipient().String() == key.Recipient
}

func (v *Vault) inTurn(ctx context.Context, work func() error) error {
	select {
	case v.turn <- struct{}{}:
		defer func() { <-v.turn }()
		return work()
	case <-ctx.Done():
		return flows.Cancelled()
	}
}

// readKeyFile returns nil and no error where there is no vault. A damaged file without any secrets is none.
func (v *Vault) readKeyFile() (*keyFile, error) {
	key, err := v.parseKeyFile()
	if !errors.Is(err, errKeyFileLost) {
		return key, err
	}
	secrets, err := v.secretsFiles()
	if len(secrets) == 0 {
		return nil, err
	}
	return v.parseKeyFile() // another process may have made both just now
}

func (v *Vault) parseKeyFile() (*keyFile, error) {
	data, err := readFile(v.keyPath())
	var key keyFile
	malformed := json.Unmarshal(data, &key)
	_, mistyped := age.ParseX25519Recipient(key.Recipient)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, unreadable(err)
	case key.Version > keyFileVersion:
		return nil, Newer(v.keyPath())
	case malformed != nil, mistyped != nil, key.Kind != inKeyring && key.Kind != withPassphrase:
		return nil, errKeyFileLost
	}
	return &key, nil
}

// writeKeyFile keeps what is left of a damaged one as a backup.
func (v *Vault) writeKeyFile(key keyFile) error {
	data, err := json.MarshalIndent(key, "", "  ")
	if err != nil {
		return err
	}
	if remains, _ := readFile(v.keyPath()); len(remains) > 0 {
		if err := renameAsBackup(v.keyPath(), stamp()); err != nil {
			return err
		}
	}
	if err := atomicfile.Write(v.keyPath(), append(data, '\n')); err != nil {
		return cannotCreate(err)
	}
	return nil
}

func readFile(path string) ([]byte, error) {
	const largest = 64 << 20
	return textfile.ReadStored(path, largest)
}

var errUnreadable = errors.New("unreadable")

func unreadable(err error) error {
	failure := flows.Failed.New("the vault cannot be read", "check the folder's permissions").Wrapping(err)
	failure.Err = errors.Join(errUnreadable, err)
	return failure
}

// keyFileDamaged is for when the key is known to be nowhere else.
func (v *Vault) keyFileDamaged() error {
	return problem(flows.Failed, ErrDamaged, v.keyPath()+" is missing or damaged", "restore it from a backup, "+startOver).Offering(flows.ResetVault)
}

func parseIdentity(text string) (*age.X25519Identity, error) {
	return age.ParseX25519Identity(strings.TrimSpace(text))
}

func (v *Vault) fetch(ctx context.Context, by asker, key *keyFile) (*age.X25519Identity, error) {
	var text string
	var err error
	if key.Kind == withPassphrase {
		text, err = v.unwrap(key)
	} else {
		text, err = v.getFromKeyring(ctx, by, key.Recipient)
	}
	if err != nil {
		return nil, err
	}
	identity, err := parseIdentity(text)
	if err != nil || identity.Recipient().String() != key.Recipient {
		return nil, problem(flows.Failed, ErrKeyGone, "the stored key is not this vault's", "restore the keyring and the folder from the same backup, "+startOver).
			Offering(flows.ResetVault)
	}
	return identity, nil
}

// refused stands in for a passphrase that was wrong. It is empty, so that no new vault is made with
// it, and tells everybody who asks until the next one the same as it told the first.
var refused = new(string)

func (v *Vault) unwrap(key *keyFile) (string, error) {
	wrong := problem(flows.Failed, ErrWrongPassphrase, "the passphrase is wrong", "try again")
	passphrase := v.passphrase.Load()
	if passphrase == refused {
		return "", wrong
	}
	with, err := age.NewScryptIdentity(*passphrase)
	if err != nil {
		return "", problem(flows.Invalid, ErrNoPassphrase, "the vault is locked with a passphrase", "enter it").Offering(flows.GivePassphrase)
	}
	defer debug.FreeOSMemory() // scrypt's, which a program that stays would keep for minutes
	text, err := Decrypt(key.Identity, with)
	switch {
	case errors.As(err, new(*age.NoIdentityMatchError)):
		v.passphrase.CompareAndSwap(passphrase, refused) // unless the user has typed another by now
		return "", wrong
	case err != nil:
		return "", v.keyFileDamaged()
	}
	return string(text), nil
}

// withLock excludes the other processes that would write the key file.
func (v *Vault) withLock(ctx context.Context, work func() error) error {
	lock, err := lockfile.Take(ctx, filepath.Join(v.dir, "vault.lock"))
	if err != nil {
		return cannotCreate(err)
	}
	defer lock.Close()
	return work()
}

// create puts the identity in its place before the key file exists, so no crash leaves a vault
// whose key was never stored.
func (v *Vault) create(ctx context.Context) error {
	existing, err := v.readKeyFile()
	if existing != nil || errors.Is(err, errKeyFileLost) {
		return nil
	}
	if err != nil {
		return err
	}
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		return err
	}
	key, err := v.deposit(ctx, identity)
	if err != nil {
		return err
	}
	if err := v.writeKeyFile(key); err != nil {
		return err
	}
	v.identity.Store(identity)
	v.opened = key
	return nil
}

func (v *Vault) deposit(ctx context.Context, identity *age.X25519Identity) (keyFile, error) {
	key := keyFile{Version: keyFileVersion, Kind: inKeyring, Recipient: identity.Recipient().String()}
	if to, err := age.NewScryptRecipient(*v.passphrase.Load()); err == nil {
		defer debug.FreeOSMemory()
		to.SetWorkFactor(workFactor)
		key.Kind = withPassphrase
		key.Identity, err = Encrypt([]byte(identity.String()), to)
		return key, err
	}
	err := v.putInKeyring(ctx, key.Recipient, identity.String())
	if errors.Is(err, ErrNoKeyring) {
		cause := "there is no keyring here to guard the secrets"
		if errors.Is(err, errNoCollection) {
			cause = "the keyring has no collection in which to guard the secrets"
		}
		err = problem(flows.Invalid, ErrNewPassphrase, cause, "choose a passphrase for them").Offering(flows.GivePassphrase)
	} else if errors.Is(err, ErrKeyringLocked) {
		locked := *flows.AsError(err)
		locked.Next += ", or set TOKENTRAY_PASSPHRASE to do without it"
		err = &locked
	}
	return key, err
}

func cannotCreate(err error) error {
	return flows.Failed.New("the vault cannot be made", "check the disk's space and the folder's permissions").Wrapping(err)
}
