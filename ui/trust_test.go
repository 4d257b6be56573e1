package ui

import (
	"crypto/sha256"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

// newUntrustedServer issues tokens under a self-signed certificate for example.com.
func newUntrustedServer(t *testing.T) (address, fingerprint string) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"access_token": "a-token-that-works", "token_type": "Bearer", "expires_in": 3600}`)
	}))
	server.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	server.StartTLS()
	t.Cleanup(server.Close)
	return server.URL, strings.ReplaceAll(fmt.Sprintf("% X", sha256.Sum256(server.Certificate().Raw)), " ", ":")
}

func TestACertificateIsTrustedOnlyAfterTheQuestionAndTheLoginGoesOn(t *testing.T) {
	u := newUser(t)
	address, fingerprint := newUntrustedServer(t)
	earlier := strings.Repeat("AA:", 31) + "AA\n"
	u.must(u.other.Manager.Add(u.Context(), accounts.Definition{Name: "orders", Provider: oauth2.Provider(), Settings: flows.Settings{
		"grant": "client_credentials", "token_url": address, "client_id": "orders", "trusted_certificate": earlier,
	}}))
	u.start(Options{}).taps("Log in")
	u.sees("it is self-signed", "you can trust its certificate")
	u.doesNotSee(fingerprint)
	u.taps("Trust this certificate…")
	u.sees("example.com", fingerprint[:47], fingerprint[48:], "passwords and tokens", "already trusts a different certificate")
	u.taps("Cancel")
	if got := u.ordersSetting("trusted_certificate"); got != earlier {
		t.Fatalf("without consent, trusted_certificate is %q", got)
	}

	u.taps("Trust this certificate…")
	u.taps("Trust this certificate")
	u.awaitStatus("orders", accounts.Ready)
	if got := u.ordersSetting("trusted_certificate"); got != earlier+fingerprint+"\n" {
		t.Errorf("trusted_certificate is %q", got)
	}
}

func TestTrustingACertificateInTheRequestTabSendsTheRequest(t *testing.T) {
	u := loggedIn(t, "obp")
	address, fingerprint := newUntrustedServer(t)
	u.opensRequestPane().url.SetText(address)
	u.taps("Send")
	u.taps("Trust this certificate…")
	u.sees(fingerprint[:47])
	u.taps("Trust this certificate")
	u.sees("200 OK")
}

func TestTheCurlCommandForATrustedCertificatePinsItsKeyAndSaysSo(t *testing.T) {
	u := loggedIn(t, "obp")
	address, fingerprint := newUntrustedServer(t)
	u.must(u.other.Manager.Set(u.Context(), "obp", flows.Settings{"trusted_certificate": fingerprint}))
	u.opensRequestPane().url.SetText(address)
	command := u.copied(func() {
		u.taps("Copy as")
		u.picks("curl for bash")
	})
	if !strings.Contains(command, "--insecure --pinnedpubkey 'sha256//") {
		t.Errorf("the command is %s", command)
	}
	u.sees("accepts only the key of the certificate that you trust")
}
