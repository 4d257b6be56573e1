// Package refresh gets an account a new credential without the user, on demand and ahead of time,
// and checks the one it has. What a failure means is for [account.Outcome] to say.
package refresh

import (
	"cmp"
	"context"
	"errors"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/accounts/internal/work"
	"github.com/tokentray/tokentray/flows"
)

// A Refresher has no state of its own: what it learns goes into the account's record, under the account's lock.
type Refresher struct {
	Store *store.Store
	Log   *activity.Log
	Clock *clock.Clock
	Work  *work.Group
}

// A reason is why a login is refreshed, which decides what may hold that up.
type reason int

const (
	due      reason = iota // the token has expired, or soon will
	rejected               // an API has answered 401, so the token is as good as expired
	asked                  // the user wants it: only Retry-After and a refused password stand in the way
)

// ErrNotRenewable is in the error of [Refresher.Refresh] for a good login that has nothing to refresh it with.
var ErrNotRenewable = flows.Failed.New("this login has nothing to refresh it with, and is still good", "to get a new one, log in again")

// Refresh replaces the account's credential now. It asks the provider even about a login that has ended.
func (r *Refresher) Refresh(ctx context.Context, name string) error {
	s, err := r.Store.Open(ctx, name)
	if err == nil {
		err = s.Unbound()
	}
	if err != nil {
		return err
	}
	switch f, lapsed := s.Record.LastFailure, s.Lapsed(r.Clock.Read()); {
	case s.Refreshable():
		_, err = r.refresh(ctx, s, asked)
	case s.EndedByCheck():
		_, err = r.recheck(ctx, s)
	case lapsed != nil:
		err = lapsed
	case f.Is(account.PasswordRefused), f.Is(account.Ended):
		err = f.Err()
	default:
		err = ErrNotRenewable
	}
	return err
}

// refresh replaces the credential that the caller has seen. Whoever gets the lock first asks the
// provider; those who waited share the result, good or bad.
func (r *Refresher) refresh(ctx context.Context, seen *account.State, why reason) (refreshed *account.State, err error) {
	if seen.Reopened && !seen.Refreshable() {
		return r.recheck(ctx, seen)
	}
	ctx, done := r.Work.Begin(ctx)
	defer done()
	if seen.Refresher() == nil && seen.RepeatsLogin() { // before the lock, so that others need not wait too
		if err := seen.AwaitNewCode(ctx, r.Log); err != nil {
			return nil, err
		}
	}
	var locked bool
	err = r.Store.Change(ctx, seen.Name, func(s *account.State) error {
		locked = true
		at := r.Clock.Read()
		if s.Problem != nil {
			return s.Problem
		}
		switch f, lapsed := s.Record.LastFailure, s.Lapsed(at); {
		case s.Unbound() != nil, lapsed != nil && why != asked:
			return lapsed
		case s.Record.LoginID() != seen.Record.LoginID() && s.Serves(at):
			refreshed = s
			return nil
		case f != nil && !f.IsSame(seen.Record.LastFailure), f.AskedToWait(at.Now):
			return f.Err()
		case !s.Refreshable():
			return flows.LoginNeeded.New("the login does not last that long, and cannot be refreshed", "log in again")
		case s.Refresher() == nil && f.HoldsPassword(at.Now) && why != asked:
			return f.Err()
		}
		refreshed, err = r.refreshLocked(ctx, s, why)
		return err
	})
	if !locked && ctx.Err() == nil {
		err = r.Store.Stall(seen.Name, err)
	}
	if err != nil {
		return nil, r.worded(seen.Name, why, err)
	}
	// A text editor takes no lock, so the settings may have changed in the meantime.
	if refreshed.Problem != nil {
		return nil, refreshed.Problem
	}
	return refreshed, refreshed.Unbound()
}

// worded returns the failure of a refresh, as a request for a login if that is the likely way out.
func (r *Refresher) worded(name string, why reason, err error) error {
	s := r.Store.Last(name)
	if s == nil || flows.KindOf(err) != flows.Failed || errors.Is(err, context.Canceled) {
		return err
	}
	if why != rejected && s.Serves(r.Clock.Read()) {
		return err
	}
	return cmp.Or(s.RefusedRefresh(), err)
}

func (r *Refresher) refreshLocked(ctx context.Context, s *account.State, why reason) (*account.State, error) {
	// Nothing is reported before it is stored: printing can block, or end the process.
	ctx, j := r.Log.Journal(ctx, s.Name, s.Secrets())
	j.Hold()

	var wasAsked bool
	var refreshErr error
	a := attempt{state: s, clock: r.Clock, why: why}
	refreshed, storeErr := r.Store.Spend(ctx, s, func(ctx context.Context) account.Record {
		wasAsked = true
		a.run(ctx)
		refreshErr = j.Error(a.err)
		return a.result(refreshErr)
	})
	if !wasAsked {
		return nil, storeErr
	}
	if a.loggedIn && storeErr == nil {
		s.RevokeReplaced(ctx, a.credential)
	}
	if err := j.Finish(cmp.Or(refreshErr, storeErr), "Refreshed the login", "Could not refresh the login"); err != nil {
		return nil, err
	}
	return refreshed, nil
}
