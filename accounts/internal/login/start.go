package login

import (
	"cmp"
	"context"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/flows"
)

// start is the login of an account with [flows.Traits.StartsFrom]. It spends a refresh token, so it
// takes the care of a refresh: it holds the lock, finishes once it has begun, and keeps the
// successor whatever else fails.
func (ls *Logins) start(ctx context.Context, name string, j *activity.Journal) error {
	return ls.store.Change(ctx, name, func(s *account.State) error {
		refresher, refreshes := s.Flow.(flows.Refresher)
		if !refreshes || s.Traits.StartsFrom == "" {
			return cmp.Or[error](s.Problem, flows.Failed.New("the settings were changed during the login", "log in again"))
		}
		j.Add(s.Secrets()...)
		j.Hold()

		var refreshErr error
		_, storeErr := ls.store.Spend(ctx, s, func(ctx context.Context) (r account.Record) {
			r, refreshErr = spendStartingPoint(ctx, s, refresher)
			return r
		})
		return cmp.Or(refreshErr, storeErr)
	})
}

// spendStartingPoint returns the record to store, whether or not the refresh worked.
func spendStartingPoint(ctx context.Context, s *account.State, refresher flows.Refresher) (account.Record, error) {
	from := s.StartingPoint()
	c, err := refresher.Refresh(ctx, from)
	if err == nil {
		err = account.VetExpiry(c, s.Env.Now())
	}
	r := s.Record.Succeeded(s, c)
	if err == nil {
		r = r.WithLogin(s, c)
	} else if r.Login != nil && r.Login.Credential.RefreshToken == from.RefreshToken {
		r = r.Rotated(c.RefreshToken)
	}
	return r, err
}
