//go:build e2e

package interop

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/go-jose/go-jose/v4"

	"github.com/tokentray/tokentray/flows"
)

const (
	webRedirect = "https://shop.test/callback"
	appRedirect = "com.example.shop:/callback"
)

// A shop has one client at oidc-provider for its web app and its mobile app, and a tester who uses that client too.
type shop struct {
	profile
	openID
	chromium string
	temp     string          // the tester's folder for temporary files
	visits   func() []string // that the web app has had
}

func newShop(t *testing.T, server openID) shop {
	var mu sync.Mutex
	var visits []string
	webApp := httptest.NewTLSServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		if r.URL.Path != "/favicon.ico" {
			visits = append(visits, r.Method+" "+r.RequestURI)
		}
	}))
	t.Cleanup(webApp.Close)
	temp, err := os.MkdirTemp("", "") // t.TempDir is too long for Chromium's socket
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(temp) })
	return shop{newProfile(t), server, steerableChromium(t, webApp.Listener.Addr().String()), temp, func() []string {
		mu.Lock()
		defer mu.Unlock()
		return slices.Clone(visits)
	}}
}

func (s shop) addUser(name string, settings ...string) {
	s.run(slices.Concat([]string{
		"add", name, "oauth2", "issuer=" + s.issuer, "client_id=shop", "scope=openid,email,offline_access",
		"redirect_uri=http://127.0.0.1:0/callback", "authorize_params=prompt=consent",
	}, settings)...)
}

// A login is a tokenctl login that is running.
type login struct {
	t     *testing.T
	c     *exec.Cmd
	log   string // the file that has its stderr
	ended chan struct{}
}

func (s shop) begin(args ...string) *login {
	l := &login{t: s.t, c: s.command(append([]string{"login"}, args...)...), ended: make(chan struct{})}
	l.c.Env = append(l.c.Env, "TOKENTRAY_CHROMIUM="+s.chromium, "TMPDIR="+s.temp, "BROWSER="+filepath.Join(s.temp, "note-page"))
	log, err := os.CreateTemp(s.t.TempDir(), "")
	must(s.t, err)
	defer log.Close()
	l.c.Stderr, l.log = log, log.Name()
	must(s.t, l.c.Start())
	go func() {
		defer close(l.ended)
		_ = l.c.Wait()
	}()
	return l
}

// ends repeats meanwhile until the login has ended, and returns what it said.
func (l *login) ends(code int, meanwhile func()) string {
	l.t.Helper()
	await(l.t, "the end of the login", func() bool {
		select {
		case <-l.ended:
			return true
		default:
			meanwhile()
			return false
		}
	})
	if got := l.c.ProcessState.ExitCode(); got != code {
		l.t.Fatalf("tokenctl login: exit code %d, want %d\n%s", got, code, l.said())
	}
	return l.said()
}

func (l *login) said() string {
	data, err := os.ReadFile(l.log)
	must(l.t, err)
	return string(data)
}

// page is the login page, which has been printed by the time that it opens.
func (l *login) page() string { return strings.Split(l.said(), "\n")[1] }

func (s shop) windowProfiles() string { return filepath.Join(s.temp, "tokentray-browser-*") }

func (s shop) separateWindow() tab {
	s.t.Helper()
	return awaitTab(s.t, filepath.Join(s.windowProfiles(), "data"), s.issuer+"/interaction")
}

func (s shop) inSeparateWindow(user string, args ...string) {
	s.t.Helper()
	l, window := s.begin(args...), s.separateWindow()
	l.ends(0, func() { window.answerAs(user) })
	s.wantNoProfile()
}

func (s shop) wantNoProfile() {
	s.t.Helper()
	if left, _ := filepath.Glob(s.windowProfiles()); len(left) > 0 {
		s.t.Errorf("%s is left", left)
	}
}

