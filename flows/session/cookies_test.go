package session

import (
	"net/http"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

const loginPage = `<!doctype html><title>Log in</title><meta name="csrf" content="m1"><form method="post" action="/session">
	<input type="hidden" name="check" value="{password} +"><input name="user[name]"><input type="password" name="user[secret]"></form>`

var withCookies = flows.Settings{"cookies": "true"}

// setting answers with cookies, and with a redirect if location is not empty.
func setting(location, body string, cookies ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header()["Set-Cookie"] = cookies
		if location != "" {
			flowtest.Respond(http.StatusFound, body, "Location", location)(w, r)
		} else {
			flowtest.Respond(http.StatusOK, body)(w, r)
		}
	}
}

func TestACookieProvesNothing(t *testing.T) {
	for _, c := range []struct {
		location, body string
		isRefused      bool
	}{
		{"/home", "", false},
		{"/", "Found. Redirecting to /", false},
		{"/login-success?error=0", "", false},
		{"https://app.example/login", "", false},
		{"", "", false},
		{"", `{"success":true,"errors":[],"user":{"plan":{"status":"failed"}}}`, false},
		{"", "<html><h1>Welcome</h1>3 jobs failed with an error", false},
		{"/login?next=/home", "", true},
		{"/login/;jsessionid=1", "", true},
		{"/users/sign_in", "", true},
		{"/start?error", "", true},
		{"/auth-failed.html", "", true},
		{"", loginPage, true},
		{"", "<html><h1>Login failed</h1>", true},
		{"", `{"ok":false}`, true},
		{"", `{"message":"Wrong password"}`, true},
		{"", "Fails.", true},
	} {
		for _, settings := range []flows.Settings{withCookies, {"token_path": "header:Set-Cookie", "token_header": "Cookie: {token}"}} {
			a := openWith(t, settings, setting(c.location, c.body, "sid=1; Path=/"))
			got, err := a.Login(nil)
			flowtest.Want(t, "requests", len(a.Sent("")), 1)
			if c.isRefused {
				flowtest.WantError(t, err, flows.LoginNeeded, "refused the login")
				flowtest.Want(t, "refusal", flows.RefusalOf(err), flows.RefusedPassword)
			} else if err != nil || got.Token != "sid=1" || !got.Unproven {
				t.Errorf("after %+v the login is %+v, %v", c, got, err)
			}
		}
	}
	_, err := openWith(t, withCookies, setting("", "", "csrftoken=1", "sid=; Max-Age=0")).Login(nil)
	flowtest.WantError(t, err, flows.Failed, "sets no session cookie")
}

func TestTheCheckDecides(t *testing.T) {
	settings := withCookies.With(flows.Settings{"check_url": "https://api.example/me"})
	for _, c := range []struct {
		location string
		check    http.HandlerFunc
		refused  flows.Refusal
		notice   string
	}{
		{"/login", flowtest.Respond(200, "{}"), "", ""},
		{"/home", flowtest.Respond(200, "<html>Hello, Ada"), "", ""},
		{"/home", flowtest.Respond(503, ""), "", "could not confirm"},
		{"/login", flowtest.Respond(503, ""), flows.RefusedPassword, ""},
		{"/home", flowtest.Respond(401, ""), flows.RefusedPassword, ""},
		{"/home", flowtest.Respond(403, ""), flows.RefusedPassword, ""},
		{"/home", flowtest.Respond(200, loginPage), flows.RefusedPassword, ""},
		{"/home", setting("/login?next=/me", ""), flows.RefusedPassword, ""},
	} {
		got, err := openWith(t, settings, site{"/login": setting(c.location, "", "sid=1"), "/me": c.check}.serve).Login(nil)
		flowtest.Want(t, "refusal", flows.RefusalOf(err), c.refused)
		flowtest.WantText(t, got.Identity.Notice, c.notice)
		flowtest.Want(t, "unproven", got.Unproven, c.notice != "")
	}
}

