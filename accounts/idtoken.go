package accounts

import (
	"context"
	"errors"

	"github.com/tokentray/tokentray/flows"
)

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
