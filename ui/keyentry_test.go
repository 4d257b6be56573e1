package ui

import (
	"encoding/base64"
	"os"
	"path/filepath"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth1"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

func TestAKeyIsLoadedFromAPKCS12File(t *testing.T) {
	u := newUser(t)
	encoded, err := os.ReadFile("../flows/internal/keyfile/testdata/current.p12.base64")
	u.must(err)
	file, err := base64.StdEncoding.DecodeString(string(encoded))
	u.must(err)
	path := filepath.Join(t.TempDir(), "signing.p12")
	u.must(os.WriteFile(path, file, 0o600))
	settings := flows.Settings{"client_id": "consumer", "client_secret": "not needed for long"}
	u.must(u.other.Manager.Add(u.Context(), accounts.Definition{Name: "cards", Provider: oauth1.Provider(), Settings: settings}))

	u.start(Options{}).taps("Edit")
	u.chooses("Signature method", "RSA-SHA256")
	u.sees("Browse…")
	key := control[*kit.Entry](u, "Private key")
	u.window().loadKey(path, key)
	u.until("the key", func() bool { return key.Text != "" })
	u.taps("Save and log in")
	u.sees("Private key password is missing")
	u.fills("Private key password", "open sesame")
	u.taps("Save and log in")
	u.awaitStatus("cards", accounts.Ready)
}

func TestAKeyKeepsItsMeaningInAnEntryOfOneLine(t *testing.T) {
	for key, want := range map[string]string{
		"-----BEGIN KEY-----\nAAAA\n-----END KEY-----\n":   "-----BEGIN KEY-----\nAAAA\n-----END KEY-----",
		"{\n  \"private_key\": \"-----BEGIN\\nAAAA\"\n}\n": `{"private_key":"-----BEGIN\nAAAA"}`,
	} {
		if got := keyFromOneLine(keyOnOneLine(key)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
