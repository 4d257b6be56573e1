package accounts

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
)

// A quietSite gives a cookie for any password, and says nothing about it. Only /items tells.
type quietSite struct {
	mu        sync.Mutex
	sessions  map[string]bool
	passwords int
	changed   bool // no password is right any more
}

func (s *quietSite) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	id := strings.TrimPrefix(r.Header.Get("Cookie"), "sid=")
	switch {
	case r.URL.Path == "/login" && r.Method == http.MethodGet:
		fmt.Fprint(w, `<html><form method="post"><input name="u"><input type="password" name="p"></form>`)
	case r.URL.Path == "/login":
		s.passwords++
		id = rand.Text()
		if r.PostFormValue("p") == "right" && !s.changed {
			s.sessions[id] = true
		}
		w.Header().Set("Set-Cookie", "sid="+id)
		http.Redirect(w, r, "/items", http.StatusFound)
	case r.URL.Path == "/logout":
		delete(s.sessions, id)
	case !s.sessions[id], r.URL.Path == "/admin":
		http.Redirect(w, r, "/login?next="+r.URL.Path, http.StatusFound)
	default:
		fmt.Fprint(w, "<html>Hello, "+id)
	}
}

func (s *quietSite) count() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return fmt.Sprint(s.passwords, " passwords, ", len(s.sessions), " sessions")
}

// quietWorld has the account "site", logged in as the window does it after adding one.
func quietWorld(t *testing.T, password string) (*world, *quietSite) {
	w, site := offlineWorld(t), &quietSite{sessions: map[string]bool{}}
	server := httptest.NewServer(site)
	t.Cleanup(server.Close)
	ok(t, w.Add(w.ctx, Definition{Name: "site", Provider: must(catalog.Find("session")), Settings: flows.Settings{
		"login_url": server.URL + "/login", "logout_url": server.URL + "/logout", "username": "ada", "password": password,
	}}))
	ok(t, w.Login(w.ctx, "site", LoginOptions{Survey: true}))
	return w, site
}

func TestTwoRefusedSessionsInARowAreARefusedPassword(t *testing.T) {
	t.Parallel()
	w, site := quietWorld(t, "wrong")
	for range 3 {
		fails(t, errOf(w.other().Call(w.ctx, "site", flows.Get("/items"))), flows.LoginNeeded, "the password is probably wrong")
	}
	equal(t, "at the server", site.count(), "2 passwords, 0 sessions")
	w.expect("site", LoginNeeded)

	ok(t, w.Set(w.ctx, "site", flows.Settings{"password": "right"}))
	must(w.Call(w.ctx, "site", flows.Get("/items")))
}

func TestASessionThatWasAcceptedSpeaksForThePassword(t *testing.T) {
	t.Parallel()
	w, _ := quietWorld(t, "right")
	ok(t, w.Set(w.ctx, "site", flows.Settings{"api_url": flows.Origin(w.shown("site").Settings["login_url"])}))
	for range 2 {
		must(w.other().Call(w.ctx, "site", flows.Get("/items")))
		fails(t, errOf(w.other().Call(w.ctx, "site", flows.Get("/admin"))), flows.Failed, "302")
	}
	w.expect("site", Ready)
}

func TestAForbiddenRequestDoesNotEndALoginWhosePasswordHasServed(t *testing.T) {
	t.Parallel()
	w, site := quietWorld(t, "right")
	call := func(path string) error { return errOf(w.other().Call(w.ctx, "site", flows.Get(path))) }
	ok(t, call("/items"))
	fails(t, call("/admin"), flows.Failed, "302")
	for range 3 {
		fails(t, call("/admin"), flows.LoginNeeded, "forbidden or the password has changed")
	}
	equal(t, "at the server", site.count(), "3 passwords, 1 sessions")
	equal(t, "attention", w.expect("site", Ready).NeedsAttention, true)

	ok(t, call("/items"))
	equal(t, "attention after an accepted request", w.expect("site", Ready).NeedsAttention, false)

	site.mu.Lock()
	site.changed = true
	clear(site.sessions)
	site.mu.Unlock()
	fails(t, call("/items"), flows.Failed, "302")
	fails(t, call("/items"), flows.LoginNeeded, "the password is probably wrong")
	w.expect("site", LoginNeeded)
}

func TestASessionIsEndedWhenItIsReplacedAndAtTheLogout(t *testing.T) {
	t.Parallel()
	w, site := quietWorld(t, "right")
	ok(t, w.Refresh(w.ctx, "site"))
	w.login("site")
	equal(t, "at the server", site.count(), "3 passwords, 1 sessions")
	must(w.Call(w.ctx, "site", flows.Get("/items")))
	equal(t, "warning", must(w.Logout(w.ctx, "site")), "")
	equal(t, "after the logout", site.count(), "3 passwords, 0 sessions")
}

func TestCookiesAreAsSecretAsTokens(t *testing.T) {
	t.Parallel()
	w, _ := quietWorld(t, "right")
	id := strings.TrimPrefix(w.token("site"), "sid=")
	says(t, must(w.Call(w.ctx, "site", flows.Get("/items"))).Reply.Text(), id)
	equal(t, "in the diagnostics", strings.Contains(must(w.Diagnostics(w.ctx, "site", "test")), id), false)
	for path, content := range w.files() {
		equal(t, "in "+path, bytes.Contains(content, []byte(id)), false)
	}
	broken := flows.HeaderLines(must(w.SignWith(w.ctx, "site", flows.Get("/items"), BrokenCredential)).Header)
	equal(t, "a broken credential", strings.HasPrefix(broken, "Cookie: sid=") && !strings.Contains(broken, id), true)
}

func TestAnImportSendsNoPartOfALoginToAnotherServer(t *testing.T) {
	t.Parallel()
	w, _ := quietWorld(t, "right")
	ok(t, w.Set(w.ctx, "site", flows.Settings{
		"api_url": "https://api.invalid", "logout_url": "https://out.invalid/", "api_headers": "X-Csrf: {cookie:csrf}",
	}))
	drops := func(key, value string) bool {
		d := must(w.Definition(w.ctx, "site"))
		settings, problems := d.Provider.Clean(d.Settings.With(flows.Settings{key: value}))
		ok(t, problems.Err())
		d.Settings, _ = d.Provider.Split(settings)
		return w.preview(d).DropsSecrets
	}
	equal(t, "a cookie that the API has had", drops("api_query", "csrf={cookie:csrf}"), false)
	for key, value := range map[string]string{
		"api_headers":  "X-Session: {cookie:sid}",
		"api_query":    "next={reply:refresh_token}",
		"token_header": "X-Token: {token} {header:Set-Cookie}",
		"logout_url":   "https://out.invalid/{cookie:sid}",
		"prepare_url":  "https://other.invalid/",
	} {
		equal(t, key, drops(key, value), true)
	}
}
