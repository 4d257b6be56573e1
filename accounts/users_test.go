package accounts

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/browser"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// addLike adds one more account with the settings of the sandbox's OAuth 2 account.
func (w *world) addLike(name string, changes flows.Settings) {
	w.t.Helper()
	d := w.definition("oauth2", changes)
	d.Name = name
	ok(w.t, w.Add(w.ctx, d))
}

// asksWho logs in, and reports whether the server was told to ask who logs in.
func (w *world) asksWho(name string) (bool, error) {
	w.t.Helper()
	prompt, wait := w.begin(w.ctx, name)
	get(must(sandbox.Approve(w.ctx, prompt.URL)))
	return strings.Contains(prompt.URL, "prompt=login"), wait()
}

func TestASecondAccountOfOneClientIsNeverSilentlyTheFirstUser(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.addLike("admin", flows.Settings{"scope": "openid email", "label": "The admin"})
	w.addLike("buyer", flows.Settings{"scope": "email openid offline_access"})
	w.addLike("reports", flows.Settings{"scope": "openid reports"})
	equal(t, "the first login asks", must(w.asksWho("admin")), false)
	w.Manager = w.other() // as tokenctl, which has read no other account
	equal(t, "a login for another scope asks", must(w.asksWho("reports")), false)
	equal(t, "the second login asks", must(w.asksWho("buyer")), true)

	says(t, strings.Join(w.expect("buyer", Ready).Warnings, "\n"), "the same user as “The admin”", browser.SeparateAdvice)
	equal(t, "warnings for another scope", len(w.expect("reports", Ready).Warnings), 0)
	ok(t, w.Load(w.ctx))
	equal(t, "warnings in the window", len(w.shown("buyer").Warnings), 1)
	must(w.Logout(w.ctx, "admin"))
	equal(t, "warnings once the other has logged out", len(w.shown("buyer").Warnings), 0)
}

func TestAnAccountThatExpectsItsUserMayShareThem(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	w.addLike("again", flows.Settings{"expected_user": w.expect("oauth2", Ready).Identity.User})
	w.login("again")
	equal(t, "warnings", len(w.expect("again", Ready).Warnings), 0)
}

func TestAnUnknownUserIsNotTakenForAnother(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	for _, name := range []string{"admin", "buyer"} {
		w.addLike(name, flows.Settings{"scope": "orders", "token_path": "refresh_token"}) // that one is no JWT
		w.login(name)
	}
	says(t, strings.Join(w.expect("buyer", Ready).Warnings, "\n"), "may be the same user as in “admin”", browser.SeparateAdvice)
}

func TestAfterTheWrongUserTheServerIsToldToAsk(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.addLike("buyer", flows.Settings{"expected_user": "buyer"})
	for _, want := range []bool{false, true} {
		asked, err := w.asksWho("buyer")
		equal(t, "asked", asked, want)
		equal(t, "remedy", flows.AsError(err).Remedy, flows.UseSeparateWindow)
		equal(t, "stored", w.expect("buyer", SignedOut).HasLogin, false)
	}
}

func TestWithoutAChromiumTheUsualBrowserLogsIn(t *testing.T) {
	t.Setenv("TOKENTRAY_CHROMIUM", filepath.Join(t.TempDir(), "absent"))
	w := newWorld(t)
	w.options.Browser = func(page, command string) error {
		equal(t, "command", command, "")
		says(t, page, "prompt=login")
		get(must(sandbox.Approve(w.ctx, page)))
		return nil
	}
	w.Manager = w.other()
	w.add("oauth2", flows.Settings{"browser": "separate"})
	equal(t, "remedy", flows.AsError(w.Login(w.ctx, "oauth2", LoginOptions{})).Remedy, flows.UseUsualBrowser)
	ok(t, w.Login(w.ctx, "oauth2", LoginOptions{Browser: UsualBrowser}))
}

func TestASeparateWindowIsImportedWithoutConsent(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	previews := must(w.Preview(w.ctx, []Definition{w.definition("oauth2", flows.Settings{"browser": "separate"})}))
	equal(t, "settings that need consent", len(previews[0].Local), 0)
}
