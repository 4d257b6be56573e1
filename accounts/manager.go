// Package accounts keeps logins alive: it stores accounts, logs them in, and hands out credentials
// that are fresh at that moment. Any number of processes may use one folder at once.
//
// The files are the truth. Every operation starts by reading its account from them; what the
// [Manager] remembers serves to draw lists, to plan refreshes, and to recognise an older secrets file
// that comes back. Only a [Relay] signs from it.
//
// Every change to an account is made under that account's lock, which excludes other goroutines and
// other processes, and starts by reading the account again. A refresh holds the lock from reading
// the refresh token until the new one is stored. So no refresh token is spent twice, a token is
// stored before it is seen, and a logout, edit or removal is never undone by a refresh that began
// earlier. The lock is not held while a person is in the browser.
//
// No token is spent before the account's file has been written and disk space is set aside for the
// next. If that write fails all the same in a program that has called [Manager.Run], the new token
// is handed out from memory, since the old one is already spent. That process keeps the lock
// against all others until the write succeeds, and [Account.Unsaved] is set.
//
// # Locks
//
// They are taken in this order, and an import takes several accounts' by name:
//
//  1. an account's lock: first this process's gate, then the file
//  2. the vault's turn at its key, then vault.lock
//  3. the mutex for reading one account's files
//  4. the mutex of one part, which is never held during I/O, a callback, or a call to another part
package accounts

import (
	"context"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/accounts/internal/login"
	"github.com/tokentray/tokentray/accounts/internal/receiver"
	"github.com/tokentray/tokentray/accounts/internal/refresh"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/accounts/internal/work"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/browser"
)

// Options are a [Manager]'s ties to the world. Dir and Keyring are required.
type Options struct {
	Dir        string
	Keyring    vault.Keyring
	Passphrase string
	Browser    func(page, command string) error // nil opens none
	Transport  http.RoundTripper                // nil for the network, with each account's certificates and proxy
	Now        func() time.Time                 // nil for the system's clock
}

// UserOptions returns the options for the user's own accounts, keyring and browser. It takes the
// passphrase out of the environment, where a browser that we start would inherit it.
func UserOptions() (Options, error) {
	const passphraseVariable = "TOKENTRAY_PASSPHRASE"
	options := Options{
		Dir: os.Getenv("TOKENTRAY_HOME"), Passphrase: os.Getenv(passphraseVariable),
		Keyring: vault.SystemKeyring{}, Browser: browser.Open,
	}
	if options.Dir == "" {
		config, err := os.UserConfigDir()
		if err != nil {
			return Options{}, flows.Invalid.New("there is no configuration folder", "set TOKENTRAY_HOME").Wrapping(err)
		}
		options.Dir = filepath.Join(config, "tokentray")
	}
	if dir, err := filepath.Abs(options.Dir); err == nil { // paths below it go into curl commands
		options.Dir = dir
	}
	return options, os.Unsetenv(passphraseVariable)
}

// A Manager is one process's handle on a folder of accounts. It is safe for concurrent use.
type Manager struct {
	options   Options
	clock     *clock.Clock
	log       *activity.Log
	work      *work.Group
	store     *store.Store
	refresher *refresh.Refresher
	logins    *login.Logins
	receivers *receiver.Receivers
}

// New returns a Manager without touching the disk or the keyring.
func New(options Options) *Manager {
	m := &Manager{options: options, clock: clock.New(options.Now), work: work.NewGroup()}
	m.log = activity.NewLog(m.clock.Now)
	v := vault.Open(options.Dir, options.Keyring, func() {
		m.log.Emit(activity.Event{Kind: activity.KeyringWait, Title: "Waiting for the keyring; it may be asking you to unlock it"})
	})
	v.UsePassphrase(options.Passphrase)
	m.store = store.New(account.Opener{Dir: options.Dir, Clock: m.clock, Transport: options.Transport}, v, m.log, func(gone string) {
		m.log.Forget(gone)
		m.logins.Forget(gone)
	})
	m.refresher = &refresh.Refresher{Store: m.store, Log: m.log, Clock: m.clock, Work: m.work}
	m.logins = login.New(m.store, m.log, m.work, options.Browser)
	m.receivers = receiver.New(m.store, m.log, m.logins, m.refresher)
	return m
}

// Now is the time by the Manager's clock.
func (m *Manager) Now() time.Time { return m.clock.Now() }

// Run loads the accounts and then keeps them alive until ctx ends: it refreshes logins ahead of
// expiry, follows changes to the files, and runs the receivers that are switched on. If the vault
// cannot be opened, [Manager.Snapshot] says why, and work begins after a [Manager.Load] that succeeds.
func (m *Manager) Run(ctx context.Context) {
	m.store.Stay()
	var parts sync.WaitGroup
	parts.Go(func() { m.store.Follow(ctx) })
	parts.Go(func() { m.store.Mend(ctx) })
	parts.Go(func() { m.receivers.Keep(ctx) })
	if m.options.Browser != nil {
		parts.Go(browser.RemoveLeftovers)
	}
	m.refresher.KeepFresh(ctx)
	parts.Wait()
}

// Close cancels logins, lets the refreshes finish that have asked their provider, and makes a last
// attempt to store what could not be stored so far. No login or refresh begins after it.
func (m *Manager) Close() error {
	m.work.Close()
	return m.store.Flush(context.Background())
}
