package ui

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A pickyServer issues tokens to a client that has its secret in the body.
type pickyServer struct {
	url    string
	secret atomic.Value
}

func newPickyServer(t *testing.T) *pickyServer {
	s := &pickyServer{}
	s.secret.Store("the-right-secret")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", flows.JSONType)
		if r.PostFormValue("client_secret") != s.secret.Load() {
			w.WriteHeader(http.StatusUnauthorized)
			_, _ = w.Write([]byte(`{"error": "invalid_client", "error_description": "set client_secret as token_url wants"}`))
			return
		}
		_, _ = w.Write([]byte(`{"access_token": "a-token-that-works", "token_type": "Bearer", "expires_in": 3600}`))
	}))
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

func (s *pickyServer) add(u *user, name string, changes flows.Settings) {
	u.Helper()
	settings := flows.Settings{
		"grant": "client_credentials", "token_url": s.url + "/token", "client_id": "orders", "client_secret": "the-right-secret",
	}
	u.must(u.other.Manager.Add(u.Context(), accounts.Definition{Name: name, Provider: oauth2.Provider(), Settings: settings.With(changes)}))
}

func (u *user) ordersSetting(key string) string {
	account, _ := u.account("orders")
	return account.Settings[key]
}

func TestASuggestedSettingIsTriedWithOneClick(t *testing.T) {
	u := newUser(t)
	newPickyServer(t).add(u, "orders", nil)
	u.start(Options{}).taps("Log in")
	u.sees("“Client authentication” set to “Secret in the body”", "set client_secret as token_url wants")
	u.doesNotSee("client_auth")
	u.taps("Try Client authentication: Secret in the body")
	u.awaitStatus("orders", accounts.Ready)
	if got := u.ordersSetting("client_auth"); got != "post" {
		t.Errorf("client_auth is %q", got)
	}
}

func TestASuggestionThatDoesNotHelpIsUndone(t *testing.T) {
	u := newUser(t)
	newPickyServer(t).add(u, "orders", flows.Settings{"client_secret": "a-wrong-secret"})
	u.start(Options{}).taps("Log in")
	u.taps("Try Client authentication: Secret in the body")
	u.sees("That did not help, so the setting is as it was")
	u.doesNotSee("Secret in the body")
	if got := u.ordersSetting("client_auth"); got != "" {
		t.Errorf("client_auth is %q", got)
	}
}

func TestAGuessThatBringsAnErrorOfItsOwnIsUndone(t *testing.T) {
	u := newUser(t)
	newPickyServer(t).add(u, "orders", flows.Settings{
		"grant": "", "authorize_url": "http://127.0.0.1:1/authorize", "redirect_uri": "https://app.example.com/back",
	})
	comesBack := func(login int, params string) {
		page, err := url.Parse(u.loginPage(login))
		u.must(err)
		u.fills("The address from the browser", "https://app.example.com/back?state="+page.Query().Get("state")+"&"+params)
		u.taps("Continue")
	}
	u.start(Options{}).taps("Log in")
	comesBack(1, "code=a-code")
	u.taps("Try PKCE: Off")
	comesBack(2, "error=invalid_request&error_description=PKCE+is+required")
	u.sees("That did not help", "Try Client authentication: Secret in the body")
	if got := u.ordersSetting("pkce"); got != "" {
		t.Errorf("pkce is %q", got)
	}
}

func TestAnErrorOpensItsFieldAndStaysInSight(t *testing.T) {
	u := newUser(t)
	newPickyServer(t).add(u, "orders", flows.Settings{"client_secret": "a-wrong-secret", "client_auth": "post"})
	u.start(Options{}).taps("Log in")
	u.taps("Edit “Client secret”")
	u.sees("Edit orders", "refused the client")
	secret := control[*kit.Entry](u, "Client secret")
	if u.window().Canvas().Focused() != secret {
		t.Fatalf("the keyboard is at %T", u.window().Canvas().Focused())
	}
	u.pastes(secret, "the-right-secret") // in place of the wrong one
	u.sees("refused the client")
	u.presses(fyne.KeyReturn)
	u.awaitStatus("orders", accounts.Ready)
}

