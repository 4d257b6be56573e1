package refresh

import (
	"context"
	"maps"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
)

// Verify asks the provider about a login, unless its word is recent or there is no way to ask. Replaced is
// true if the credential was refused, and a new one was accepted in its place.
func (r *Refresher) Verify(ctx context.Context, name string) (replaced bool, err error) {
	s, err := r.loggedIn(ctx, name)
	if err != nil {
		return false, err
	}
	// The tray app and tokenctl both try a new password. The second must see the verdict, or a wrong one is sent twice.
	if s.SignsWithPassword() && s.WantsCheck(r.Clock.Read()) {
		release, err := r.Store.TakeTurn(ctx, name)
		if err != nil {
			return false, err
		}
		defer release()
	}
	return r.verify(ctx, name)
}

func (r *Refresher) verify(ctx context.Context, name string) (replaced bool, err error) {
	s, err := r.loggedIn(ctx, name)
	if err != nil {
		return false, err
	}
	if s.WantsTrial() {
		_, err = r.refresh(ctx, s, due)
		return false, err
	}
	if s.Traits.MakesToken {
		s, err = r.Lasting(ctx, name, 0)
		if err != nil {
			return false, err
		}
	}
	if !s.WantsCheck(r.Clock.Read()) {
		return false, nil
	}

	found, err := r.examine(ctx, s)
	if err != nil {
		return false, err
	}
	if found.isUseless() {
		return false, r.Store.Change(ctx, name, func(s *account.State) error {
			return r.Store.Write(store.Update{Name: name, Record: s.WithoutCheck()})
		})
	}
	err = r.conclude(ctx, found)
	if now := r.Store.Last(name); now != nil && now.Unchecked() && !maps.Equal(now.Settings, found.state.Settings) {
		return r.verify(ctx, name) // the account was edited during the check
	}
	return found.renewed && found.verdict == nil, err
}

// isUseless reports whether the provider's own check cannot tell a good token from a dead one: the server has
// none after all, or it refuses even a new token, as Entra does with one that is meant for another API.
func (f finding) isUseless() bool {
	if f.verdict == nil || f.state.Settings["check_url"] != "" {
		return false
	}
	return flows.AsError(f.verdict).Field == "check_url" || f.renewed && flows.RefusalOf(f.verdict) == flows.RefusedRequest
}