func TestTheSessionsCookieGivesTheExpiry(t *testing.T) {
	for want, cookies := range map[time.Duration][]string{
		time.Hour:       {"csrftoken=1; Max-Age=5", "flash=1; Max-Age=5", "sessionid=1; Max-Age=3600"},
		5 * time.Minute: {"access_token=1; Max-Age=300", "refresh_token=1; Max-Age=86400"},
		time.Minute:     {"a=1", "b=1; Expires=" + flowtest.Now().Add(time.Minute).UTC().Format(http.TimeFormat)},
		0:               {"csrftoken=1; Max-Age=9999", "theme=1; Max-Age=9999", "PHPSESSID=1"},
	} {
		flowtest.Want(t, cookies[0], openWith(t, withCookies, setting("/home", "", cookies...)).MustLogin().Lifetime(), want)
	}
}

func TestWhatARequestIsSentWith(t *testing.T) {
	login := setting("/home", "", "sid=1; Path=/", "admin=2; Path=/admin", "XSRF-TOKEN=a%3D; Path=/")
	a := openWith(t, withCookies, login)
	c := a.MustLogin()
	const csrf = "\nX-XSRF-TOKEN: a=\nReferer: https://api.example/"
	for want, req := range map[string]flows.Request{
		"Cookie: sid=1; XSRF-TOKEN=a%3D" + csrf:          flows.Get("https://api.example/items"),
		"Cookie: admin=2; sid=1; XSRF-TOKEN=a%3D" + csrf: {},
		"Cookie: sid=1; XSRF-TOKEN=a%3D; x=y" + csrf:     flows.Get("https://api.example/").With(flows.Pair{Name: "cookie", Value: "sid=old; x=y"}),
		"": flows.Get("https://other.example/items"),
	} {
		signature, err := a.Flow.Sign(c, req)
		flowtest.Must(t, err)
		flowtest.Want(t, req.URL, flows.HeaderLines(signature.Header), want)
	}

	a = openWith(t, withCookies, setting("", `{"token":"t"}`, "node=1"))
	signature, err := a.Flow.Sign(a.MustLogin(), flows.Request{})
	flowtest.Must(t, err)
	flowtest.Want(t, "with a token", flows.HeaderLines(signature.Header), "Authorization: Bearer t\nCookie: node=1")
}

func TestWhichRedirectsOfTheAPIMeanThatTheSessionHasEnded(t *testing.T) {
	for _, c := range []struct {
		login, asked, location string
		want                   bool
	}{
		{"/enter/?next=/", "/items", "/enter?next=/items", true},
		{"/api/session", "/items", "https://api.example/accounts/login/?next=/items", true},
		{"/index.php?do=enter", "/index.php?do=list", "index.php?do=enter&from=list", true},
		{"/index.php?do=enter", "/index.php?do=save", "index.php?do=list", false},
		{"/login", "/items", "/items/7", false},
		{"/login", "/items", "https://portal.example/login", false},
		{"/login", "/logout", "/login", false},
		{"/login", "/login", "/login?error", false},
		{"/", "/items", "/", false},
		{"/app/index.php", "/app/save.php", "index.php", false},
	} {
		a := openWith(t, flows.Settings{"login_url": "https://api.example" + c.login}, nil)
		reply := flows.Reply{Status: http.StatusFound, Header: http.Header{"Location": {c.location}}}
		if flows.LeadsToLogin(a.Flow, flows.Credential{}, "https://api.example"+c.asked, reply) != c.want {
			t.Errorf("%+v is judged wrongly", c)
		}
	}
}

func TestTheLoginUsesWhatThePageBeforeItGives(t *testing.T) {
	server := site{
		"/start":      setting("/login", "", "visit=v%201"),
		"GET /login":  setting("", loginPage, "XSRF-TOKEN=x1"),
		"POST /login": issuing,
	}.serve
	settings := flows.Settings{"prepare_url": "https://api.example/start", "login_body": `{"a": "{field:csrf} {cookie:visit} {password}"}`}
	a := openWith(t, settings, server)
	flowtest.Want(t, "cookies that are kept", len(a.MustLogin().Cookies), 0)
	req := a.Sent("/login")[1]
	flowtest.Want(t, "body", req.Body, `{"a": "m1 v 1 p\u0026ss"}`)
	flowtest.Want(t, "headers", req.HeaderValue("Cookie")+" "+req.HeaderValue("X-XSRF-TOKEN"), "visit=v%201; XSRF-TOKEN=x1 x1")

	a = openWith(t, settings.With(flows.Settings{"login_headers": "X-Check: {field:missing}"}), server)
	_, err := a.Login(nil)
	flowtest.WantError(t, err, flows.Invalid, "login_headers has {field:missing}", "{field:check}", "{cookie:visit}")
	flowtest.Want(t, "requests, none with the password", len(a.Sent("")), 2)
}

