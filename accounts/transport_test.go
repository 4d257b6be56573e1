package accounts

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

func inPEM(kind string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}

func TestCertificateFilesOpenAServerThatWantsBoth(t *testing.T) {
	t.Parallel()
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(out, `{"access_token": "for-%s"}`, r.TLS.PeerCertificates[0].Subject.CommonName)
	}))
	server.TLS, server.EnableHTTP2 = &tls.Config{ClientAuth: tls.RequireAnyClientCert}, true
	server.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	server.StartTLS()
	defer server.Close()

	w := offlineWorld(t)
	ok(t, w.Add(w.ctx, Definition{Name: "tls", Provider: oauth2.Provider(), Settings: flows.Settings{"grant": "client_credentials", "client_id": "c", "token_url": server.URL}}))
	key, template := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), &x509.Certificate{Subject: pkix.Name{CommonName: "ana"}}
	certPEM := inPEM("CERTIFICATE", must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)))
	keyPEM := inPEM("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key)))
	for name, text := range map[string]string{
		"ca.pem": "\uFEFF" + strings.ReplaceAll(inPEM("CERTIFICATE", server.Certificate().Raw), "\n", "\r\n"), "ca.der": string(server.Certificate().Raw),
		"cert.pem": certPEM, "key.pem": keyPEM, "both.pem": keyPEM + certPEM,
	} {
		ok(t, os.WriteFile(filepath.Join(w.Dir(), name), []byte(text), 0o600))
	}
	for _, c := range []struct{ ca, cert, key, complaint string }{
		{"", "both.pem", "", "set ca_file"},
		{"absent.pem", "both.pem", "", "ca_file cannot be read"},
		{"key.pem", "both.pem", "", "ca_file has no certificate"},
		{"ca.pem", "", "", "wants a client certificate"},
		{"ca.pem", "cert.pem", "", "not a usable pair"},
		{"ca.pem", "cert.pem", "absent.pem", "client_key_file cannot be read"},
		{"ca.pem", "cert.pem", "key.pem", ""},
		{"ca.der", filepath.Join(w.Dir(), "both.pem"), "", ""},
	} {
		ok(t, w.Set(w.ctx, "tls", flows.Settings{"ca_file": c.ca, "client_cert_file": c.cert, "client_key_file": c.key}))
		if err := w.tryLogin("tls"); c.complaint != "" {
			says(t, fmt.Sprint(err), c.complaint)
		} else {
			ok(t, err)
			equal(t, "token", w.token("tls"), "for-ana")
		}
	}
	equal(t, "path for curl", must(w.Sign(w.ctx, "tls", flows.Request{})).TLS.CA, filepath.Join(w.Dir(), "ca.der"))
}
