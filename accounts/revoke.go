package accounts

import (
	"cmp"
	"context"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
)

// NotRevocable starts the warning of [Manager.Logout] where no way to revoke the tokens is known.
// That is usual for many providers, and nothing has failed.
const NotRevocable = "logged out here, but no revocation address is known, so the tokens may work until they expire"

// revoke sends the tokens only to the servers that they were issued for.
func (m *Manager) revoke(ctx context.Context, s *account.State) (warning string) {
	if s.Record.Login == nil {
		return ""
	}
	revoker, revokes := s.Flow.(flows.Revoker)
	if s.Problem == nil && !revokes {
		return m.notRevocable(s)
	}
	err := cmp.Or(s.Problem, s.Unbound())
	if err == nil {
		ctx, j := m.log.Journal(ctx, s.Name, s.Secrets())
		err = j.Error(revoker.Revoke(ctx, s.Record.Login.Credential))
	}
	if err != nil {
		return "logged out here, but the tokens could not be revoked and may work until they expire: " + flows.AsError(err).What()
	}
	// A flow that discovers its addresses knows only now whether it had one.
	if flow, ok := revoker.(interface{ HasRevocationAddress() bool }); ok && !flow.HasRevocationAddress() {
		return m.notRevocable(s)
	}
	return ""
}

// notRevocable is "" if the login has left nothing behind that could still work.
func (m *Manager) notRevocable(s *account.State) string {
	login := s.Record.Login
	works := login.Credential.RefreshToken != "" || login.Credential.Token != "" && s.Serves(m.clock.Read())
	if login.Held || !works || s.Record.LastFailure.Is(account.Ended) {
		return ""
	}
	if _, unknown := s.File.Provider.Field("revoke_url"); unknown == nil {
		return NotRevocable + "; if the server has one, set revoke_url"
	}
	return NotRevocable
}
