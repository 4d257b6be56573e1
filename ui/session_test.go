package ui

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/session"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// newLoginSite has a form at /login, and at /call a reply with two values that may be the token. It counts the logins.
func newLoginSite(t *testing.T) (address string, logins *atomic.Int32) {
	logins = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			logins.Add(1)
		}
		switch {
		case r.URL.Path == "/call":
			fmt.Fprint(w, `{"userToken": "first-0123456789", "adminToken": "second-0123456789"}`)
		case r.PostFormValue("check") == "c1" && r.PostFormValue("secret") == "right":
			w.Header()["Set-Cookie"] = []string{"sessionid=s1", "csrftoken=c2"}
			http.Redirect(w, r, "/home", http.StatusFound)
		default:
			fmt.Fprint(w, `<html><form method="post"><input type="hidden" name="check" value="c1">`,
				`<input name="user"><input type="password" name="secret">`)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL, logins
}

func (u *user) addsLogin(address, password string) {
	u.Helper()
	u.taps("Add account")
	u.types("own login")
	u.presses(fyne.KeyReturn)
	u.fills("Login URL", address)
	u.fills("User name", "ada")
	u.fills("Password", password)
	u.taps("Save and log in")
}

func TestALoginFormNeedsOnlyItsAddressAndThePassword(t *testing.T) {
	address, logins := newLoginSite(t)
	u := newUser(t).start(Options{})
	u.addsLogin(address+"/login", "wrong")
	u.sees("refused the login: it asks for the password again")
	u.taps("Edit “Password”")
	u.fills("Password", "right")
	u.taps("Save and log in")
	u.sees("Found a login form on the page, and logged in.")
	if got := u.copies("Copy cookie headers"); got != "Cookie: sessionid=s1; csrftoken=c2\nX-CSRFToken: c2" {
		t.Errorf("the clipboard has %q", got)
	}
	if logins.Load() != 2 {
		t.Errorf("two passwords were sent %d times", logins.Load())
	}
}

func TestAnOlderAccountIsOfferedTheForm(t *testing.T) {
	address, _ := newLoginSite(t)
	u := newUser(t)
	settings := flows.Settings{"login_url": address + "/login", "username": "ada", "password": "right"}
	u.must(u.other.Manager.Add(u.Context(), accounts.Definition{Name: "site", Provider: session.Provider(), Settings: settings}))
	u.start(Options{}).taps("Log in")
	u.sees("a login form with the fields check, user, secret")
	u.taps("Try Login page: " + address + "/login")
	u.awaitStatus("site", accounts.Ready)
}

func TestACandidateForTheTokenIsChosenWithOneClick(t *testing.T) {
	address, logins := newLoginSite(t)
	u := newUser(t).start(Options{})
	u.addsLogin(address+"/call", "right")
	u.sees("Try Token path: adminToken")
	u.doesNotSee("0123456789")
	if logins.Load() != 1 {
		t.Errorf("the password was sent %d times", logins.Load())
	}
	u.taps("Try Token path: userToken")
	if got := u.copies("Copy token"); got != "first-0123456789" {
		t.Errorf("the clipboard has %q", got)
	}
}

func TestAnotherAccountsLongerMessageGetsItsRoom(t *testing.T) {
	u := newUser(t)
	for _, name := range []string{"long", "short"} {
		said := either(name == "long", strings.Repeat("Wrong password. ", 10), "No.")
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, said, http.StatusUnauthorized)
		}))
		t.Cleanup(server.Close)
		settings := flows.Settings{"login_url": server.URL, "username": "ada", "password": "wrong"}
		u.must(u.other.Manager.Add(u.Context(), accounts.Definition{Name: name, Provider: session.Provider(), Settings: settings}))
	}
	u.start(Options{}).taps("Log in")
	u.sees("Wrong password.")
	u.presses(fyne.KeyDown)
	u.taps("Log in")
	u.sees("(No.)")
	kit.Arrange(u.window().stage)
	u.presses(fyne.KeyUp)
	message := u.window().home.detail.panes[overviewTab].(*overview).problem.what.Box
	if has, needs := message.Size().Height, message.MinSize().Height; has < needs {
		t.Errorf("the message needs a height of %v, and has %v", needs, has)
	}
}