func TestALoginFormIsOfferedAndThenFilledIn(t *testing.T) {
	server := site{
		"POST /home": flowtest.Respond(403, "<html>The CSRF check failed"),
		"GET /home":  setting("/enter?next=/home", ""),
		"/enter":     setting("", loginPage),
		"/session":   setting("/home", "", "sid=1"),
	}.serve
	settings := flows.Settings{"login_url": "https://api.example/home"}
	a := openWith(t, settings, server)
	_, err := a.Login(nil)
	flowtest.WantError(t, err, flows.Failed, "a login form with the fields check, user[name], user[secret]")
	for _, req := range a.Sent("")[1:] {
		flowtest.Want(t, "a look at the page", req.Method+req.Body, http.MethodGet)
	}

	problem := flows.AsError(err)
	changes := problem.ChangesFor(problem.Suggestions()[0])
	const page = "https://api.example/enter"
	flowtest.Want(t, "changes", changes, flows.Settings{"login_url": page, "prepare_url": page, "cookies": "true"})
	a = openWith(t, changes, server)
	flowtest.Want(t, "token", a.MustLogin().Token, "sid=1")
	flowtest.Want(t, "form", a.Sent("/session")[0].Body, "check=%7Bpassword%7D+%2B&user%5Bname%5D=ada&user%5Bsecret%5D=p%26ss")
}

func TestAFormNeverTakesThePasswordToAnotherServer(t *testing.T) {
	page := `<html><form method="post" action="https://other.example/session"><input type="password" name="p"></form>`
	a := openWith(t, flows.Settings{"prepare_url": ada["login_url"]}, setting("", page))
	_, err := a.Login(nil)
	flowtest.WantError(t, err, flows.Invalid, "another server", "https://other.example/session")
	flowtest.Want(t, "requests", len(a.Sent("")), 1)
}

func TestTheFormShownAgainIsARefusalWithAnyUsualStatus(t *testing.T) {
	for _, status := range []int{200, 400, 401, 403, 422} {
		_, err := openWith(t, withCookies.With(flows.Settings{"login_body": "{}"}), flowtest.Respond(status, loginPage)).Login(nil)
		flowtest.WantError(t, err, flows.LoginNeeded, "asks for the password again")
	}
}

func TestWritesCarryTheCSRFValueOfTheLoginPage(t *testing.T) {
	const (
		form = `<html><form method="post"><input type="hidden" name="_csrf" value="old"><input type="password" name="p"></form>`
		meta = `<meta name="csrf-token" content="old">`
	)
	for _, c := range []struct{ server, page, cookie, home, want string }{
		{"Flask-WTF", form, "a=1", "<html>", "old"},
		{"Spring", form, "a=1", `<html><meta name="_csrf" content="new">`, "new"},
		{"Rails", form + meta, "a=1", `<html><meta name="csrf-token" content="new">`, "new"},
		{"Gitea", form, "_csrf=old", "<html>", "cookie"},
		{"Django", form, "csrftoken=1", "<html>", ""},
	} {
		server := site{
			"GET /login":  setting("", c.page, c.cookie),
			"POST /login": setting("/home", "", "sid=1", "_csrf=cookie"),
			"/home":       setting("", c.home),
		}.serve
		changes, _ := openWith(t, nil, server).Flow.(flow).Survey(t.Context())
		a := openWith(t, changes, server)
		signature, err := a.Flow.(flow).env.Sign(a.Flow, a.MustLogin(), flows.Get("https://api.example/items"))
		flowtest.Must(t, err)
		flowtest.Want(t, c.server, flows.Request{Header: signature.Header}.HeaderValue("X-CSRF-Token"), c.want)
	}
}