// usualBrowser starts one that keeps its session from login to login, and returns a way to log in there.
func (s shop) usualBrowser() func(name, user string, code int) (said string) {
	profile, pageFile := filepath.Join(s.temp, "usual"), filepath.Join(s.temp, "page")
	note := "#!/bin/sh\nprintf %s \"$1\" >" + pageFile + ".new && mv " + pageFile + ".new " + pageFile + "\n"
	must(s.t, os.WriteFile(filepath.Join(s.temp, "note-page"), []byte(note), 0o700))
	browser := command(s.t, s.chromium, "--user-data-dir="+profile, "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--password-store=basic", "about:blank")
	if os.Geteuid() == 0 { // Chromium does not start as root without it
		browser.Args = append(browser.Args, "--no-sandbox")
	}
	browser.Cancel = func() error { return browser.Process.Signal(os.Interrupt) }
	must(s.t, browser.Start())
	s.t.Cleanup(func() { _ = browser.Wait() })
	only := awaitTab(s.t, profile, "about:blank")
	return func(name, user string, code int) string {
		s.t.Helper()
		return s.begin(name).ends(code, func() {
			if page, err := os.ReadFile(pageFile); err == nil {
				must(s.t, os.Remove(pageFile))
				only.goTo(string(page))
			}
			only.answerAs(user)
		})
	}
}

// wantUser refreshes the account, and asks the server whose token it has.
func (s shop) wantUser(name, user string) {
	s.t.Helper()
	s.run("refresh", name)
	wantText(s.t, s.run("call", name, s.issuer+"/me"), `"sub":"`+user+`"`)
}

func TestSeveralUsersOfOneClient(t *testing.T) {
	key, _ := newRSAKey(t)
	public, err := json.Marshal(jose.JSONWebKey{Key: key.Public()})
	must(t, err)
	server := openID{issuer: serve(t, "node", "testdata/openid.mjs", string(public))}
	for name, test := range map[string]func(shop){
		"side by side in the usual browser":           shop.sideBySideInUsualBrowser,
		"side by side in separate windows":            shop.sideBySideInSeparateWindows,
		"the web app never sees the code":             shop.webAppSeesNoCode,
		"a script leads to the redirect URI":          shop.redirectByScript,
		"a script fetches the redirect URI":           shop.redirectInFetch,
		"without a Chromium the usual browser serves": shop.withoutChromium,
		"closing the window cancels":                  shop.closingCancels,
		"the profile is deleted even after a crash":   shop.profileAfterCrash,
		"a device login outlasts its separate window": shop.deviceLogin,
	} {
		t.Run(name, func(t *testing.T) { test(newShop(t, server)) })
	}
}

func (s shop) sideBySideInUsualBrowser() {
	logIn := s.usualBrowser()
	s.addUser("admin")
	s.addUser("buyer")
	logIn("admin", "admin", 0)
	said := logIn("buyer", "admin", 0)
	wantText(s.t, said, "the same user as “admin”")
	wantText(s.t, said, "tokenctl login buyer --separate")
	if said := logIn("buyer", "buyer", 0); strings.Contains(said, "same user") {
		s.t.Errorf("the buyer's login said %s", said)
	}
	s.wantUser("admin", "admin")
	s.wantUser("buyer", "buyer")

	// Nothing asks who logs in for another scope, so the browser's session answers.
	s.addUser("clerk", "scope=openid,email,profile", "expected_user=Clerk@example.com")
	wantText(s.t, logIn("clerk", "clerk", 1), "somebody else (buyer@example.com)")
	s.exits(3, "token", "clerk")
	s.inSeparateWindow("clerk", "clerk", "--separate")
	wantText(s.t, s.run("call", "clerk", s.issuer+"/me"), "clerk@example.com")
}

func (s shop) sideBySideInSeparateWindows() {
	s.addUser("admin", "browser=separate", "redirect_uri="+webRedirect)
	s.addUser("buyer", "browser=separate", "redirect_uri="+appRedirect)
	s.inSeparateWindow("admin", "admin")
	s.inSeparateWindow("buyer", "buyer")
	s.wantUser("admin", "admin")
	s.wantUser("buyer", "buyer")
}

