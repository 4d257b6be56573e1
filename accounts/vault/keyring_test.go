package vault

import (
	"context"
	"os"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// A moodyKeyring consults answer, which may block or fail, before every call.
type moodyKeyring struct {
	MemoryKeyring
	answer func() error
}

func (k *moodyKeyring) Get(name string) (string, error) {
	if err := k.answer(); err != nil {
		return "", err
	}
	return k.MemoryKeyring.Get(name)
}

func (k *moodyKeyring) Set(name, secret string) error {
	if err := k.answer(); err != nil {
		return err
	}
	return k.MemoryKeyring.Set(name, secret)
}

func TestASlowKeyringIsAnnouncedGivenUpOnAndPromptsOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir, slow := t.TempDir(), &moodyKeyring{answer: func() error { return nil }}
		var prompts, notices atomic.Int32
		write(t, Open(dir, slow, func() { t.Error("a quick keyring was announced") }), "a")
		slow.answer = func() error {
			prompts.Add(1)
			time.Sleep(keyringTimeout * 3 / 2)
			return nil
		}
		v := Open(dir, slow, func() { notices.Add(1) })
		impatient, cancel := context.WithTimeout(t.Context(), 2*keyringPatience)
		defer cancel()
		fails(t, v.Unlock(impatient), context.Canceled, "cancelled")
		fails(t, v.Prepare(t.Context()), ErrKeyringSlow, "unlock prompt")
		reads(t, v, "a")
		reads(t, v, "a")
		if prompts.Load() != 1 || notices.Load() != 3 {
			t.Errorf("%d prompts and %d notices, want 1 and 3", prompts.Load(), notices.Load())
		}
	})
}

// A promptingKeyring counts its prompts, all of which are dismissed.
type promptingKeyring struct {
	MemoryKeyring
	absent, locked bool
	prompts        int
}

func (k *promptingKeyring) Get(name string) (string, error) {
	if k.locked && !k.absent {
		k.prompts++
	}
	return k.peek(name)
}

func (k *promptingKeyring) peek(name string) (string, error) {
	switch {
	case k.absent:
		return "", ErrNoKeyring
	case k.locked:
		return "", errStillLocked
	}
	return k.MemoryKeyring.Get(name)
}

func TestTheBackgroundPromptsOnceAndStillNoticesAnUnlockedKeyring(t *testing.T) {
	dir, keyring := t.TempDir(), &promptingKeyring{}
	write(t, open(dir, keyring), "a")
	v := open(dir, keyring)
	keyring.locked = true
	for range 3 { // the keyring starts late, and then restarts
		keyring.absent = true
		fails(t, v.UnlockQuietly(t.Context()), ErrNoKeyring, "start it")
		keyring.absent = false
		fails(t, v.UnlockQuietly(t.Context()), ErrKeyringLocked, "unlock it")
	}
	if keyring.prompts != 1 {
		t.Errorf("the background prompted %d times", keyring.prompts)
	}
	fails(t, v.Unlock(t.Context()), ErrKeyringLocked, "unlock it")
	keyring.locked = false
	ok(t, v.UnlockQuietly(t.Context()))
	if keyring.prompts != 2 {
		t.Errorf("with the user's own try there were %d prompts", keyring.prompts)
	}
}

// A forgetfulKeyring reports success and stores nothing, as go-keyring does after a dismissed prompt.
type forgetfulKeyring struct{ MemoryKeyring }

func (*forgetfulKeyring) Set(string, string) error { return nil }

func TestNoVaultIsMadeForAKeyThatCannotBeReadBack(t *testing.T) {
	v := open(t.TempDir(), &forgetfulKeyring{})
	err := v.Prepare(t.Context())
	fails(t, err, ErrKeyringLocked, "did not store the key")
	if _, absent := os.Stat(v.keyPath()); absent == nil || offersReset(err) {
		t.Errorf("there is a key file, or a reset is offered: %v", err)
	}
}
