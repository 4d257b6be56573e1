package accounts

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/tokentray/tokentray/accounts/vault"
)

// longestNap bounds how late a wake from sleep or a change of the clock is noticed; timers see neither.
const longestNap = 15 * time.Second

// Run loads the accounts and then keeps them alive until ctx ends: it renews logins ahead of
// expiry, follows changes to the files, and runs the receivers that are switched on. If the vault
// cannot be opened, [Manager.Snapshot] says why, and work begins after a [Manager.Load] that succeeds.
func (m *Manager) Run(ctx context.Context) {
	m.resident.Store(true)
	var parts sync.WaitGroup
	parts.Go(func() { m.follow(ctx) })
	parts.Go(func() { m.keepReceivers(ctx) })
	parts.Go(func() { m.keepTrying(ctx) })
	m.keepFresh(ctx)
	parts.Wait()
}

// keepTrying goes back to the disk and the keyring when they have failed us.
func (m *Manager) keepTrying(ctx context.Context) {
	for {
		select {
		case <-time.After(longestNap):
		case <-ctx.Done():
			return
		}
		_ = m.Flush(ctx) // the account shows a warning for as long as this fails
		m.mu.Lock()
		vaultErr := m.vaultErr
		m.mu.Unlock()
		// Started at login, we may be up before the keyring is, or before the user is back at its
		// prompt. Asking an absent keyring prompts nobody, and a slow one is only waited for again.
		if errors.Is(vaultErr, vault.ErrNoKeyring) || errors.Is(vaultErr, vault.ErrKeyringSlow) {
			_ = m.Load(ctx) // the snapshot has the error
		}
	}
}
