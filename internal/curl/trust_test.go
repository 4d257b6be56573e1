//go:build unix

package curl_test

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/curl"
)

func TestRealCurlAcceptsTheTrustedKeyAndNoOther(t *testing.T) {
	t.Parallel()
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "served") }))
	server.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	server.StartTLS()
	defer server.Close()
	hash := func(key []byte) string {
		sum := sha256.Sum256(key)
		return base64.StdEncoding.EncodeToString(sum[:])
	}
	for key, want := range map[string]string{
		hash(server.Certificate().RawSubjectPublicKeyInfo): "served",
		hash([]byte("another key")):                        "curl: (90)", // the key does not match
		"":                                                 "curl: (60)", // the usual checks fail
	} {
		signed := bearer(flows.Get(server.URL))
		signed.Connection = accounts.Connection{Trusting: true, ServerKey: key}
		command, err := curl.Command(signed, curl.POSIX)
		if err != nil {
			t.Fatal(err)
		}
		program := exec.CommandContext(t.Context(), "sh", "-c", command)
		program.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + t.TempDir()}
		out, _ := program.CombinedOutput() // the output tells the failure
		if !strings.Contains(string(out), want) {
			t.Errorf("%s\n%s", command, out)
		}
		if strings.Contains(command, "--insecure") != strings.Contains(curl.Note(signed.Connection, nil), "--insecure") {
			t.Errorf("the note does not fit %s", command)
		}
	}
}

func TestAnHTTPSProxyGetsTheAuthoritiesOrItsOwnKey(t *testing.T) {
	signed := bearer(flows.Get("https://api.example/"))
	signed.TLS.CA = "/ca.pem"
	signed.Connection = accounts.Connection{Proxy: "https://proxy.example:443", HTTPSProxy: true, ProxyKey: "a2V5"}
	command, err := curl.Command(signed, curl.POSIX)
	const want = "--cacert '/ca.pem' --proxy-cacert '/ca.pem' --proxy-insecure --proxy-pinnedpubkey 'sha256//a2V5'"
	if err != nil || !strings.HasSuffix(command, want) {
		t.Errorf("got %s, %v", command, err)
	}
}
