// Package demo makes a throwaway profile with an account for each vendor and two roles of a shop.
// The sandbox simulates them all, so the demo needs no keyring, network or registration.
package demo

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// tokenLifetime is short enough to watch a refresh happen.
const tokenLifetime = 2 * time.Minute

// A Demo is a profile and the servers that it talks to.
type Demo struct {
	Manager *accounts.Manager
	Sandbox *sandbox.Sandbox
}

// Start makes the profile. Its login pages open with browser, which may be nil.
func Start(ctx context.Context, browser func(page, command string) error) (*Demo, error) {
	box, err := sandbox.Start(sandbox.Options{TokenLifetime: tokenLifetime})
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "tokentray-demo-")
	if err != nil {
		box.Close()
		return nil, err
	}
	d := &Demo{Sandbox: box, Manager: accounts.New(accounts.Options{Dir: dir, Keyring: &vault.MemoryKeyring{}, Browser: browser})}
	if err := d.addAccounts(ctx); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *Demo) addAccounts(ctx context.Context) error {
	// Sensaru's redirect is fixed at registration, so its port has to be chosen now.
	// The gateway's must not be the usual one, which the user's own accounts may have.
	ports, err := freePorts(2)
	if err != nil {
		return err
	}
	d.Sandbox.Register(fmt.Sprintf("http://127.0.0.1:%d/callback", ports[0]))
	for _, account := range append(d.Sandbox.Demo(), d.Sandbox.Roles()...) {
		account.Settings["gateway"] = "true"
		if err := d.Add(ctx, account); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(d.Manager.Dir(), "preferences.toml"), fmt.Appendf(nil, "gateway_port = %d\n", ports[1]), 0o600)
}

func freePorts(n int) (ports []int, err error) {
	for range n {
		probe, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		defer probe.Close() // after the last, so that they differ
		ports = append(ports, probe.Addr().(*net.TCPAddr).Port)
	}
	return ports, nil
}

// Add puts one of the sandbox's accounts in the profile.
func (d *Demo) Add(ctx context.Context, account sandbox.Account) error {
	provider, err := catalog.Find(account.Provider)
	if err != nil {
		return err
	}
	settings := flows.Settings(account.Settings).With(flows.Settings{"label": account.Label})
	return d.Manager.Add(ctx, accounts.Definition{Name: account.Name, Provider: provider, Settings: settings})
}

// Login signs an account in, pressing Allow on its login page in the person's place.
func (d *Demo) Login(ctx context.Context, name string) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	return d.Manager.Login(ctx, name, accounts.LoginOptions{NoBrowser: true, Show: func(prompt flows.Prompt) {
		go func() {
			if err := d.allow(ctx, name, prompt); err != nil {
				cancel(err)
			}
		}()
	}})
}

func (d *Demo) allow(ctx context.Context, name string, prompt flows.Prompt) error {
	landing, err := sandbox.Approve(ctx, prompt.URL)
	if err != nil || prompt.Return == flows.ByItself {
		return err
	}
	if prompt.Return != flows.ByRedirect {
		return d.Manager.Paste(name, landing)
	}
	_, err = flows.Env{Transport: &http.Transport{DisableKeepAlives: true}, Now: time.Now}.Send(ctx, flows.Get(landing))
	return err
}

// Close stops the servers and deletes the profile.
func (d *Demo) Close() error {
	err := d.Manager.Close()
	d.Sandbox.Close()
	return errors.Join(err, os.RemoveAll(d.Manager.Dir()))
}
