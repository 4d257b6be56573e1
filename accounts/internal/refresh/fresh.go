package refresh

import (
	"cmp"
	"context"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/accounts/internal/clock"
)

// usualMargin is how long a token must still be good for, unless that is over half its lifetime.
const usualMargin = time.Minute

// Lasting returns the account with a credential that is good for minValid more, or else a brand-new one.
func (r *Refresher) Lasting(ctx context.Context, name string, minValid time.Duration) (*account.State, error) {
	s, err := r.loggedIn(ctx, name)
	if err != nil {
		return nil, err
	}
	at := r.Clock.Read()
	tooShort := !s.Lasts(at, minValid) && (s.Refreshable() || !s.Credential(at).Expiry.Estimated)
	if tooShort || s.Reopened || s.Record.Unanswered {
		return r.refresh(ctx, s, due)
	}
	return s, nil
}

func (r *Refresher) loggedIn(ctx context.Context, name string) (*account.State, error) {
	s, err := r.Store.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	return s, s.Lapsed(r.Clock.Read())
}

// Fresh returns the account with a credential to hand out, and tells of any doubt about it.
func (r *Refresher) Fresh(ctx context.Context, name string) (*account.State, error) {
	s, err := r.loggedIn(ctx, name)
	if err != nil {
		return nil, err
	}
	if wantsRefresh(s, r.Clock.Read()) {
		refreshed, err := r.refresh(ctx, s, due)
		if err == nil || ctx.Err() != nil {
			return refreshed, err
		}
		var lapsed error
		if s, lapsed = r.loggedIn(ctx, name); lapsed != nil || !s.Serves(r.Clock.Read()) {
			return nil, err
		}
	}
	failure := r.Store.Stalled(name)
	if f := s.Record.LastFailure; failure == nil && f != nil {
		failure = f.Err()
	}
	if failure != nil {
		title := "The token still works, but could not be refreshed: " + failure.Error()
		r.Log.Emit(activity.Event{Kind: activity.Notice, Account: name, Title: title})
	} else if warning := s.ExpiryWarning(r.Clock.Read()); warning != "" {
		r.Log.Emit(activity.Event{Kind: activity.Notice, Account: name, Title: warning})
	}
	return s, nil
}

// FreshFrom is [Refresher.Fresh] for a caller that asks many times a second, and has read s a moment
// ago. It reads no file while s serves, and does not ask a provider that keeps failing at each call.
func (r *Refresher) FreshFrom(ctx context.Context, s *account.State) (*account.State, error) {
	const freeAttempts, pause = 3, 2 * time.Second
	switch at, f := r.Clock.Read(), s.Record.LastFailure; {
	case s.Problem != nil || s.Lapsed(at) != nil: // another process may have just put that right
	case !wantsRefresh(s, at):
		return s, nil
	case f != nil && !s.Reopened && !s.Serves(at) && f.Attempts >= freeAttempts && at.Now.Sub(f.At).Abs() < pause:
		return nil, cmp.Or(s.RefusedRefresh(), f.Err())
	}
	return r.Fresh(ctx, s.Name)
}

// wantsRefresh reports whether the provider is to be asked before the credential is handed out.
func wantsRefresh(s *account.State, at clock.Moment) bool {
	margin := max(min(usualMargin, s.Credential(at).Lifetime()/2), 0)
	return !s.Serves(at) || !s.Lasts(at, margin) && s.Refreshable() && !s.Record.LastFailure.BacksOff(at.Now)
}
