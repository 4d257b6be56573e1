package accounts

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
)

// A brokenKeyring fails every call.
type brokenKeyring struct{ err error }

func (k brokenKeyring) Get(string) (string, error) { return "", k.err }
func (k brokenKeyring) Set(string, string) error   { return k.err }

func TestWhatCannotBeOpenedIsExplainedAndNeverOverwritten(t *testing.T) {
	t.Parallel()
	withKeyring := func(k vault.Keyring) func(*world) { return func(w *world) { w.options.Keyring = k } }
	overwrite := func(path, text string) func(*world) {
		return func(w *world) { ok(w.t, os.WriteFile(filepath.Join(w.Dir(), path), []byte(text), 0o600)) }
	}
	withoutKey := func(harm func(*world)) func(*world) {
		return func(w *world) {
			harm(w)
			w.options.Keyring = &vault.MemoryKeyring{}
		}
	}
	reseal := func(text string) func(*world) {
		return func(w *world) { overwrite("secrets/renteon.age", string(must(w.store.Vault.Seal([]byte(text)))))(w) }
	}
	for name, c := range map[string]struct {
		harm   func(*world)
		want   error
		wayOut string
	}{
		"keyring locked":     {withKeyring(brokenKeyring{errors.New("dismissed")}), vault.ErrKeyringLocked, "unlock it"},
		"keyring missing":    {withKeyring(brokenKeyring{vault.ErrNoKeyring}), vault.ErrNoKeyring, "start it"},
		"keyring emptied":    {withKeyring(&vault.MemoryKeyring{}), vault.ErrKeyGone, "start over"},
		"key file damaged":   {withoutKey(overwrite("vault.json", `{"version": 1, "ki`)), vault.ErrDamaged, "start over"},
		"key file mistyped":  {withoutKey(overwrite("vault.json", `{"version": 1, "kind": "keyring", "recipient": "age1x"}`)), vault.ErrDamaged, "start over"},
		"key file missing":   {withoutKey(func(w *world) { ok(w.t, os.Remove(filepath.Join(w.Dir(), "vault.json"))) }), vault.ErrDamaged, "start over"},
		"key file newer":     {overwrite("vault.json", `{"kind": [], "version": 2}`), vault.ErrNewer, "update TokenTray"},
		"secrets emptied":    {overwrite("secrets/renteon.age", ""), vault.ErrDamaged, "reset the secrets"},
		"secrets cut short":  {func(w *world) { ok(w.t, os.Truncate(w.store.Vault.Path("renteon"), 300)) }, vault.ErrDamaged, "reset the secrets"},
		"secrets not JSON":   {reseal("text"), vault.ErrDamaged, "reset the secrets"},
		"login without ID":   {reseal(`{"version": 1, "login": {}}`), vault.ErrDamaged, "reset the secrets"},
		"secrets newer":      {reseal(`{"login": 1, "version": 2}`), vault.ErrNewer, "update TokenTray"},
		"settings are newer": {overwrite("accounts/renteon.toml", "version = 2\nprovider = 'renteon'\n[new]\n"), vault.ErrNewer, "update TokenTray"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, "renteon")
			c.harm(w)
			m := w.other()
			w.untouched(func() {
				for operation, err := range map[string]error{
					"Token":      errOf(m.Token(w.ctx, "renteon")),
					"Login":      m.Login(w.ctx, "renteon", LoginOptions{}),
					"Logout":     errOf(m.Logout(w.ctx, "renteon")),
					"Remember":   m.Remember(w.ctx, "renteon", flows.Get("/")),
					"Set":        m.Set(w.ctx, "renteon", flows.Settings{"password": "new"}),
					"Definition": errOf(m.Definition(w.ctx, "renteon")),
					"Import":     m.Import(w.ctx, []Definition{w.offer("renteon", flows.Settings{"label": "new"})}, ImportOptions{Replace: true}),
				} {
					if !errors.Is(err, c.want) {
						t.Fatalf("%s: got %v", operation, err)
					}
					says(t, err.Error(), c.wayOut)
				}
				_ = m.Load(w.ctx)
			})
			shown := m.Snapshot().Err
			if shown == nil {
				shown = m.Snapshot().Accounts[0].Problem
			}
			equal(t, "the snapshot has it", errors.Is(shown, c.want), true)
		})
	}
}

func TestStartingOverKeepsTheSettingsAndTheOldFiles(t *testing.T) {
	t.Parallel()
	for name, reset := range map[string]func(*world) error{
		"vault": func(w *world) error {
			w.Manager = New(Options{Dir: w.Dir(), Keyring: &vault.MemoryKeyring{}})
			return w.ResetVault(w.ctx)
		},
		"secrets": func(w *world) error { return w.ResetSecrets(w.ctx, "renteon") },
	} {
		w := newWorld(t, "renteon")
		files := len(w.files())
		ok(t, reset(w))
		equal(t, "files after resetting the "+name, len(w.files()), files)
		equal(t, "secrets to fill in", len(w.expect("renteon", Invalid).MissingSecrets), 2)
		ok(t, w.Set(w.ctx, "renteon", w.definition("renteon", nil).Settings))
		w.login("renteon")
	}
}

func TestAnAccountCanBeRemovedWithoutItsKey(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon")
	w.options.Keyring = &vault.MemoryKeyring{}
	must(w.other().Remove(w.ctx, "renteon"))
	equal(t, "files", len(w.files()), 1)
}
