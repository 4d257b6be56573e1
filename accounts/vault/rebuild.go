package vault

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"filippo.io/age"

	"github.com/tokentray/tokentray/flows"
)

// errKeyFileLost says that there are secrets, and the key file is missing or of no use.
var errKeyFileLost = errors.New("the key file is lost")

// secretsFiles lists the vault's files, without the ones that were set aside.
func (v *Vault) secretsFiles() (paths []string, err error) {
	entries, err := os.ReadDir(v.Dir())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, unreadable(err)
	}
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".age") {
			paths = append(paths, filepath.Join(v.Dir(), entry.Name()))
		}
	}
	return paths, nil
}

// rebuild writes the key file again, for the identity that opens the secrets. That is the one that this
// process has already, or else one in the keyring.
func (v *Vault) rebuild(ctx context.Context, by asker) error {
	key := v.opened
	if held := v.identity.Load(); held == nil || !v.opensSecrets(held) {
		identity, err := v.searchKeyring(ctx, by)
		if err != nil {
			return err // the identity that we hold stays, since it may be the only copy
		}
		v.identity.Store(identity)
		key = keyFile{Version: keyFileVersion, Kind: inKeyring, Recipient: identity.Recipient().String()}
		v.opened = key
	}
	// The secrets can be read without the file, and the next unlocking tries again to write it.
	_ = v.withLock(ctx, func() error {
		if _, err := v.readKeyFile(); !errors.Is(err, errKeyFileLost) {
			return nil // another process was quicker
		}
		return v.writeKeyFile(key)
	})
	return nil
}

func (v *Vault) opensSecrets(identity *age.X25519Identity) bool {
	key, _ := v.bestOf([]string{identity.String()})
	return key != ""
}

// bestOf returns the key that opens most of the secrets files, or "". A file that has strayed in from
// another vault must not decide. The error says that some file could not be tried.
func (v *Vault) bestOf(keys []string) (best string, err error) {
	paths, err := v.secretsFiles()
	opens := map[string]int{}
	for _, path := range paths {
		sealed, readErr := readFile(path)
		if readErr != nil {
			err = unreadable(readErr)
			continue
		}
		for _, key := range keys {
			if isSealedFor(sealed, key) {
				opens[key]++
			}
			if opens[key] > opens[best] {
				best = key
			}
		}
	}
	return best, err
}

func isSealedFor(sealed []byte, key string) bool {
	identity, err := parseIdentity(key)
	if err == nil {
		_, err = Decrypt(sealed, identity)
	}
	return err == nil
}

func (v *Vault) searchKeyring(ctx context.Context, by asker) (*age.X25519Identity, error) {
	keyring, canList := v.keyring.(lister)
	if !canList {
		return nil, v.keyFileDamaged()
	}
	key, err := v.askKeyring(ctx, by, "list", func(mayPrompt bool) (string, error) {
		key, err := v.findKey(keyring, false)
		if key == "" && mayPrompt && !errors.Is(err, ErrKeyGone) {
			return v.findKey(keyring, true)
		}
		return key, err
	})
	switch {
	case err == nil:
		return parseIdentity(key)
	case errors.Is(err, ErrKeyGone), errors.Is(err, ErrNoKeyring) && v.hadPassphrase():
		return nil, v.keyFileDamaged()
	case errors.Is(err, ErrNoKeyring):
		cause := v.keyPath() + " is missing or damaged, and there is no keyring here in which to look for its key"
		return nil, problem(flows.Passing, ErrNoKeyring, cause, "restore the file from a backup, or work in your desktop session")
	}
	return nil, err
}

func (v *Vault) findKey(keyring lister, mayPrompt bool) (string, error) {
	keys, listErr := keyring.list(mayPrompt)
	key, readErr := v.bestOf(keys)
	if key != "" {
		return key, nil
	}
	return "", cmp.Or(listErr, readErr, ErrKeyGone)
}

// hadPassphrase reports whether there are signs that the key was in the lost file, and so never in a keyring.
func (v *Vault) hadPassphrase() bool {
	remains, _ := readFile(v.keyPath())
	return *v.passphrase.Load() != "" || strings.Contains(string(remains), withPassphrase)
}
