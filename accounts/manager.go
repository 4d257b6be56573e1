// Package accounts keeps logins alive: it stores accounts, logs them in, and hands out credentials
// that are fresh at that moment. Any number of processes may use one folder at once.
//
// The files are the truth. Every operation starts by reading its account from them; what the
// [Manager] remembers serves only to draw lists and to plan renewals.
//
// Every change to an account is made under that account's lock, which excludes other goroutines and
// other processes, and starts by reading the account again. A renewal holds the lock from reading
// the refresh token until the new one is stored. So no refresh token is spent twice, no token is
// seen before it is stored, and a logout, edit or removal is never undone by a renewal that began
// earlier. The lock is not held while a person is in the browser.
package accounts

import (
	"context"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/loopback"
	"github.com/tokentray/tokentray/internal/browser"
)

// Options are a [Manager]'s ties to the world. Dir and Keyring are required.
type Options struct {
	Dir        string
	Keyring    vault.Keyring
	Passphrase string
	Browser    func(page, command string) error // nil opens none
	Transport  http.RoundTripper                // nil for the network, with each account's TLS settings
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
	options Options
	vault   *vault.Vault
	clock   clock
	hub     loopback.Hub

	// resident is set in a program that stays, and so can keep a token that it cannot store.
	resident atomic.Bool
	// lifetime ends at Close.
	lifetime    context.Context
	endLifetime context.CancelFunc

	mu          sync.Mutex // guards what follows and the entries' marked fields; never held during I/O
	entries     map[string]*entry
	listed      bool // the settings of all accounts have been read
	loaded      bool // and their secrets too
	vaultErr    error
	subscribers []*subscriber
	working     int // renewals and logins under way
	idle        sync.Cond
}

// New returns a Manager without touching the disk or the keyring.
func New(options Options) *Manager {
	m := &Manager{options: options, entries: map[string]*entry{}}
	m.idle.L = &m.mu
	m.lifetime, m.endLifetime = context.WithCancel(context.Background())
	m.clock.wall = options.Now
	if options.Now == nil {
		m.clock.wall = time.Now
	}
	m.vault = vault.Open(options.Dir, options.Keyring, func() {
		m.emit(Event{Kind: KeyringWait, Title: "Waiting for the keyring; it may be asking you to unlock it"})
	})
	m.vault.UsePassphrase(options.Passphrase)
	return m
}

// Dir is the folder that holds the accounts.
func (m *Manager) Dir() string { return m.options.Dir }

// Now is the time by the Manager's clock.
func (m *Manager) Now() time.Time { return m.clock.read().now }

// UsePassphrase gives the passphrase for a vault that has asked for one.
func (m *Manager) UsePassphrase(passphrase string) { m.vault.UsePassphrase(passphrase) }

// Unlock opens the vault for reading. Every operation does so itself; calling it first separates
// the question of the passphrase from the rest.
func (m *Manager) Unlock(ctx context.Context) error { return m.vault.Unlock(ctx) }

// Prepare is [Manager.Unlock] for writing: it makes the vault if there is none.
func (m *Manager) Prepare(ctx context.Context) error { return m.vault.Prepare(ctx) }

// ResetVault sets every secret and token aside, for when their key is lost. The settings stay.
func (m *Manager) ResetVault(ctx context.Context) error {
	if err := m.vault.Reset(ctx); err != nil {
		return err
	}
	return m.Load(ctx)
}

// work marks something that [Manager.Close] cancels and then waits for, until done is called.
func (m *Manager) work(ctx context.Context) (_ context.Context, done func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.working++
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(m.lifetime, cancel)
	if m.lifetime.Err() != nil { // AfterFunc would get round to it too late
		cancel()
	}
	return ctx, func() {
		stop()
		cancel()
		m.mu.Lock()
		defer m.mu.Unlock()
		m.working--
		m.idle.Broadcast()
	}
}

// Close cancels logins, lets the renewals finish that have asked their provider, and makes a last
// attempt to store what could not be stored so far. No login or renewal begins after it.
func (m *Manager) Close() error {
	m.endLifetime()
	m.mu.Lock()
	for m.working > 0 {
		m.idle.Wait()
	}
	m.mu.Unlock()
	return m.Flush(context.Background())
}
