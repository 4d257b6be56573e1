//go:build e2e

package interop

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

const djangoPassword = `sésame & "ouvre-toi"`

// A django is a running site with the user ada, and a profile for its one account.
type django struct {
	profile
	origin string
}

func startDjango(t *testing.T) django {
	return django{newProfile(t), serve(t, "/usr/bin/python3", "testdata/django_site.py", t.TempDir())}
}

func (d django) add(password string, settings ...string) {
	d.t.Helper()
	d.run(append([]string{"add", "site", "session", "username=ada", "password=" + password}, settings...)...)
}

// control gives the server an order. It answers with how many passwords it has been sent, and how many sessions it has.
func (d django) control(order string) string {
	d.t.Helper()
	return send(d.t, flows.Get(d.origin+"/control/"+order)).Text()
}

func (d django) wantPasswords(n int) {
	d.t.Helper()
	wantText(d.t, d.control("count"), fmt.Sprintf("passwords=%d ", n))
}

// viaGateway returns the headers and the body of the reply to a new note.
func (d django) viaGateway(path, note string) string {
	d.t.Helper()
	return d.run("exec", "site", "--", "sh", "-c", `curl -si -d "note=$1" "$TOKENTRAY_URL$0"`, path, note)
}

// The accounts by the path of their notes. An ended session gets a redirect at the first, 403 at the second and 401 at the third.
func (d django) accounts() map[string][]string {
	page := d.origin + "/admin/login/"
	return map[string][]string{
		"/notes/": {"login_url=" + page, "prepare_url=" + page, "cookies=true"},
		"/rest/notes/": {
			"login_url=" + page, "prepare_url=" + page, "cookies=true", "expired_status=403", "login_format=form",
			"login_body=username={username}&password={password}&csrfmiddlewaretoken={field:csrfmiddlewaretoken}",
			"api_headers=X-CSRFToken: {cookie:csrftoken}",
		},
		"/jwt/notes/": {"login_url=" + d.origin + "/jwt/token/", "refresh_url=" + d.origin + "/jwt/token/refresh/", "api_url=" + d.origin},
	}
}

func TestDjangoFromALoginToAWrongPassword(t *testing.T) {
	t.Parallel()
	for notes := range (django{}).accounts() {
		t.Run(notes, func(t *testing.T) {
			t.Parallel()
			d := startDjango(t)
			d.add("wrong", d.accounts()[notes]...)
			_, messages := d.exits(3, "login", "site")
			wantText(t, messages, "refused the login")
			d.exits(3, "call", "site", notes)
			d.wantPasswords(1)

			d.run("set", "site", "password="+djangoPassword)
			d.run("login", "site")
			wantText(t, d.run("call", "site", notes, "-d", "note=called"), "ada has called")
			reply := d.viaGateway(notes, "relayed")
			wantText(t, reply, "ada has called, relayed")
			if strings.Contains(reply, "sessionid") {
				t.Errorf("the gateway has passed on the session:\n%s", reply)
			}
			must(t, command(t, "sh", "-c", d.run("curl", "site", notes, "-d", "note=pasted")+" --fail").Run())
			d.run("set", "site", "check_url="+d.origin+notes)
			d.run("check", "site")
			d.run("set", "site", "check_url=")
			d.wantPasswords(2)

			d.control("end")
			wantText(t, d.run("call", "site", notes, "-d", "note=once"), "ada has called, relayed, pasted, once")
			d.control("end")
			wantText(t, d.viaGateway(notes, "again"), "ada has called, relayed, pasted, once, again")
			d.wantPasswords(4)

			d.control("change-password")
			d.control("end")
			wantText(t, d.viaGateway(notes, "refused"), "refused the login")
			if reply := d.viaGateway(notes, "refused"); strings.Contains(reply, "ada has") {
				t.Errorf("a request without a login got through:\n%s", reply)
			}
			_ = d.command("call", "site", notes).Run() // it fails either way
			d.wantPasswords(5)
		})
	}
}

func TestDjangosFormIsFoundAndItsSessionsAreEnded(t *testing.T) {
	t.Parallel()
	d := startDjango(t)
	d.add(djangoPassword, "login_url="+d.origin+"/admin/", "logout_url="+d.origin+"/admin/logout/")
	_, messages := d.exits(1, "login", "site")
	wantText(t, messages, "a login form with the fields csrfmiddlewaretoken, next, username, password")
	d.wantPasswords(1)
	_, suggested, _ := strings.Cut(messages, "tokenctl set ")
	suggested, _, _ = strings.Cut(suggested, " &&")
	d.run(append([]string{"set"}, strings.Fields(suggested)...)...)

	wantText(t, d.run("login", "site")+d.run("call", "site", "/notes/"), "ada has")
	wantText(t, d.run("list"), "13 d") // of the two weeks that Django gives its cookie
	d.run("refresh", "site")
	wantText(t, d.control("count"), "sessions=1")
	d.run("logout", "site")
	wantText(t, d.control("count"), "sessions=0")
}

func TestSimpleJWTRefreshesWithoutThePassword(t *testing.T) {
	t.Parallel()
	d := startDjango(t)
	d.add(djangoPassword, d.accounts()["/jwt/notes/"]...)
	_, messages := d.exits(0, "login", "site")
	wantText(t, messages, "took “access” in the reply for the token")
	first := d.run("token", "site")
	d.run("refresh", "site")
	if d.run("token", "site") == first {
		t.Error("the token is still the first")
	}
	wantText(t, d.run("call", "site", "/jwt/notes/"), "ada has")
	d.wantPasswords(1)
}

// Over https, Django also wants a Referer with the login and with each write.
func TestDjangoTakesTheCopiedHeadersOverHTTPS(t *testing.T) {
	t.Parallel()
	d := startDjango(t)
	behind, err := url.Parse(d.origin)
	must(t, err)
	front := httptest.NewTLSServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(behind)
		r.SetXForwarded()
		r.Out.Host = r.In.Host
	}})
	defer front.Close()
	page := front.URL + "/admin/login/"
	trust := fmt.Sprintf("trusted_certificate=%x", sha256.Sum256(front.Certificate().Raw))
	d.add(djangoPassword, "login_url="+page, "prepare_url="+page, "cookies=true", trust)
	d.run("login", "site")

	req := flows.Request{Method: http.MethodPost, URL: front.URL + "/notes/", Body: "note=copied"}
	for line := range strings.Lines(d.run("header", "site")) {
		header, err := flows.ParseHeader(line)
		must(t, err)
		req = req.With(header)
	}
	reply, err := flows.Env{Transport: front.Client().Transport, Now: d.manager().Now}.Send(t.Context(), req)
	must(t, err)
	wantText(t, reply.Text(), "ada has copied")
}
