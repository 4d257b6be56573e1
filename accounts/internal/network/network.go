// Package network makes an account's connections, with its certificates and through its proxy.
package network

import (
	"net/http"
	"path/filepath"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pasted"
)

// Files are the full paths of an account's certificate files; those it lacks are empty.
type Files struct{ CA, Cert, Key string }

// Settings say how an account connects. The zero value has no certificates, and the system's proxy.
type Settings struct {
	Files
	KeyPassword   string
	Trusted       string // as [flows.Fingerprints] stores it
	Proxy         string // as [flows.Proxy] stores it
	ProxyPassword string
}

// SettingsOf returns those of an account in the folder dir.
func SettingsOf(dir string, s flows.Settings) Settings {
	return Settings{
		Files:       Files{fullPath(dir, s["ca_file"]), fullPath(dir, s["client_cert_file"]), fullPath(dir, s["client_key_file"])},
		KeyPassword: s["client_key_password"], Proxy: s["proxy"], ProxyPassword: s["proxy_password"],
		Trusted: s["trusted_certificate"],
	}
}

// fullPath starts a relative path at the accounts' folder, which all processes agree on.
func fullPath(dir, path string) string {
	if path = pasted.FromHome(path); path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// RoundTrip sends one request over a connection of its own. Requests are minutes apart, a kept
// connection would not survive a laptop's sleep, and a replaced certificate file is used at once.
func (s Settings) RoundTrip(req *http.Request) (*http.Response, error) {
	t, err := s.newTransport(nil)
	if err != nil {
		return nil, flows.Unreachable(req.URL.Host, err, true)
	}
	return t.RoundTrip(req)
}