// The first visit shows that the window can reach the web app, and that only answers are kept from it.
func (s shop) webAppSeesNoCode() {
	var want []string
	for _, mode := range []string{"query", "fragment", "form_post"} {
		s.addUser(mode, "redirect_uri="+webRedirect, "authorize_params=prompt=consent,response_mode="+mode, "expected_user=ada")
		l, window := s.begin(mode, "--separate"), s.separateWindow()
		window.goTo(webRedirect + "?offer=1")
		await(s.t, "the web app", func() bool { return window.run("location.host") == "shop.test" })
		want = append(want, "GET /callback?offer=1")
		window.goTo(window.URL)
		l.ends(0, func() { window.answerAs("ada") })
	}
	if got := s.visits(); !slices.Equal(got, want) {
		s.t.Errorf("the web app got %q", got)
	}
}

func (s shop) redirectByScript() {
	for name, redirect := range map[string]string{"web": webRedirect, "app": appRedirect} {
		s.addUser(name, "redirect_uri="+redirect)
		l, window := s.begin(name, "--separate"), s.separateWindow()
		window.goTo(s.consent(s.t, l.page()))
		l.ends(0, func() {})
		s.wantUser(name, "ada")
	}
	if got := s.visits(); len(got) > 0 {
		s.t.Errorf("the web app got %q", got)
	}
}

// Some login pages send their form with fetch, which follows the redirect without leaving the page.
func (s shop) redirectInFetch() {
	s.addUser("admin", "redirect_uri="+webRedirect)
	l, window := s.begin("admin", "--separate"), s.separateWindow()
	provider := httptest.NewServer(http.RedirectHandler(s.consent(s.t, l.page()), http.StatusSeeOther))
	defer provider.Close()
	window.run(`fetch("` + provider.URL + `", {method: "POST", mode: "no-cors"})`)
	l.ends(0, func() {
		if got := s.visits(); len(got) > 0 {
			s.t.Fatalf("the web app got %q", got)
		}
	})
	s.wantUser("admin", "ada")
}

func (s shop) withoutChromium() {
	s.chromium = filepath.Join(s.temp, "absent")
	s.addUser("admin", "browser=separate")
	wantText(s.t, s.begin("admin").ends(1, func() {}), "tokenctl login admin --separate=false")
	l := s.begin("admin", "--separate=false")
	await(s.t, "the login page", func() bool { return strings.Contains(l.said(), "Log in there") })
	send(s.t, flows.Get(s.consent(s.t, l.page())))
	l.ends(0, func() {})
}

func (s shop) closingCancels() {
	s.addUser("admin")
	l := s.begin("admin", "--separate")
	s.separateWindow().close(s.t)
	wantText(s.t, l.ends(1, func() {}), "cancelled")
	s.wantNoProfile()
}

func (s shop) profileAfterCrash() {
	s.addUser("admin")
	l, window := s.begin("admin", "--separate"), s.separateWindow()
	const cookie = "a_cookie_of_the_login"
	wantText(s.t, window.run(`document.cookie = "`+cookie+`=1; max-age=3600"; document.cookie`), cookie)
	must(s.t, l.c.Process.Kill())
	await(s.t, "the end of the browser", func() bool {
		processes, _ := filepath.Glob("/proc/[0-9]*/cmdline")
		return !slices.ContainsFunc(processes, func(process string) bool {
			arguments, _ := os.ReadFile(process)
			return bytes.Contains(arguments, []byte("--user-data-dir="+s.temp))
		})
	})
	files := 0
	_ = filepath.WalkDir(s.temp, func(path string, _ fs.DirEntry, _ error) error {
		files++
		if data, _ := os.ReadFile(path); bytes.Contains(data, []byte(cookie)) {
			s.t.Errorf("%s has the cookie", path)
		}
		return nil
	})
	if files < 10 {
		s.t.Errorf("only %d files were searched", files)
	}
	s.inSeparateWindow("admin", "admin", "--separate")
}

func (s shop) deviceLogin() {
	s.addUser("tv", "grant=device_code", "client_id=basic", "client_secret="+openIDSecret)
	l := s.begin("tv", "--separate")
	awaitTab(s.t, filepath.Join(s.windowProfiles(), "data"), s.issuer+"/device").close(s.t)
	await(s.t, "the end of the browser", func() bool {
		left, _ := filepath.Glob(s.windowProfiles())
		return len(left) == 0
	})
	s.consent(s.t, l.page())
	l.ends(0, func() {})
}
