package accounts

import (
	"context"

	"github.com/tokentray/tokentray/accounts/internal/login"
	"github.com/tokentray/tokentray/flows"
)

// A BrowserChoice says where one login opens. The zero value leaves that to the account's browser setting.
type BrowserChoice int

// The choices of browser.
const (
	// SeparateWindow is a Chrome, Edge or Chromium where nobody is logged in yet. Any redirect URI works there.
	SeparateWindow = BrowserChoice(login.SeparateWindow)
	// UsualBrowser is the user's own, in place of a separate window. The server is told to ask who logs in.
	UsualBrowser = BrowserChoice(login.UsualBrowser)
)

// LoginOptions change how [Manager.Login] involves the person.
type LoginOptions struct {
	NoBrowser bool
	Browser   BrowserChoice
	Show      func(flows.Prompt) // called when the person is needed; it must not block
	// Survey lets the provider first look at the server for settings, such as a login form's. They are stored with the login.
	Survey bool
}

// Login logs the account in, and returns once the credential is stored or the login has failed.
// It takes the place of a login of the same account that is still waiting.
func (m *Manager) Login(ctx context.Context, name string, options LoginOptions) error {
	return m.logins.Login(ctx, name, login.Options{
		NoBrowser: options.NoBrowser, Browser: login.Browser(options.Browser), Show: options.Show, Survey: options.Survey,
	})
}

// OpenLoginPage shows the page of the login that is waiting. If the browser cannot be opened the
// login goes on, and the account has a warning.
func (m *Manager) OpenLoginPage(name string) { m.logins.OpenPage(name) }

// Paste gives the login that is waiting the address that the browser landed on, or a verifier.
// After an error the login is still waiting.
func (m *Manager) Paste(name, text string) error {
	_, err := m.logins.Paste(name, text)
	return err
}

// CancelLogin ends the account's login in progress, if there is one.
func (m *Manager) CancelLogin(name string) { m.logins.Cancel(name) }

// Receive runs the account's receiver on 127.0.0.1 until ctx ends, whether or not it is switched
// on. An empty port means the account's. Once it is listening it calls ready with its address.
func (m *Manager) Receive(ctx context.Context, name, port string, ready func(url string)) error {
	return m.receivers.Serve(ctx, name, port, ready)
}
