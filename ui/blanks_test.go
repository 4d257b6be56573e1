package ui

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/tokentray/tokentray/accounts"
)

func TestASecretThatWasLeftOutIsMissingUntilTheUserSaysThatThereIsNone(t *testing.T) {
	u := newUser(t).start(Options{})
	const export = "[accounts.a]\nprovider = 'oauth2'\nclient_id = 'app'\nissuer = 'https://localhost:1'\n" +
		"# Secrets left out of a: client_secret\n"
	path := filepath.Join(t.TempDir(), "team.toml")
	u.must(os.WriteFile(path, []byte(export), 0o600))
	u.drops(path)
	u.taps("Import 1 account")
	u.sees("Fill in the blanks", "Client secret")
	u.taps("Save and log in")
	u.sees("Secrets missing")
	u.taps("Fill in secrets")
	u.ticks("There is none")
	u.taps("Save")
	u.awaitStatus("a", accounts.SignedOut)
}

func TestANoteAboutAnAccountUsesThatAccountsLabels(t *testing.T) {
	u := newUser(t).start(Options{})
	const export = "[accounts.a]\nprovider = 'oauth2'\nclient_id = 'app'\nissuer = 'https://localhost:1'\n" +
		"# Secrets left out of a: client_secret\n" +
		"[accounts.b]\nprovider = 'renteon'\nclient_id = 'app'\nbase_url = 'https://localhost:1'\nusername = 'ada'\n"
	path := filepath.Join(t.TempDir(), "team.toml")
	u.must(os.WriteFile(path, []byte(export), 0o600))
	u.drops(path)
	u.sees("The export left out “Client secret”") // Renteon calls the same key “Secret”
}
