package accounts

import (
	"context"
	"net/http"
	"net/url"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/network"
	"github.com/tokentray/tokentray/flows"
)

// TLSFiles are the full paths of an account's certificate files; those it lacks are empty.
type TLSFiles struct{ CA, Cert, Key string }

// RoundTrip sends one request with these certificates and the system's proxy, over a connection of its own.
func (f TLSFiles) RoundTrip(req *http.Request) (*http.Response, error) {
	return network.Settings{Files: network.Files(f)}.RoundTrip(req)
}

// A Connection is what another program needs, besides the [TLSFiles], to connect as the account does.
type Connection struct {
	Proxy          string // [flows.SystemProxy], [flows.NoProxy], or an address without a password
	PKCS12         bool   // the client certificate is in that format
	PKCS12Password string
	HTTPSProxy     bool // ca_file or trusted_certificate is set, and holds for the proxy's own certificate too

	Trusting bool // trusted_certificate is set, and the server or the proxy uses TLS
	// ServerKey and ProxyKey are the SHA-256 hashes, in base64, of the public keys in certificates that
	// trusted_certificate names. Only [Manager.Connection] knows them.
	ServerKey, ProxyKey string
}

func connectionOf(s *account.State, address string) Connection {
	server := serverOf(address)
	c := Connection{Proxy: s.Network.ProxyFor(server.Hostname()), PKCS12: s.PKCS12}
	c.HTTPSProxy = (s.Network.CA != "" || s.Network.Trusted != "") && s.Network.HasHTTPSProxy(server)
	c.Trusting = s.Network.Trusted != "" && (server.Scheme == "https" || c.HTTPSProxy)
	if c.PKCS12 {
		c.PKCS12Password = s.Network.KeyPassword
	}
	return c
}

func serverOf(address string) *url.URL {
	server, err := url.Parse(flows.Origin(address))
	if err != nil {
		return &url.URL{}
	}
	return server
}

// Connection returns that of a request to address, with the keys that [Signed] lacks. If it is Trusting, this
// connects to see the certificates, and sends no request. When that fails, the rest comes with the error.
func (m *Manager) Connection(ctx context.Context, name, address string) (Connection, error) {
	s, err := m.store.Open(ctx, name)
	if err != nil {
		return Connection{}, err
	}
	c := connectionOf(s, address)
	if c.Trusting {
		c.ServerKey, c.ProxyKey, err = s.Network.TrustedKeys(ctx, serverOf(address))
	}
	return c, err
}

// MissingPasswords lists the keys of the passwords that the proxy and the client key of d, which must
// be clean, call for and lack. Unlike [Definition.MissingSecrets], they do not make an account invalid.
func (m *Manager) MissingPasswords(d Definition) []string {
	return network.SettingsOf(m.Dir(), d.Settings).MissingPasswords()
}

// proxy returns the scheme, host and port of d's own proxy, or "".
func (d Definition) proxy() string { return network.Settings{Proxy: d.Settings["proxy"]}.ProxyOrigin() }
