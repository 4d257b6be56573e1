package vault

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func contents(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	ok(t, err)
	return data
}

func offersReset(err error) bool { return err != nil && flows.AsError(err).Remedy == flows.ResetVault }

func TestALostKeyFileIsRebuiltFromTheEntryThatOpensTheSecrets(t *testing.T) {
	for name, c := range map[string]struct {
		harm    func(path string) error
		backups int
	}{
		"deleted": {os.Remove, 0},
		"empty":   {func(path string) error { return os.Truncate(path, 0) }, 0},
		"cut":     {func(path string) error { return os.Truncate(path, 40) }, 1},
	} {
		keyring := &MemoryKeyring{}
		v, other := open(t.TempDir(), keyring), open(t.TempDir(), keyring)
		write(t, other, "a-stray")
		write(t, v, "b")
		write(t, v, "c")
		ok(t, os.Rename(other.Path("a-stray"), v.Path("a-stray")))
		before := contents(t, v.keyPath())
		ok(t, c.harm(v.keyPath()))

		reads(t, open(v.dir, keyring), "b")
		backups, _ := filepath.Glob(v.keyPath() + ".old-*")
		if after := contents(t, v.keyPath()); !bytes.Equal(after, before) || len(backups) != c.backups {
			t.Errorf("%s: the key file is now %s, with the backups %q", name, after, backups)
		}
	}
}

func TestAnOpenVaultPutsItsKeyFileBackWithoutAKeyring(t *testing.T) {
	v := open(t.TempDir(), nil)
	v.UsePassphrase("correct horse")
	write(t, v, "a")
	before := contents(t, v.keyPath())
	ok(t, os.Remove(v.keyPath()))
	reads(t, v, "a")
	if after := contents(t, v.keyPath()); !bytes.Equal(after, before) {
		t.Errorf("the key file is now %s", after)
	}
}

// A closedKeyring has entries that it cannot list.
type closedKeyring struct {
	Keyring
	err error
}

func (k closedKeyring) list(bool) ([]string, error) { return nil, k.err } //nolint:unparam // the interface needs the result

func TestWithoutAKeyFileAResetIsOfferedOnlyIfTheKeyIsKnownToBeGone(t *testing.T) {
	for name, c := range map[string]struct {
		keyring    Keyring
		passphrase string
		want       error
	}{
		"no entry":               {&MemoryKeyring{}, "", ErrDamaged},
		"locked":                 {closedKeyring{err: errStillLocked}, "", ErrKeyringLocked},
		"no keyring":             {closedKeyring{err: ErrNoKeyring}, "", ErrNoKeyring},
		"no collection":          {closedKeyring{err: errNoCollection}, "", ErrNoKeyring},
		"passphrase, no keyring": {closedKeyring{err: ErrNoKeyring}, "correct horse", ErrDamaged},
	} {
		first := open(t.TempDir(), &MemoryKeyring{})
		write(t, first, "a")
		ok(t, os.Remove(first.keyPath()))
		v := open(first.dir, c.keyring)
		v.UsePassphrase(c.passphrase)
		err := v.Prepare(t.Context())
		_, absent := os.Stat(v.keyPath())
		if !errors.Is(err, c.want) || offersReset(err) != errors.Is(c.want, ErrDamaged) || absent == nil {
			t.Errorf("%s: got %v, and of the key file %v", name, err, absent)
		}
	}
}

func TestAKeyFileThatCannotBeReadForAMomentCostsNoPrompt(t *testing.T) {
	keyring := &moodyKeyring{answer: func() error { return nil }}
	v := open(t.TempDir(), keyring)
	write(t, v, "a")
	keyring.answer = func() error { return errors.New("it prompted") }
	ok(t, os.Rename(v.keyPath(), v.keyPath()+".away"))
	ok(t, os.Mkdir(v.keyPath(), 0o700))
	if err := v.Unlock(t.Context()); err == nil || offersReset(err) {
		t.Errorf("got %v", err)
	}
	ok(t, os.Remove(v.keyPath()))
	ok(t, os.Rename(v.keyPath()+".away", v.keyPath()))
	reads(t, v, "a")
}

func TestAnOpenVaultKeepsItsKeyWhileNeitherKeyFileNorSecretsCanBeRead(t *testing.T) {
	v := open(t.TempDir(), &MemoryKeyring{})
	v.UsePassphrase("correct horse")
	write(t, v, "a")
	ok(t, os.Remove(v.keyPath()))
	ok(t, os.Rename(v.Path("a"), v.Path("a")+".away"))
	ok(t, os.Mkdir(v.Path("a"), 0o700))
	if err := v.Unlock(t.Context()); err == nil || offersReset(err) {
		t.Errorf("got %v", err)
	}
	ok(t, os.Remove(v.Path("a")))
	ok(t, os.Rename(v.Path("a")+".away", v.Path("a")))
	reads(t, v, "a")
}
