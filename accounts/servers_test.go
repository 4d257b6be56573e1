package accounts

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
)

// sendSigned sends what a tester would have copied.
func sendSigned(signed Signed) flows.Reply {
	full := signed.Full()
	req := must(http.NewRequest(full.Method, full.URL, strings.NewReader(full.Body)))
	for _, h := range full.Header {
		req.Header.Add(h.Name, h.Value)
	}
	return fetch(req)
}

func TestAnEnteredRefreshTokenIsSpentOnce(t *testing.T) {
	t.Parallel()
	const name = "oauth2-portal"
	w := newWorld(t)
	w.add(name, nil)
	var mu sync.Mutex
	sent, spoil := map[string]int{}, true
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		mu.Lock()
		defer mu.Unlock()
		if r.URL.Path == "/revoke" { // as a server that has no revocation
			return
		}
		token := flows.ParseCallback(peek(r)).Get("refresh_token")
		reply := httptest.NewRecorder()
		next.ServeHTTP(reply, r)
		body := reply.Body.String()
		if sent[token]++; token != "" && spoil {
			body, spoil = strings.Replace(body, "access_token", "jwt", 1), false
		}
		out.WriteHeader(reply.Code)
		_, _ = io.WriteString(out, body)
	})
	fails(t, w.tryLogin(name), flows.Failed, "no access token")
	w.login(name)
	ok(t, w.other().Refresh(w.ctx, name))
	others := background(func() error { return w.other().Login(w.ctx, name, LoginOptions{}) })
	w.login(name)
	ok(t, others())
	ok(t, w.Set(w.ctx, name, flows.Settings{"scope": "profile"}))
	w.login(name)
	must(w.Logout(w.ctx, name))
	w.login(name)
	equal(t, "user", w.expect(name, Ready).Identity.User, "demo@example.com")

	w.box.Withdraw("oauth2")
	w.sleep(2 * time.Hour)
	fails(t, errOf(w.Token(w.ctx, name)), flows.LoginNeeded, "set refresh_token")
	delete(sent, "")
	equal(t, "refresh tokens sent", len(sent), 8)
	for token, times := range sent {
		equal(t, token, times, 1)
	}
}

func TestANewlyEnteredRefreshTokenReplacesTheSuccessor(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2-portal", "oauth2-password")
	ok(t, w.Set(w.ctx, "oauth2-portal", flows.Settings{"refresh_token": "unknown"}))
	fails(t, errOf(w.Token(w.ctx, "oauth2-portal")), flows.LoginNeeded, "refresh_token has changed")
	fails(t, w.tryLogin("oauth2-portal"), flows.LoginNeeded, "get a new refresh token")
	ok(t, w.Set(w.ctx, "oauth2-portal", flows.Settings{"refresh_token": must(w.Token(w.ctx, "oauth2-password")).RefreshToken}))
	w.login("oauth2-portal")
}

func TestAFixedTokenFollowsItsSettings(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.add("apikey", nil)
	equal(t, "is refreshed", w.expect("apikey", Ready).Renews, false)
	ok(t, w.Check(w.ctx, "apikey"))
	ok(t, w.Remember(w.ctx, "apikey", flows.Get("/echo")))
	ok(t, w.Set(w.ctx, "apikey", flows.Settings{"token": "the next key"}))
	equal(t, "token", w.token("apikey"), "the next key")
	fails(t, w.Check(w.ctx, "apikey"), flows.Failed, "probably wrong")
	fails(t, w.Refresh(w.ctx, "apikey"), flows.Failed, "nothing to refresh")

	must(w.Logout(w.ctx, "apikey"))
	fails(t, errOf(w.other().Token(w.ctx, "apikey")), flows.LoginNeeded)
	w.login("apikey")
	equal(t, "token after a logout", w.token("apikey"), "the next key")
}

