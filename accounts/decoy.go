package accounts

import (
	"context"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/decoy"
	"github.com/tokentray/tokentray/flows"
)

// A CredentialChoice says which credential a request goes out with.
type CredentialChoice string

// The choices, spelled as tokenctl takes them. All but the first need no login, and never change one.
const (
	OwnCredential    CredentialChoice = "own"
	NoCredential     CredentialChoice = "none"   // an Authorization header of the request goes as it is
	BrokenCredential CredentialChoice = "broken" // well formed and wrong
)

// stateWith returns the account as it signs with a choice of credential.
func (m *Manager) stateWith(ctx context.Context, name string, choice CredentialChoice) (*account.State, error) {
	if choice == OwnCredential {
		return m.refresher.Fresh(ctx, name)
	}
	s, err := m.store.Read(ctx, name)
	switch {
	case err != nil:
		return nil, err
	case s.Problem != nil:
		return nil, s.Problem
	case choice == NoCredential:
		return decoy.Without(s), nil
	case choice == BrokenCredential:
		return decoy.Broken(ctx, s)
	}
	return nil, flows.Invalid.New("the choice of credential is not known", "use own, none or broken")
}
