package accounts

import (
	"errors"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/accounts/vault"
)

func TestTheBackgroundSpendsNothingOnAFullDiskAndSaysSo(t *testing.T) {
	t.Parallel()
	simulate(t, func(t *testing.T, s *simulation) {
		c := &client{lifetime: time.Hour, password: "correct horse"}
		s.enrol("a", "auth.invalid", c)
		unjam := s.jam(s.store.Vault.Path("a"))
		s.run()
		time.Sleep(50 * time.Minute)
		shown := s.shown("a")
		equal(t, "status", shown.Status, Retrying)
		equal(t, "needs attention", shown.NeedsAttention, true)
		says(t, shown.Problem.Error(), "cannot be stored", "disk space")
		equal(t, "the old token serves", s.isLive(s.token("a")), true)
		s.locked(func() { equal(t, "requests", s.requests, 1) })

		unjam()
		time.Sleep(clock.LongestNap + time.Second)
		s.allFresh("once the disk has room")
		s.locked(func() { equal(t, "requests", s.requests, 2) })
		ok(t, s.other().Refresh(s.ctx, "a"))
		s.locked(func() { equal(t, "refusals", c.refusals, 0) })
	})
}

// A lateKeyring is one that can be made to fail or hang at first.
type lateKeyring struct {
	vault.Keyring
	first func() error
	asked atomic.Int32
}

func (k *lateKeyring) Get(name string) (string, error) {
	if k.asked.Add(1) == 1 {
		if err := k.first(); err != nil {
			return "", err
		}
	}
	return k.Keyring.Get(name)
}

func TestTheBackgroundAsksTheKeyringAgainUnlessTheUserSaidNo(t *testing.T) {
	t.Parallel()
	for want, first := range map[error]func() error{
		vault.ErrNoKeyring:     func() error { return vault.ErrNoKeyring },
		vault.ErrKeyringSlow:   func() error { time.Sleep(10 * time.Minute); return nil },
		vault.ErrKeyringLocked: func() error { return os.ErrPermission },
	} {
		simulate(t, func(t *testing.T, s *simulation) {
			s.enrol("a", "auth.invalid", &client{lifetime: time.Hour})
			keyring := &lateKeyring{Keyring: s.options.Keyring, first: first}
			s.options.Keyring = keyring
			s.Manager = s.other()
			s.run()
			equal(t, "error at first", errors.Is(s.Snapshot().Err, want), true)
			time.Sleep(2 * time.Hour)
			if errors.Is(want, vault.ErrKeyringLocked) {
				equal(t, "prompts", keyring.asked.Load(), 1)
				ok(t, s.Load(s.ctx))
				time.Sleep(time.Second)
			}
			equal(t, "accounts", len(s.Snapshot().Accounts), 1)
			s.allFresh("once the keyring answers")
		})
	}
}