func TestAFixedTokenWarnsAWeekAheadAndTheServerDecides(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "apikey")
	lastDay := w.now().AddDate(0, 0, 9)
	w.write("apikey", w.text("apikey")+"expires = "+lastDay.Format(time.DateOnly)+"\n")
	var told string
	w.Subscribe(func(e Event) {
		if e.Kind == Notice {
			told = e.Title
		}
	})
	for _, want := range []string{"", "the token expires on ", "the token was due to expire on "} {
		w.token("apikey")
		equal(t, "warnings", strings.Join(w.expect("apikey", Ready).Warnings, "|"), told)
		if equal(t, "is quiet", told == "", want == ""); want != "" {
			says(t, told, want+lastDay.Format("2 Jan 2006"))
		}
		w.sleep(6 * 24 * time.Hour)
	}
	w.login("apikey")
}

func TestWhatIsHandedOutHasTheTokenWhereTheAPIWantsIt(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "apikey", "session")
	for _, name := range []string{"apikey", "session"} {
		ok(t, w.Set(w.ctx, name, flows.Settings{"api_headers": "X-Client: {client_id}!, Accept: text/csv, */*, Content-Type: text/plain"}))
		var seen http.Header
		w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			seen = r.Header
			next.ServeHTTP(out, r)
		})
		req := flows.Request{URL: "/echo?key=stale&a=%2c", Body: "x"}
		for how, send := range map[string]func() flows.Reply{
			"signed": func() flows.Reply { return sendSigned(must(w.Sign(w.ctx, name, req))) },
			"called": func() flows.Reply { return must(w.Call(w.ctx, name, req)).Reply },
		} {
			says(t, send().Text(), "a=%2c")
			equal(t, how, fmt.Sprint(seen["X-Client"], seen["Accept"], seen["Content-Type"]), "[!] [text/csv, */*] [text/plain]")
		}
		must(w.Call(w.ctx, name, req.With(flows.Pair{Name: "accept", Value: "typed"})))
		equal(t, "a typed header", fmt.Sprint(seen["Accept"]), "[typed]")
		ok(t, w.Check(w.ctx, name))
		equal(t, "in a check", fmt.Sprint(seen["Accept"]), "[text/csv, */*]")
	}
	equal(t, "URL without a request", must(w.Sign(w.ctx, "apikey", flows.Request{})).Full().URL, w.box.Account("apikey").Probe+"?key="+w.token("apikey"))
}

func TestAnotherProcessSignsWithTheNonceThatACallHasLearned(t *testing.T) {
	t.Parallel()
	const name = "oauth2-dpop"
	w := newWorld(t, name)
	probe := flows.Get(w.box.Account(name).Probe + "?not=signed")
	for _, learn := range []func() error{
		func() error { return errOf(w.other().Call(w.ctx, name, probe)) },
		func() error { return w.other().Check(w.ctx, name) },
	} {
		token := w.token(name)
		says(t, sendSigned(must(w.Sign(w.ctx, name, probe))).Text(), "use_dpop_nonce")
		ok(t, learn())
		signed := must(w.Sign(w.ctx, name, probe))
		equal(t, "status", sendSigned(signed).Status, http.StatusOK)
		says(t, sendSigned(signed).Text(), "used before")
		equal(t, "a nonce costs no refresh", w.token(name), token)
		w.sleep(2 * time.Hour)
	}
}

func TestTheReplysOtherFieldsAreShownAndNameTheAPI(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "session-refresh")
	api := strings.TrimSuffix(w.box.Account("session").Probe, "/me")
	ok(t, w.Refresh(w.ctx, "session-refresh"))
	in := must(w.Inspect(w.ctx, "session-refresh"))
	equal(t, "fields", fmt.Sprint(in.Memo), "[{result.endpoint "+api+"} {result.warehouse north} {success true}]")
	equal(t, "API", in.Traits.API, api)
	equal(t, "lifetime", in.Expiry.At.Sub(in.IssuedAt).Round(time.Minute), time.Hour)
	equal(t, "passwords sent", w.box.Grants("session", "password"), 1)

	w.box.Withdraw("session")
	must(w.Call(w.ctx, "session-refresh", flows.Get("/me")))
	equal(t, "passwords sent once the refresh is refused", w.box.Grants("session", "password"), 2)
}

