package accounts

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
)

func (w *world) verify(name string) error { return errOf(w.Verify(w.ctx, name)) }

func TestAChangedSecretIsUncheckedUntilTheProviderHasAnswered(t *testing.T) {
	t.Parallel()
	for name, key := range map[string]string{
		"oauth2": "client_secret", "oauth2-client": "client_secret", "oauth2-password": "password",
		"renteon": "password", "session-refresh": "password", "adaptix": "client_secret", "apikey": "token",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, name)
			for _, wrong := range []string{"wrong", "wrong again"} {
				ok(t, w.Set(w.ctx, name, flows.Settings{key: wrong}))
				equal(t, "unchecked", must(w.other().Account(w.ctx, name)).Unchecked, true)
				equal(t, "refused", w.verify(name) != nil, true)
				a := must(w.other().Account(w.ctx, name))
				equal(t, "unchecked once it was tried", a.Unchecked, false)
				equal(t, "needs the user", a.Problem != nil && (a.NeedsAttention || a.Status == LoginNeeded), true)
			}
			ok(t, w.Set(w.ctx, name, flows.Settings{key: w.box.Account(name).Settings[key]}))
			ok(t, w.verify(name))
			a := w.expect(name, Ready)
			equal(t, "in order", a.Problem == nil && !a.Unchecked, true)
		})
	}
}

func TestARefusedPasswordIsNotSentAgainWithAnotherSecretAndIsNotForgotten(t *testing.T) {
	t.Parallel()
	const name = "oauth2-password"
	w := newWorld(t, name)
	ok(t, w.Set(w.ctx, name, flows.Settings{"password": "wrong"}))
	fails(t, w.verify(name), flows.LoginNeeded)

	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		equal(t, "the password is sent", strings.Contains(peek(r), "password=wrong"), false)
		next.ServeHTTP(out, r)
	})
	ok(t, w.Set(w.ctx, name, flows.Settings{"proxy_password": "another secret", "label": "Other"}))
	ok(t, w.verify(name))
	ok(t, w.Refresh(w.ctx, name))
	a := w.expect(name, Ready)
	equal(t, "needs attention", a.NeedsAttention, true)
	fails(t, a.Problem, flows.Invalid, "password was refused")
}

func TestACredentialThatNoServerHasSeenIsUnchecked(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"apikey", "oauth1-two-legged"} {
		w := newWorld(t, name)
		a := w.expect(name, Ready)
		equal(t, name+" is unchecked", a.Unchecked, true)
		equal(t, name+" is refreshed", a.Renews, false)
		ok(t, w.Set(w.ctx, name, flows.Settings{"check_url": w.box.Account(name).Probe}))
		ok(t, w.verify(name))
		equal(t, name+" is unchecked after a check", must(w.other().Account(w.ctx, name)).Unchecked, false)
	}
}

func TestVerifyAsksOnlyWhenTheProvidersWordIsOld(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	for range 2 { // after the login, and after a check
		asked := w.answer(http.StatusUnauthorized, "")
		w.sleep(4 * time.Minute)
		ok(t, w.verify("oauth2"))
		equal(t, "requests", asked.Load(), 0)
		w.box.Intercept(nil)
		w.sleep(2 * time.Minute)
		ok(t, w.verify("oauth2"))
	}

	w.sleep(6 * time.Minute)
	w.box.ExpireTokens("oauth2")
	equal(t, "replaced", must(w.Verify(w.ctx, "oauth2")), true)
	w.sleep(6 * time.Minute)
	w.box.Withdraw("oauth2")
	fails(t, w.verify("oauth2"), flows.LoginNeeded)
	w.expect("oauth2", LoginNeeded)
}

func TestVerifyGivesUpACheckThatRefusesEveryToken(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon")
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		r.Header.Del("Authorization")
		next.ServeHTTP(out, r)
	})
	for range 3 {
		w.sleep(6 * time.Minute)
		equal(t, "replaced", must(w.Verify(w.ctx, "renteon")), false)
	}
	equal(t, "refreshes", w.box.Grants("renteon", "refresh_token"), 1)
	equal(t, "has a problem", w.expect("renteon", Ready).Problem != nil, false)
}

func TestASettingThatChangesWhatATokenIsForEndsItsUse(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, key, value string }{
		{"oauth2-client", "token_params", "audience=production"},
		{"oauth2-client", "token_headers", "X-Tenant: live"},
		{"oauth2", "authorize_params", "audience=production"},
		{"oauth2", "token_path", "authed_user.access_token"},
		{"session", "login_headers", "X-Tenant: live"},
		{"session", "login_body", `{"user": "{username}", "password": "{password}", "role": "admin"}`},
	} {
		for _, isOld := range []bool{false, true} {
			w := newWorld(t, c.name)
			if isOld { // an earlier release did not note these settings
				s := must(w.store.Read(w.ctx, c.name))
				r := s.Record.Amended(s.Record.Login.Credential)
				r.Login.IssuedFor = maps.Clone(r.Login.IssuedFor)
				delete(r.Login.IssuedFor, c.key)
				ok(t, w.store.Write(store.Update{Name: c.name, Record: r}))
			}
			token := w.token(c.name)
			ok(t, w.Set(w.ctx, c.name, flows.Settings{c.key: c.value}))
			fails(t, errOf(w.other().Token(w.ctx, c.name)), flows.LoginNeeded, c.key+" has changed")
			ok(t, w.Set(w.ctx, c.name, flows.Settings{c.key: w.box.Account(c.name).Settings[c.key]}))
			equal(t, "the token once it is changed back", w.token(c.name), token)
		}
	}

	w := newWorld(t, "oauth2")
	ok(t, w.Set(w.ctx, "oauth2", flows.Settings{"authorize_params": "prompt=login"}))
	w.token("oauth2")
}

