package ui

import (
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/flows"
)

func (u *user) secretOf(name string) string {
	u.Helper()
	d, err := u.other.Manager.Definition(u.Context(), name)
	u.must(err)
	return d.Settings["client_secret"]
}

// withRotatedSecret has three accounts that were logged in before their server changed the secret.
func withRotatedSecret(t *testing.T) *user {
	u, server := newUser(t), newPickyServer(t)
	for _, name := range []string{"admin", "buyer", "seller"} {
		server.add(u, name, flows.Settings{"client_auth": "post", "label": "Orders " + name})
		u.must(u.other.Login(t.Context(), name))
	}
	server.secret.Store("the-rotated-secret")
	u.start(Options{}).shortcut(ctrl, fyne.KeyR)
	u.taps("Edit “Client secret”")
	u.fills("Client secret", "the-rotated-secret")
	u.taps("Save")
	u.sees("Change it in 2 other accounts too?", "Orders buyer", "Orders seller")
	return u
}

func TestARotatedSecretIsMendedInOneEditAndTriedInEachAccount(t *testing.T) {
	u := withRotatedSecret(t)
	before, _ := u.account("seller")
	u.taps("All 3 accounts")
	u.sees("The provider accepts it for ")
	for _, name := range []string{"admin", "buyer", "seller"} {
		u.until(name+" has a new token", func() bool {
			account, _ := u.account(name)
			return account.IssuedAt.After(before.IssuedAt) && account.Problem == nil
		})
	}
}

func TestTheOfferToChangeASecretEverywhereCanBeDeclined(t *testing.T) {
	u := withRotatedSecret(t)
	u.presses(fyne.KeyEscape)
	if got := u.secretOf("admin"); got != "the-right-secret" {
		t.Errorf("Escape stored %q", got)
	}
	u.taps("Save")
	u.taps("Only this account")
	u.until("it is stored", func() bool { return u.secretOf("admin") == "the-rotated-secret" })
	if got := u.secretOf("buyer"); got != "the-right-secret" {
		t.Errorf("buyer has %q", got)
	}
}
