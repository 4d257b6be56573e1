package ui

import (
	"encoding/base64"
	"os"
	"path/filepath"
	"strings"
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
	entry := control[*kit.Entry](u, "Private key")
	key := newKeyEntry(u.window(), kit.NewSecretEntry(""), "")
	key.load(path)
	u.until("the key", func() bool { return key.value() != "" })
	u.pastes(entry, key.value())
	u.taps("Save and log in")
	u.sees("Private key password is missing")
	u.fills("Private key password", "open sesame")
	u.taps("Save and log in")
	u.awaitStatus("cards", accounts.Ready)
}

func TestAKeyEntryKeepsTheWholeKeyUntilItIsChanged(t *testing.T) {
	file := "{\n  \"private_key\": \"-----BEGIN\\n" + strings.Repeat("A", 4000) + "\"\n}"
	key := newKeyEntry(nil, kit.NewSecretEntry(""), file)
	if key.value() != file || len(key.entry.Text) > 100 {
		t.Errorf("the entry shows %d characters, and the key has %d", len(key.entry.Text), len(key.value()))
	}
	key.entry.Text = ""
	if key.value() != "" {
		t.Error("the key cannot be removed")
	}
}
