package accounts

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

func TestATrustedCertificateGivesCurlItsKeyAndARefusedOneIsStoredWithTheFailure(t *testing.T) {
	t.Parallel()
	var requests atomic.Int32
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(out http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		fmt.Fprint(out, `{"access_token": "a-token-that-works", "expires_in": 3600}`)
	}))
	server.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	server.StartTLS()
	defer server.Close()

	w := offlineWorld(t)
	ok(t, w.Add(w.ctx, Definition{Name: "tls", Provider: oauth2.Provider(), Settings: flows.Settings{
		"grant": "client_credentials", "client_id": "c", "token_url": server.URL,
	}}))
	ok(t, w.Set(w.ctx, "tls", flows.Settings{"trusted_certificate": fmt.Sprintf("%x", sha256.Sum256(server.Certificate().Raw))}))
	ok(t, w.tryLogin("tls"))
	fingerprint := w.expect("tls", Ready).Settings.List("trusted_certificate")[0]

	key := sha256.Sum256(server.Certificate().RawSubjectPublicKeyInfo)
	equal(t, "key", must(w.Connection(w.ctx, "tls", server.URL+"/a")).ServerKey, base64.StdEncoding.EncodeToString(key[:]))
	equal(t, "requests", requests.Load(), 1)

	ok(t, w.Set(w.ctx, "tls", flows.Settings{"trusted_certificate": ""}))
	fails(t, w.Refresh(w.ctx, "tls"), flows.Passing, "is not trusted", fingerprint)
	stored := must(w.Account(w.ctx, "tls")).Problem
	equal(t, "remedy", stored.Remedy, flows.TrustCertificate)
	equal(t, "fingerprint", stored.Certificate.Fingerprint, fingerprint)
}
