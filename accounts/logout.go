package accounts

import (
	"context"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/accounts/internal/store"
)

// Logout forgets the account's tokens, then tells the provider if it has a way to be told. The
// warning says when it could not be told; the account is logged out all the same.
func (m *Manager) Logout(ctx context.Context, name string) (warning string, err error) {
	m.CancelLogin(name)
	var before *account.State
	err = m.store.Change(ctx, name, func(s *account.State) error {
		if s.Record.Login == nil {
			return nil
		}
		before = s
		return m.store.Write(store.Update{Name: name, Record: s.Record.WithoutLogin()})
	})
	if err != nil || before == nil {
		return "", err
	}
	m.log.Note(name, activity.Progress, "Logged out", "")
	return m.revoke(ctx, before), nil
}

// Remove deletes the account with its secrets, even if they cannot be read. The warning is that of
// [Manager.Logout].
func (m *Manager) Remove(ctx context.Context, name string) (warning string, err error) {
	m.CancelLogin(name)
	before, err := m.store.Remove(ctx, name)
	if before == nil {
		return "", err
	}
	return m.revoke(ctx, before), nil
}