func TestALoginFromBeforeASettingExistedStopsServingOnceItIsSet(t *testing.T) {
	t.Parallel()
	const name = "oauth2-client"
	w := newWorld(t, name)
	r := must(w.store.Read(w.ctx, name)).Record
	old := account.Login{ID: "1", Provider: "oauth2", Credential: r.Login.Credential, IssuedFor: maps.Clone(r.Login.IssuedFor)}
	added := flows.Settings{"discovery_url": nowhere + "/openid", "dpop": "true", "api_url_path": "instance_url"}
	maps.DeleteFunc(old.IssuedFor, func(key, _ string) bool { return added[key] != "" })
	r.Login = &old
	ok(t, w.store.Write(store.Update{Name: name, Record: r}))
	for key, value := range added {
		equal(t, "token", w.token(name), old.Credential.Token)
		ok(t, w.Set(w.ctx, name, flows.Settings{key: value}))
		fails(t, errOf(w.Token(w.ctx, name)), flows.LoginNeeded, key+" has changed")
		ok(t, w.Set(w.ctx, name, flows.Settings{key: ""}))
	}
}

func TestTheNewAddressesCountAsHostsInAnImport(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2", "session")
	for key, name := range map[string]string{"discovery_url": "oauth2", "par_url": "oauth2", "login_url": "session", "refresh_url": "session"} {
		p := w.preview(w.offer(name, flows.Settings{key: nowhere + "/x"}))
		says(t, strings.Join(p.Hosts, " "), nowhere)
		equal(t, key+" drops the secrets", p.DropsSecrets, true)
	}
}

func TestAServiceAccountsFileIsAHostAndIsTiedToTheLogin(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	origin := w.box.Account("oauth2").Settings["issuer"]
	keyFile := func(email string) string {
		return fmt.Sprintf(`{"type":"service_account","client_email":%q,"token_uri":%q,"private_key":%q}`,
			email, origin+"/token", w.box.Account("oauth2-jwt").Settings["private_key"])
	}
	d := Definition{Name: "robot", Provider: must(catalog.Find("oauth2")), Settings: flows.Settings{"grant": "jwt_bearer", "private_key": keyFile("one@example.com")}}
	equal(t, "hosts", fmt.Sprint(w.preview(d).Hosts), "["+origin+"]")
	ok(t, w.Add(w.ctx, d))
	w.answer(http.StatusOK, `{"access_token":"issued"}`)
	w.login("robot")
	ok(t, w.Set(w.ctx, "robot", flows.Settings{"private_key": keyFile("two@example.com")}))
	fails(t, errOf(w.Token(w.ctx, "robot")), flows.LoginNeeded, "private_key has changed")
}

func TestASecretSpelledOutInAHeaderOrBodyGetsAWarningAndStaysOutOfDiagnostics(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "session")
	equal(t, "warnings", fmt.Sprint(w.expect("session", Ready).Warnings), "[]")
	ok(t, w.Set(w.ctx, "session", flows.Settings{
		"api_headers": "Ocp-Apim-Subscription-Key: first-0123", "login_body": `{"password": "second-0123"}`, "login_headers": "X-Tenant: {tenant}",
	}))
	says(t, strings.Join(w.expect("session", LoginNeeded).Warnings, "\n"), "api_headers seems to have a secret", "login_body seems to have a secret", "login_headers seems to have a placeholder")
	equal(t, "diagnostics have them", strings.Contains(must(w.Diagnostics(w.ctx, "session", "test")), "-0123"), false)
}

func TestARefusalByTheAPINamesTheSettingThatHelps(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "apikey", "oauth1-two-legged")
	ok(t, w.Set(w.ctx, "apikey", flows.Settings{"token_query": ""}))
	for _, c := range []struct{ name, challenge, body, want string }{
		{"apikey", "Token", "", "set token_header"},
		{"oauth1-two-legged", "", "oauth_problem=parameter_absent&oauth_parameters_absent=oauth_token", "send_empty_token=true"},
		{"oauth1-two-legged", "", `{"code":"woocommerce_rest_cannot_view"}`, "placement=query"},
		{"oauth1-two-legged", "", `{"Description":"Missing oauth_body_hash"}`, "body_hash=true"},
	} {
		w.answer(http.StatusUnauthorized, c.body, "WWW-Authenticate", c.challenge)
		fails(t, errOf(w.Call(w.ctx, c.name, flows.Get("/me"))), flows.Failed, c.want)
		fails(t, w.Check(w.ctx, c.name), flows.Failed, c.want)
	}
}
