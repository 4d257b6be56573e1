package accounts

import (
	"errors"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/internal/base/backoff"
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

func TestAFaultThatLastsIsToldOnce(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"locks/asking", "secrets/.a.age.tmp/jam"} {
		simulate(t, func(t *testing.T, s *simulation) {
			s.enrol("a", "auth.invalid", &client{lifetime: 5 * time.Minute, password: "correct horse"})
			obstacle := filepath.Join(s.Dir(), path)
			ok(t, os.MkdirAll(filepath.Dir(obstacle), 0o700))
			ok(t, os.WriteFile(obstacle, nil, 0o600))
			var failures atomic.Int32
			s.Subscribe(func(e Event) {
				if e.Kind == Failure {
					failures.Add(1)
				}
			})
			s.run()
			time.Sleep(270 * time.Second)
			s.token("a")
			equal(t, "failures with "+path, failures.Load(), 1)
			equal(t, "needs attention", s.shown("a").NeedsAttention, true)

			ok(t, os.Remove(obstacle))
			time.Sleep(backoff.Longest + time.Second)
			s.allFresh("without " + path)
		})
	}
}
