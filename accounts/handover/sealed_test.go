package handover

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"filippo.io/age"
	"filippo.io/age/armor"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
)

const passphrase = "correct horse"

// cheaplySealed is an export with secrets for which scrypt takes no time.
func cheaplySealed(t *testing.T) (armored, binary string) {
	t.Helper()
	sealed, err := seal(export(withIssuedToken(), true), passphrase, 2)
	if err != nil {
		t.Fatal(err)
	}
	// The age command reads armor with this same strict reader.
	raw, err := io.ReadAll(armor.NewReader(bytes.NewReader(sealed)))
	if err != nil {
		t.Fatal(err)
	}
	return string(sealed), string(raw)
}

func TestSealedExportSurvivesTheJourney(t *testing.T) {
	armored, binary := cheaplySealed(t)
	forms := resaved(t, armored)
	forms["as written"], forms["binary"] = armored, binary
	forms["pasted in a mail"] = "  " + strings.ReplaceAll(armored, "\n", " \n\n  ")
	for form, text := range forms {
		t.Run(form, func(t *testing.T) {
			wantAccounts(t, mustRead(t, text, Options{Passphrase: passphrase}), map[string]flows.Settings{
				"shop": {"client_id": "ck", "client_secret": "hunter2", "allow_http": "true", "token": "?", "token_secret": "?"},
			})
		})
	}
}

func TestPassphraseErrorsHaveAWayOut(t *testing.T) {
	armored, _ := cheaplySealed(t)
	_, empty := ExportSecrets(withIssuedToken(), "")
	_, none := Read("in", []byte(armored), Options{})
	_, wrong := Read("in", []byte(armored), Options{Passphrase: "hunter2"})
	for _, c := range [][2]error{{empty, ErrNoPassphrase}, {none, ErrNoPassphrase}, {wrong, ErrWrongPassphrase}} {
		if !errors.Is(c[0], c[1]) || flows.AsError(c[0]).Next == "" {
			t.Errorf("got %v, want %v", c[0], c[1])
		}
	}
}

func TestNoPassphraseIsAskedForWhatNoneCouldOpen(t *testing.T) {
	armored, binary := cheaplySealed(t)
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		t.Fatal(err)
	}
	toKey, err := vault.Encrypt([]byte("version = 1"), identity.Recipient())
	if err != nil {
		t.Fatal(err)
	}
	wantRefusal(t, string(toKey), "encrypted to a key")
	wantRefusal(t, strings.Replace(binary, " 2\n", " 30\n", 1), "work factor above the limit of 20")
	wantRefusal(t, armored[:len(armored)/2], "damaged or cut short")
}

func TestDamagedContentIsNotBlamedOnThePassphrase(t *testing.T) {
	_, binary := cheaplySealed(t)
	_, err := Read("in", []byte(binary[:len(binary)-1]), Options{Passphrase: passphrase})
	if err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Error(err)
	}
}