func TestAnInconclusiveCheckOffersBothStepsThatItAdvises(t *testing.T) {
	u := loggedIn(t, "shop-admin")
	u.box.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/orders") {
			w.WriteHeader(http.StatusUnauthorized)
		} else {
			next.ServeHTTP(w, r)
		}
	})
	u.taps("Check")
	u.sees("or log in again", "Edit “Check URL”\nLog in\n")
}

// Glewlwyd refuses a dead refresh token with status 400 and no body.
func TestARefreshThatIsRefusedWithoutAReasonOffersTheLoginThatItAdvises(t *testing.T) {
	u := loggedIn(t, "shop-admin")
	u.box.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method == http.MethodPost {
			w.WriteHeader(http.StatusBadRequest)
		} else {
			next.ServeHTTP(w, r)
		}
	})
	u.shortcut(ctrl, fyne.KeyR)
	u.sees("Works, with a problem", "or log in again", "Edit settings\nLog in\n")
}

func TestOnlyARequestThatChangesNothingOffersToTryAgainAfterACut(t *testing.T) {
	u := loggedIn(t, "obp")
	u.box.Intercept(func(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) })
	p, echo := u.opensRequestPane(), u.box.Account("obp").Echo
	p.fill(drafted(http.MethodGet, echo, "", ""))
	u.taps("Send")
	u.sees("\nTry again\n")

	p.fill(drafted(http.MethodPost, echo, "", "a=1"))
	u.taps("Send")
	u.sees("Find out whether it took effect")
	u.doesNotSee("Try again")
}

func TestAWaitingLoginShowsItsRedirectURIAndLeadsToIt(t *testing.T) {
	u := newUser(t)
	newPickyServer(t).add(u, "orders", flows.Settings{
		"grant": "", "authorize_url": "http://127.0.0.1:1/authorize", "redirect_uri": "https://app.example.com/back",
	})
	u.start(Options{}).taps("Log in")
	u.sees("If the browser shows an error about the redirect URI")
	if got := u.copies("Copy redirect URI"); got != "https://app.example.com/back" {
		t.Errorf("copied %q", got)
	}
	u.taps("Edit “Redirect URI”")
	u.sees("The provider may not know https://app.example.com/back")
	u.awaitStatus("orders", accounts.SignedOut)
	u.fills("https://app.example.com/back", "https://app.example.com/registered")
	u.presses(fyne.KeyReturn)
	if page := u.loginPage(2); !strings.Contains(page, "registered") {
		t.Errorf("the second login page is %s", page)
	}
}

func TestTheOtherLoginMethodAsksForWhatItNeeds(t *testing.T) {
	u := newUser(t, "obp")
	u.box.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/oauth/initiate") {
			http.NotFound(w, r)
		} else {
			next.ServeHTTP(w, r)
		}
	})
	u.start(Options{}).taps("Log in")
	u.taps("Try Login method: With a password (DirectLogin)")
	u.sees("User name is missing.")
	direct := u.box.Account("obp-direct").Settings
	u.types(direct["username"])
	u.fills("Password", direct["password"])
	u.taps("Save and log in")
	u.awaitStatus("obp", accounts.Ready)
}

func TestALockedUserIsNotAskedForAnotherPassword(t *testing.T) {
	u := newUser(t, "obp-direct")
	u.box.Intercept(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		http.Error(w, `{"message": "OBP-20013: The account has been locked"}`, http.StatusUnauthorized)
	})
	u.start(Options{}).taps("Log in")
	u.sees("unlock the user")
	u.doesNotSee("Edit “Password”")
	u.box.Intercept(nil)
	u.taps("Log in")
	u.awaitStatus("obp-direct", accounts.Ready)
}
