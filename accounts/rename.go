package accounts

import (
	"context"

	"github.com/tokentray/tokentray/accounts/internal/activity"
)

// Rename gives an account another name. It keeps its settings, secrets, login and local address. A login
// that is still waiting for the user is cancelled.
//
// If the settings file has already been renamed by hand, Rename moves the secrets that were left behind.
func (m *Manager) Rename(ctx context.Context, from, to string) error {
	if problem := CheckName(to); problem != nil {
		return problem
	}
	if err := m.store.Rename(ctx, from, to); err != nil {
		return err
	}
	m.CancelLogin(from)
	m.log.Note(to, activity.Progress, "Renamed from "+from, "")
	return nil
}
