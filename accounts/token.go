package accounts

import (
	"context"
	"errors"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/refresh"
	"github.com/tokentray/tokentray/flows"
)

// Token returns a credential that is good now, refreshed first if it is about to expire. Unless the
// provider then says that the login has ended, the old one serves until it does expire.
func (m *Manager) Token(ctx context.Context, name string) (flows.Credential, error) {
	return m.credential(m.refresher.Fresh(ctx, name))
}

// TokenFor returns a credential that is good for minValid more, or else a brand-new one. An expiry
// that is only estimated refuses no credential that cannot be refreshed.
func (m *Manager) TokenFor(ctx context.Context, name string, minValid time.Duration) (flows.Credential, error) {
	return m.credential(m.refresher.Lasting(ctx, name, minValid))
}

func (m *Manager) credential(s *account.State, err error) (flows.Credential, error) {
	if err != nil {
		return flows.Credential{}, err
	}
	return s.Credential(m.clock.Read()), nil
}

// ErrNotRenewable is in the error of [Manager.Refresh] for a good login that has nothing to refresh it with.
var ErrNotRenewable = refresh.ErrNotRenewable

// Refresh replaces the account's credential now. It asks the provider even about a login that has ended.
func (m *Manager) Refresh(ctx context.Context, name string) error {
	return m.refresher.Refresh(ctx, name)
}

// Check asks the provider whether the login is good, and stores what it learns. A refused
// credential is refreshed and tried again. A refusal that is not the provider's word against the
// login is of kind [flows.Failed], and the login stays.
func (m *Manager) Check(ctx context.Context, name string) error { return m.refresher.Check(ctx, name) }

// Verify asks the provider about a login unless it has issued or accepted it in the last five minutes. It tries
// a secret that was changed, and otherwise is [Manager.Check] where there is a check that can tell. Replaced is
// true if the credential was refused, and a new one was accepted in its place.
func (m *Manager) Verify(ctx context.Context, name string) (replaced bool, err error) {
	return m.refresher.Verify(ctx, name)
}

// IDToken returns a credential whose ID token has not expired, which may happen before its access
// token does.
func (m *Manager) IDToken(ctx context.Context, name string) (flows.Credential, error) {
	expired := func(c flows.Credential) bool {
		return flows.Expiry{At: flows.UnverifiedClaims(c.IDToken).Time("exp")}.Passed(m.Now())
	}
	c, err := m.Token(ctx, name)
	if err == nil && expired(c) {
		if err = m.Refresh(ctx, name); err == nil || errors.Is(err, ErrNotRenewable) {
			c, err = m.Token(ctx, name)
		}
	}
	switch {
	case err != nil:
		return flows.Credential{}, err
	case c.IDToken == "":
		return flows.Credential{}, flows.Invalid.New("this login has no ID token", "add openid to the scope of an OpenID Connect account, and log in again")
	case expired(c):
		return flows.Credential{}, flows.LoginNeeded.New("the ID token has expired, and the provider gives a new one only at a login", "log in again")
	}
	return c, nil
}
