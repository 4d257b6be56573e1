package session

import (
	"encoding/json"
	"math/rand/v2"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

var (
	ada     = flows.Settings{"login_url": "https://api.example/login", "username": "ada", "password": "p&ss"}
	issuing = flowtest.Respond(200, `{"token":"t"}`)
)

func openWith(t *testing.T, changes flows.Settings, server http.HandlerFunc) *flowtest.Account {
	t.Helper()
	return flowtest.Open(t, Provider(), ada.With(changes), flowtest.Env(server))
}

func TestTheLoginCall(t *testing.T) {
	for want, settings := range map[string]flows.Settings{
		`POST /login application/json  {"username":"ada","password":"p\u0026ss"}`:     nil,
		"POST /login application/x-www-form-urlencoded  username=ada&password=p%26ss": {"login_format": "form"},
		"GET /login?u=ada&p=p%26ss   ":                                                {"login_method": "get", "login_body": "u={username}&p={password}"},
		"POST /login  Basic YWRhOnAmc3M= ":                                            {"login_headers": "Authorization: Basic {basic}"},
		`POST /login application/xml  <in p="p&amp;ss">ada</in>`:                      {"login_format": "xml", "login_body": `<in p="{password}">{username}</in>`},
		`PUT /login text/json  {"key":"k"}`: {
			"login_method": "PUT", "login_headers": "Content-Type: text/json", "client_secret": "k", "login_body": `{"key":"{client_secret}"}`,
		},
	} {
		a := openWith(t, settings, issuing)
		a.MustLogin()
		req := a.Sent("")[0]
		got := req.Method + " " + req.URL[len("https://api.example"):] + " " + req.HeaderValue("Content-Type") + " " + req.HeaderValue("Authorization") + " " + req.Body
		flowtest.Want(t, "request", got, want)
	}
}

func TestNoValueBreaksOutOfItsPlace(t *testing.T) {
	pieces := []string{`"`, `\`, `","admin":"`, "&admin=1", "=", "+", " ", "%41", "#", "\r\nX-Admin: 1", "\x00", "{username}", "{basic}", "}", "é🙂", "\u2028", "a"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		password := pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces))]
		sent := func(settings flows.Settings) flows.Request {
			a := openWith(t, settings.With(flows.Settings{"password": password}), issuing)
			if _, err := a.Login(nil); err != nil {
				flowtest.WantError(t, err, flows.Invalid, "login_headers would get a line break")
				return flows.Request{}
			}
			return a.Sent("")[0]
		}
		var object map[string]string
		flowtest.Must(t, json.Unmarshal([]byte(sent(flows.Settings{"login_body": `{"p": "<{password}>"}`}).Body), &object))
		flowtest.Want(t, "JSON", object, map[string]string{"p": "<" + password + ">"})
		flowtest.Want(t, "form", flowtest.Form(sent(flows.Settings{"login_format": "form", "login_body": "p={password}"})), url.Values{"p": {password}})
		flowtest.Want(t, "query", flowtest.Query(sent(flows.Settings{"login_method": "GET", "login_body": "p={password}"}).URL), url.Values{"p": {password}})
		if req := sent(flows.Settings{"login_headers": "X-P: {password}"}); req.URL != "" {
			flowtest.Want(t, "header", req.HeaderValue("X-P")+req.HeaderValue("X-Admin"), password)
		}
	}
}

func TestASelectionInGraphQLIsNoPlaceholder(t *testing.T) {
	const (
		login   = `{"query": "mutation{login(user: \"{username}\"){jwt}}"}`
		refresh = `{"query": "mutation {renew(with: \"{refresh_token}\", old: \"Bearer {token}\") {token}\n}"}`
	)
	a := openWith(t, flows.Settings{"login_body": login, "refresh_body": refresh, "refresh_url": "https://api.example/refresh"},
		flowtest.Respond(200, `{"token":"t","refresh_token":"r"}`))
	_, err := a.Refresh(a.MustLogin())
	flowtest.Must(t, err)
	flowtest.Want(t, "login", a.Sent("")[0].Body, `{"query": "mutation{login(user: \"ada\"){jwt}}"}`)
	flowtest.Want(t, "refresh", a.Sent("")[1].Body, `{"query": "mutation {renew(with: \"r\", old: \"Bearer t\") {token}\n}"}`)
}

func TestATemplateThatCannotWorkIsRefused(t *testing.T) {
	for words, settings := range map[string]flows.Settings{
		"inside quotes":            {"login_body": `{"pin": {password}}`},
		"set login_format=form":    {"login_body": "u={username}"},
		"is to be sent as a form":  {"login_body": `{"u": "{username}"}`, "login_format": "form"},
		"has a line break":         {"login_body": "u={username}\np={password}", "login_format": "form"},
		"set login_format=xml":     {"login_body": "<in>{password}</in>"},
		"is not plain XML":         {"login_body": "<in><![CDATA[{password}]]></in>", "login_format": "xml"},
		"XML has no usual names":   {"login_format": "xml"},
		"prepare_url is missing":   {"login_headers": "X-Csrf: {cookie:csrf}"},
		"api_headers takes {field": {"api_headers": "X-Csrf: {field:csrf}"},
		"must have no password":    {"refresh_url": "https://api.example/refresh", "refresh_headers": "Authorization: Basic {basic}"},
		"must have {refresh_token": {"refresh_url": "https://api.example/refresh", "refresh_body": "{}"},
	} {
		_, err := flowtest.TryOpen(t, Provider(), ada.With(settings), flowtest.Env(nil))
		flowtest.WantError(t, err, flows.Invalid, words)
	}
	_, err := openWith(t, flows.Settings{"login_body": `{"k": "{client_secret}"}`}, nil).Login(nil)
	flowtest.WantError(t, err, flows.Invalid, "client_secret is missing")
}

func TestTheTokenIsFoundWhereverItIs(t *testing.T) {
	const jwt = "e30.e30.c2ln"
	for _, c := range []struct {
		path, want string
		reply      http.HandlerFunc
	}{
		{"", "t", flowtest.Respond(201, `{"data":{"accessToken":"t"}}`)},
		{"", jwt, flowtest.Respond(200, `"`+jwt+`"`)},
		{"", jwt, flowtest.Respond(200, jwt, "X-Session-Id", opaque)},
		{"sessions.0.id", "12", flowtest.Respond(200, `{"sessions":[{"id":12}]}`)},
		{"header:x-auth-token", "t", flowtest.Respond(204, "", "X-Auth-Token", "t")},
		{"header:Authorization", "t", flowtest.Respond(200, "OK", "Authorization", "Bearer t")},
		{"header:Set-Cookie", "sid=t", flowtest.Respond(200, "{}", "Set-Cookie", "sid=t; Path=/; HttpOnly")},
	} {
		a := openWith(t, flows.Settings{"token_path": c.path, "lifetime": "2h"}, c.reply)
		var issued []string
		got, err := a.Flow.Login(flows.Observe(t.Context(), func(x flows.Exchange) { issued = x.Issued }), nil)
		flowtest.Must(t, err)
		flowtest.Want(t, c.path, got.Token, c.want)
		flowtest.Want(t, "to be masked", issued[0], c.want)
		flowtest.Want(t, "lifetime", got.Lifetime(), 2*time.Hour)
	}
}

func TestInDoubtAPasswordCountsAsRefused(t *testing.T) {
	for _, c := range []struct {
		status      int
		body, words string
		refused     flows.Refusal
	}{
		{401, `{"message":"Wrong password"}`, "Wrong password", flows.RefusedPassword},
		{422, `{"token":"for a second factor"}`, "refused the login", flows.RefusedPassword},
		{200, `{"success":false,"message":"Wrong password"}`, "Wrong password", flows.RefusedPassword},
		{200, `{"result":{"sid":"s3cret"}}`, "it has: result.sid", flows.RefusedPassword},
		{401, "<html>Denied</html>", "web page", flows.RefusedPassword},
		{404, "", "check login_url", ""},
		{415, "", "login_format", ""},
		{503, "", "busy or down", ""},
	} {
		_, err := openWith(t, nil, flowtest.Respond(c.status, c.body)).Login(nil)
		flowtest.WantText(t, err.Error(), c.words)
		flowtest.WantNoText(t, err.Error(), "s3cret")
		flowtest.Want(t, c.body, flows.RefusalOf(err), c.refused)
	}
}

func TestARefreshNeverSendsThePassword(t *testing.T) {
	a := openWith(t, flows.Settings{"refresh_url": "https://api.example/refresh", "login_headers": "Authorization: Basic {basic}, X-App: 1"}, issuing)
	_, err := a.Refresh(flows.Credential{RefreshToken: `r"`})
	flowtest.Must(t, err)
	req := a.Sent("/refresh")[0]
	flowtest.Want(t, "request", req.HeaderValue("Authorization")+req.HeaderValue("X-App")+req.Body, `1{"refresh_token":"r\""}`)
}

func TestWhereTheRefreshTokenGoes(t *testing.T) {
	for want, c := range map[string]struct {
		settings flows.Settings
		login    http.HandlerFunc
	}{
		`{"refresh":"r-1"}`:       {nil, flowtest.Respond(200, `{"access":"a-111","refresh":"r-1"}`)},
		`{"refresh_token":"r-1"}`: {nil, flowtest.Respond(200, `{"token":"t","refreshToken":"r-1"}`)},
		"Bearer r-1 7": {
			flows.Settings{"refresh_headers": "Authorization: Bearer {refresh_token} {reply:user}"},
			flowtest.Respond(200, `{"token":"t","refresh_token":"r-1","user":7}`),
		},
		`Bearer r-1{"refresh_token":"r-1"}`: {
			flows.Settings{"login_headers": "Authorization: Bearer {refresh_token}"}, flowtest.Respond(200, `{"token":"t","refresh_token":"r-1"}`),
		},
		"renew=r-1": {flows.Settings{"cookies": "true"}, flowtest.Respond(200, `{"token":"t"}`, "Set-Cookie", "renew=r-1; Path=/refresh")},
	} {
		server := site{"POST /login": c.login, "/refresh": issuing}.serve
		a := openWith(t, c.settings.With(flows.Settings{"refresh_url": "https://api.example/refresh"}), server)
		credential := a.MustLogin()
		flowtest.Want(t, "in the login", a.Sent("/login")[0].HeaderValue("Authorization"), "")
		for i := range 2 { // the first reply has only a token, so all else is kept
			var err error
			credential, err = a.Refresh(credential)
			flowtest.Must(t, err)
			req := a.Sent("/refresh")[i]
			flowtest.Want(t, "refresh", req.HeaderValue("Authorization")+req.HeaderValue("Cookie")+req.Body, want)
		}
	}
	c := openWith(t, flows.Settings{"refresh_url": "https://api.example/refresh"}, issuing).MustLogin()
	flowtest.WantText(t, c.Identity.Notice, "has no refresh token")
}

func TestValuesOfTheReplyGoIntoLaterRequests(t *testing.T) {
	settings := flows.Settings{
		"token_header": "Cookie: ticket={token}; n={cookie:node}",
		"api_headers":  "X-User: {reply:data.user}", "api_query": "v={header:X-Version}",
		"logout_url": "https://api.example/sessions/{reply:data.user}?t={token}", "logout_method": "DELETE",
	}
	a := openWith(t, settings, flowtest.Respond(200, `{"data":{"token":"t&","user":"u7"}}`, "X-Version", "3 b", "Set-Cookie", "node=a%2Fb"))
	c := a.MustLogin()
	flowtest.Want(t, "memo", c.Memo, map[string]string{"data.user": flows.Masked})
	flowtest.Must(t, a.Flow.(flows.Revoker).Revoke(a.Context(), c))
	req := a.Sent("/sessions")[0]
	flowtest.Want(t, "request", req.Method+" "+req.URL, "DELETE https://api.example/sessions/u7?t=t%26&v=3%20b")
	flowtest.Want(t, "headers", req.HeaderValue("Cookie")+" "+req.HeaderValue("X-User"), "ticket=t&; n=a/b u7")

	a = openWith(t, settings, issuing)
	c = a.MustLogin()
	flowtest.WantText(t, c.Identity.Notice, "{reply:data.user}")
	_, err := a.Call(c, flows.Get("https://api.example/items"))
	flowtest.WantError(t, err, flows.Invalid, "api_headers has {reply:data.user}, which the login has not given")
}

// A site answers by method and path, else by path alone.
type site map[string]http.HandlerFunc

func (s site) serve(w http.ResponseWriter, r *http.Request) {
	for _, key := range []string{r.Method + " " + r.URL.Path, r.URL.Path} {
		if handler, ok := s[key]; ok {
			handler(w, r)
			return
		}
	}
	http.NotFound(w, r)
}
