package store

import (
	"context"
	"path/filepath"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
	"github.com/tokentray/tokentray/internal/base/awake"
	"github.com/tokentray/tokentray/internal/base/lockfile"
)

const (
	// roomToGrow is the disk space, in bytes, that is set aside for tokens that are larger than the last.
	roomToGrow = 32 << 10
	// A program that is about to exit tries this often to store a reply, with this pause in between.
	lastTries = 10
	lastPause = 500 * time.Millisecond
)

// Spend calls ask, which trades a token for its successor, and stores the record that it returns. It
// calls ask only once it has shown that it can store the result. The caller holds the account's lock.
//
// While the provider is being asked, the file says so and this process holds a second lock. Whoever
// finds that mark without the lock knows that the reply was never stored, and does not trust the token.
func (s *Store) Spend(ctx context.Context, state *account.State, ask func(context.Context) account.Record) (*account.State, error) {
	name := state.Name
	asking, err := lockfile.Take(ctx, s.askingPath(name))
	if err != nil {
		return nil, s.Stall(name, lockError(err))
	}
	defer asking.Close()
	if err := s.prepareToSpend(state); err != nil {
		return nil, s.Stall(name, err)
	}

	// Once the provider has been asked, its answer is worth more than a quick exit.
	ctx, cancel := awake.WithTimeout(context.WithoutCancel(ctx), LongestHold)
	defer cancel()
	update := Update{Name: name, Record: ask(ctx)}
	update.Record.Refreshing = ""
	for tries := 1; ; tries++ {
		stored, err := s.Keep(update)
		if err == nil || s.Stays() || tries == lastTries || !s.Exists(name) {
			return stored, err
		}
		time.Sleep(lastPause)
	}
}

// prepareToSpend marks the file, and sets aside the disk space for the next one.
func (s *Store) prepareToSpend(state *account.State) error {
	marked := state.Record
	marked.Refreshing = marked.LoginID()
	if err := s.writeWithRoom(Update{Name: state.Name, Record: marked}); err != nil {
		return err
	}
	err := s.reserve(state.Name)
	if err != nil {
		_ = s.Write(Update{Name: state.Name, Record: state.Record}) // a mark that stays costs one early refresh
	}
	return err
}

// endStall writes the account, which ends its stall, if nothing that [Store.Spend] needs is missing any more.
func (s *Store) endStall(ctx context.Context, state *account.State) error {
	asking, err := lockfile.Take(ctx, s.askingPath(state.Name))
	if err != nil {
		return err
	}
	_ = asking.Close() // closing releases the lock, whatever it returns
	return s.writeWithRoom(Update{Name: state.Name, Record: state.Record})
}

// writeWithRoom writes nothing on a disk that has room for this write, and not for the next.
func (s *Store) writeWithRoom(u Update) error {
	if err := s.reserve(u.Name); err != nil {
		return err
	}
	return s.Write(u)
}

func (s *Store) reserve(name string) error {
	if err := atomicfile.Reserve(s.Vault.Path(name), roomToGrow); err != nil {
		return cannotWrite(err)
	}
	return nil
}

func (s *Store) askingPath(name string) string {
	return filepath.Join(s.locksDir(), "asking", name+".lock")
}

// isUnanswered reports whether a refresh of the record's login was begun, and ended without storing its result.
func (s *Store) isUnanswered(name string, r account.Record) bool {
	return r.Refreshing != "" && r.Refreshing == r.LoginID() && !lockfile.IsHeld(s.askingPath(name))
}
