package accounts

import (
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestEverySandboxAccountLivesAWholeLife(t *testing.T) {
	t.Parallel()
	for _, account := range newWorld(t).box.Accounts() {
		name := account.Name
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t)
			account := w.box.Account(name)
			w.add(name, nil)
			if account.Provider == "apikey" { // which is logged in from the start
				must(w.Logout(w.ctx, name))
			}
			w.expect(name, SignedOut)
			fails(t, errOf(w.Token(w.ctx, name)), flows.LoginNeeded, "not logged in")

			w.login(name)
			a := w.expect(name, Ready)
			if w.token(name) == "" && !a.Traits.PerRequest {
				t.Error("there is no token")
			}
			signed := must(w.other().Sign(w.ctx, name, flows.Request{URL: account.Probe}))
			if reply := sendSigned(signed); reply.Header.Get("DPoP-Nonce") == "" { // only a request of our own can learn that
				equal(t, "status of a signed request", reply.Status, http.StatusOK)
			}

			if err := w.Refresh(w.ctx, name); a.Renews {
				ok(t, err)
			} else if !errors.Is(err, ErrNotRenewable) {
				t.Errorf("Refresh: %v", err)
			}
			ok(t, w.Check(w.ctx, name))
			call, err := w.Call(w.ctx, name, flows.Request{URL: account.Echo + "/café x?q=a b", Body: "a=1&b=100%25"})
			ok(t, err)
			says(t, call.Reply.Text(), "POST", "a=1")

			equal(t, "warning of the logout", strings.TrimPrefix(must(w.Logout(w.ctx, name)), NotRevocable), "")
			w.expect(name, SignedOut)
			fails(t, errOf(w.other().Token(w.ctx, name)), flows.LoginNeeded, "not logged in")
			equal(t, "warning of the removal", must(w.Remove(w.ctx, name)), "")
			if _, err := w.Account(w.ctx, name); !errors.Is(err, ErrNoAccount) {
				t.Errorf("after the removal: %v", err)
			}
			equal(t, "files left, which is the vault's own", len(w.files()), 1)
		})
	}
}

func TestThePassphraseIsTakenOutOfTheEnvironment(t *testing.T) {
	t.Setenv("TOKENTRAY_HOME", "relative")
	t.Setenv("TOKENTRAY_PASSPHRASE", "correct horse")
	options := must(UserOptions())
	equal(t, "folder", options.Dir, must(filepath.Abs("relative")))
	equal(t, "passphrase", options.Passphrase, "correct horse")
	equal(t, "left for a browser to inherit", os.Getenv("TOKENTRAY_PASSPHRASE"), "")
}
