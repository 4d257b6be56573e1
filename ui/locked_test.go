package ui

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/internal/platform/tray"
)

// A moodyKeyring answers each call as it is told to, and not before. A nil passes the call on.
type moodyKeyring struct {
	vault.Keyring
	answers chan error
}

func (k moodyKeyring) Get(name string) (string, error) {
	if err := <-k.answers; err != nil {
		return "", err
	}
	return k.Keyring.Get(name)
}

type absentKeyring struct{}

func (absentKeyring) Get(string) (string, error) { return "", vault.ErrNoKeyring }
func (absentKeyring) Set(string, string) error   { return vault.ErrNoKeyring }

func TestEachFaultOfTheKeyringHasItsOwnScreen(t *testing.T) {
	u := newUser(t, "renteon")
	answers := make(chan error, 1)
	u.options.Keyring = moodyKeyring{u.options.Keyring, answers}
	u.launch(Options{}).sees("Waiting for the keyring")
	for _, fault := range []struct {
		err   error
		title string
	}{
		{errors.New("prompt dismissed"), "The keyring is locked"},
		{vault.ErrNoKeyring, "No keyring is available"},
		{vault.ErrKeyGone, "The key is gone"},
	} {
		answers <- fault.err
		u.sees(fault.title)
		u.seesIcon(tray.Attention)
		if offered := obstacleOf(fault.err).reset != ""; offered != errors.Is(fault.err, vault.ErrKeyGone) {
			t.Errorf("%s: starting over is offered: %v", fault.title, offered)
		}
		u.taps("Try again")
	}
	close(answers)
	u.sees("Coastline Cars bookings")
}

func TestStartingOverKeepsTheSettings(t *testing.T) {
	u := newUser(t, "renteon")
	u.options.Keyring = &vault.MemoryKeyring{}
	u.start(Options{}).sees("The key is gone")
	u.taps("Start over…")
	u.taps("Start over")
	u.sees("Coastline Cars bookings", "Secrets missing")
}

func TestAVaultFileThatCannotBeUsedSaysWhy(t *testing.T) {
	for content, title := range map[string]string{`{"version": 2}`: "TokenTray needs updating", "{": "The vault is damaged"} {
		u := newUser(t, "renteon")
		u.options.Keyring = &vault.MemoryKeyring{}
		u.must(os.WriteFile(filepath.Join(u.options.Dir, "vault.json"), []byte(content), 0o600))
		u.start(Options{}).sees(title)
	}
}

func TestWithoutAKeyringAPassphraseIsChosenAndLaterAskedFor(t *testing.T) {
	u := newUser(t)
	u.options.Keyring = absentKeyring{}
	u.start(Options{}).taps("Add account")
	u.picksProvider("renteon")
	u.fillsInRenteon("Cars")
	u.taps("Save")
	u.fills("Passphrase", "correct horse")
	second := u.fills("Repeat passphrase", "correct hose")
	u.taps("Use this passphrase")
	u.sees("The two are not the same.")
	second.SetText("correct horse")
	u.taps("Use this passphrase")
	u.awaitStatus("cars", accounts.SignedOut)

	later := newUser(t)
	later.options = u.options
	later.start(Options{}).sees("Unlock TokenTray")
	later.types("wrong")
	later.taps("Unlock")
	later.sees("That passphrase is wrong", "I have lost it…")
	later.fills("Passphrase", "correct horse")
	later.taps("Unlock")
	later.awaitStatus("cars", accounts.SignedOut)
}

func TestTheFirstLoginOfAHandWrittenAccountAsksForAPassphrase(t *testing.T) {
	u := newUser(t)
	u.options.Keyring = absentKeyring{}
	path := u.other.Manager.SettingsPath("public")
	u.must(os.MkdirAll(filepath.Dir(path), 0o700))
	u.must(os.WriteFile(path, []byte("provider = 'oauth2'\nclient_id = 'a'\nissuer = 'http://127.0.0.1:1'\n"), 0o600))
	u.start(Options{}).taps("Log in")
	u.sees("Choose a passphrase")
}