func TestAnExpiredTokenWhoseRefreshIsTurnedDownInUnknownWordsAsksForALogin(t *testing.T) {
	t.Parallel()
	for _, body := range []string{`{"error":"invalid_request"}`, ""} {
		w := newWorld(t, "oauth2")
		w.answer(http.StatusBadRequest, body)
		fails(t, w.Refresh(w.ctx, "oauth2"), flows.Failed)
		w.expect("oauth2", Retrying)

		w.sleep(2 * time.Hour)
		fails(t, errOf(w.Token(w.ctx, "oauth2")), flows.LoginNeeded, "400", "log in again")
		equal(t, "is tried again", w.expect("oauth2", LoginNeeded).RetryAt.After(w.now()), true)
		w.box.Intercept(nil)
		w.token("oauth2")
		w.expect("oauth2", Ready)
	}
}

func TestAProxysPasswordIsTriedWithoutTheUsers(t *testing.T) {
	t.Parallel()
	const name = "oauth2-password"
	w := newWorld(t, name)
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		equal(t, "the password is sent", strings.Contains(peek(r), "password="), false)
		next.ServeHTTP(out, r)
	})
	ok(t, w.Set(w.ctx, name, flows.Settings{"proxy_password": "new"}))
	equal(t, "unchecked", w.expect(name, Ready).Unchecked, true)
	ok(t, w.verify(name))
	equal(t, "unchecked once it was tried", w.expect(name, Ready).Unchecked, false)
}

func TestAPasswordThatCouldNotBeSentIsStillTried(t *testing.T) {
	t.Parallel()
	const name = "oauth2-password"
	proxy := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, _ *http.Request) {
		out.WriteHeader(http.StatusProxyAuthRequired)
	}))
	t.Cleanup(proxy.Close)
	w := newWorld(t, name)
	ok(t, w.Set(w.ctx, name, flows.Settings{"password": "wrong", "proxy": proxy.URL}))
	fails(t, w.verify(name), flows.Passing, "proxy")
	ok(t, w.Set(w.ctx, name, flows.Settings{"proxy": ""}))
	fails(t, w.verify(name), flows.LoginNeeded)
}

func TestAKeyThatOneServerHasAcceptedIsUncheckedForAnother(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "apikey")
	ok(t, w.Set(w.ctx, "apikey", flows.Settings{"check_url": w.box.Account("apikey").Probe}))
	ok(t, w.verify("apikey"))
	ok(t, w.Set(w.ctx, "apikey", flows.Settings{"label": "Other"}))
	equal(t, "unchecked with another label", w.expect("apikey", Ready).Unchecked, false)
	ok(t, w.Set(w.ctx, "apikey", flows.Settings{"api_url": "https://live.invalid"}))
	equal(t, "unchecked with another API", w.expect("apikey", Ready).Unchecked, true)
}

func TestASecretThatIsEnteredDuringACheckIsTriedToo(t *testing.T) {
	t.Parallel()
	for name, key := range map[string]string{"apikey": "token", "obp": "client_secret"} {
		w := newWorld(t, name)
		ok(t, w.Set(w.ctx, name, flows.Settings{"check_url": w.box.Account(name).Probe}))
		w.sleep(6 * time.Minute)
		arrived, release := w.stall()
		wait := background(func() error { return w.verify(name) })
		<-arrived
		ok(t, w.Set(w.ctx, name, flows.Settings{key: "wrong"}))
		release()
		equal(t, name+" is refused", wait() != nil, true)
		equal(t, name+" has a problem", must(w.Account(w.ctx, name)).Problem != nil, true)
	}
}

func TestACheckURLThatRefusesEveryTokenDoesNotCostATokenAtEachCopy(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon")
	ok(t, w.Set(w.ctx, "renteon", flows.Settings{"check_url": w.box.Account("renteon").Probe}))
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		r.Header.Del("Authorization")
		next.ServeHTTP(out, r)
	})
	w.sleep(6 * time.Minute)
	fails(t, w.verify("renteon"), flows.Failed)
	copied := w.token("renteon")
	ok(t, w.verify("renteon"))
	equal(t, "the token after the second copy", w.token("renteon"), copied)
	equal(t, "the check has failed", w.expect("renteon", Ready).CheckFailed, true)
}
