package ui

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/present"
)

// withoutChromium has an admin who is logged in, and a buyer of the same client who is not.
func withoutChromium(t *testing.T, buyers flows.Settings) *user {
	t.Setenv("TOKENTRAY_CHROMIUM", filepath.Join(t.TempDir(), "absent"))
	u := newUser(t)
	for _, name := range []string{"admin", "buyer"} {
		account := u.box.Account("oauth2")
		account.Name, account.Label = name, "The "+name
		u.must(u.other.Add(t.Context(), account))
	}
	u.must(u.other.Manager.Set(t.Context(), "buyer", buyers))
	u.must(u.other.Login(t.Context(), "admin"))
	return u.start(Options{})
}

func TestALoginFromTheTrayAsTheSameUserOpensTheWayOut(t *testing.T) {
	u := withoutChromium(t, flows.Settings{"group": "Shop"})
	u.closes()
	u.clicksTray("The buyer", "Log in")
	u.send(flows.Get(u.approves(u.loginPage(1))), "")
	u.until("the window opens", u.hasWindow)
	u.sees("the same user as “The admin”", "Edit “Expected user”")

	u.taps(present.LogInSeparately)
	u.sees("does not name a program")
	u.taps("Log in with your usual browser")
	if page := u.loginPage(2); !strings.Contains(page, "prompt=login") {
		t.Errorf("the server is not told to ask who logs in: %s", page)
	}
	u.taps("Use a separate window")
	u.sees("does not name a program")
}

func TestALoginAsTheWrongUserOffersASeparateWindow(t *testing.T) {
	u := withoutChromium(t, flows.Settings{"expected_user": "buyer"})
	u.clicksTray("The buyer", "Log in")
	u.send(flows.Get(u.approves(u.loginPage(1))), "")
	u.sees("not for “Expected user” but for somebody else", present.LogInSeparately, "Edit “Expected user”")
	u.sees("Log in as “buyer” in a separate window")
	u.awaitStatus("buyer", accounts.SignedOut)
	buyer, err := u.other.Manager.Account(t.Context(), "buyer")
	u.must(err)
	if facts := destination(buyer); !slices.Contains(facts, flows.Pair{Name: "Expected user", Value: "buyer"}) {
		t.Errorf("the Overview does not say whom to log in as: %v", facts)
	}
}

func TestTheTrayLogsInWithASeparateWindow(t *testing.T) {
	u := withoutChromium(t, flows.Settings{"group": "Shop"})
	u.until("the tray offers it", func() bool {
		for _, item := range u.panel.items() {
			if item.Label == present.LogInSeparately {
				item.Children[0].Click()
				return true
			}
		}
		return false
	})
	u.sees("does not name a program")
}
