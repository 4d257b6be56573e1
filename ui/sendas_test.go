package ui

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/flows"
)

// watches records the method of each request that reaches the sandbox.
func (u *user) watches() *record {
	methods := &record{}
	u.box.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		methods.add(r.Method)
		next.ServeHTTP(w, r)
	})
	return methods
}

func TestSendAsShowsEachRoleOfTheAPIAndNobody(t *testing.T) {
	u := loggedIn(t, "shop-admin", "shop-buyer", "oauth2-client")
	u.window().home.sidebar.reveal("shop-admin")
	p := u.opensRequestPane()
	p.url.SetText("/customers")
	sent := u.watches()
	u.taps("Send as…")
	u.sees("Orchard shop admin\n200 OK", "Orchard shop buyer\n403 Forbidden", "No credential\n401 Unauthorized", `"customers"`)
	if len(sent.all()) != 3 {
		t.Errorf("the API got %q", sent.all())
	}
	u.window().focusOn(p.copyAs)
	u.presses(fyne.KeyTab, fyne.KeyTab, fyne.KeyReturn)
	u.sees("Orchard shop buyer · GET http", "Only an admin may do this.")

	buyer, err := u.other.Manager.Account(t.Context(), "shop-buyer")
	if err != nil || len(buyer.Requests) > 0 {
		t.Errorf("the buyer's saved requests are %v, %v", buyer.Requests, err)
	}
}

func TestSendAsShowsWhatTellsLongLabelsApart(t *testing.T) {
	u := newUser(t, "shop-admin", "shop-buyer")
	for _, role := range []string{"admin", "buyer"} {
		label := "Customer Billing and Invoicing Platform - " + role + " - staging in the western region of Europe"
		u.must(u.other.Manager.Set(t.Context(), "shop-"+role, flows.Settings{"label": label}))
	}
	p := u.start(Options{}).opensRequestPane()
	u.taps("Send as…")
	u.sees("No credential\n401 Unauthorized")
	for i, role := range []string{"admin", "buyer"} {
		if shown := p.table.rows[i].sender.Shown(); !strings.Contains(shown, role) {
			t.Errorf("the row of the %s reads %q", role, shown)
		}
	}
}

func TestSendAsAsksBeforeItChangesAnything(t *testing.T) {
	u := newUser(t, "shop-admin", "shop-buyer")
	u.must(u.other.Manager.Set(t.Context(), "shop-admin", flows.Settings{"production": "true"}))
	u.must(u.other.Login(t.Context(), "shop-admin"))
	u.start(Options{}).window().home.sidebar.reveal("shop-buyer")
	u.opensRequestPane().fill(drafted(http.MethodDelete, "/orders/1001", "", ""))
	sent := u.watches()
	u.taps("Send as…")
	u.sees("Send DELETE several times?", "DELETE /orders/1001")
	u.presses(fyne.KeyReturn) // on Cancel
	u.doesNotSee("several times", "Waiting")

	u.taps("Send as…")
	u.ticks("Orchard shop admin · PRODUCTION")
	u.taps("Send")
	u.sees("Orchard shop buyer\nLogin needed", "No credential\n401 Unauthorized")
	if len(sent.all()) != 1 {
		t.Errorf("the API got %q", sent.all())
	}
}

func TestSendAsKeepsTheOtherAccountsFromAnotherServer(t *testing.T) {
	u := loggedIn(t, "shop-admin", "shop-buyer")
	var credentials record
	elsewhere := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		credentials.add(r.Header.Get("Authorization"))
	}))
	defer elsewhere.Close()
	u.opensRequestPane().fill(drafted(http.MethodGet, elsewhere.URL, "authorization: Bearer typed", ""))
	u.taps("Send as…")
	u.sees("No credential\n200 OK", "Other accounts join in if")
	if got := credentials.all(); len(got) != 2 || got[1] != "" {
		t.Errorf("the other server got %q", got)
	}
}

func TestProductionAsksBeforeItsFirstWrite(t *testing.T) {
	u := newUser(t, "shop-admin")
	u.must(u.other.Manager.Set(t.Context(), "shop-admin", flows.Settings{"production": "true"}))
	u.must(u.other.Login(t.Context(), "shop-admin"))
	p := u.start(Options{}).opensRequestPane()
	sent := u.watches()
	u.taps("Send")
	u.sees("200 OK")

	p.fill(drafted(http.MethodDelete, "/orders/1001", "", ""))
	u.shortcut(ctrl, fyne.KeyReturn)
	u.sees("Send DELETE to production?", "Orchard shop admin")
	u.presses(fyne.KeyEscape)
	u.taps("Send")
	u.sees("Send DELETE to production?")
	u.taps("Send")
	u.sees("204 No Content")

	p.fill(drafted(http.MethodPost, "/echo", "", "a=1"))
	u.taps("Send")
	u.sees("200 OK")
	if got := sent.all(); !slices.Equal(got, []string{"GET", "DELETE", "POST"}) {
		t.Errorf("the API got %q", got)
	}
}

func TestTheRequestTabSendsNoCredentialOrABrokenOne(t *testing.T) {
	u := loggedIn(t, "shop-admin")
	p := u.opensRequestPane()
	sent := u.watches()
	u.chooses("Credential", "A broken one")
	u.taps("Send")
	u.sees("401 Unauthorized", "A broken credential · GET")
	u.chooses("Credential", "None")
	u.taps("Send")
	u.sees("401 Unauthorized", "No credential · GET")
	if len(sent.all()) != 2 {
		t.Errorf("the API got %q", sent.all())
	}
	u.taps("Copy headers")
	u.sees("no header to copy")

	credential, err := u.other.Manager.Token(t.Context(), "shop-admin")
	u.must(err)
	p.headers.SetText("Authorization: Bearer " + credential.Token)
	u.taps("Send")
	u.sees("200 OK")
}
