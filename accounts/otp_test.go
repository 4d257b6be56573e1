package accounts

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
)

// The key of RFC 6238, appendix B, and the last six digits of its code at that time.
const (
	otpKey  = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
	otpTime = 2000000000
	otpCode = "279037"
)

// withEachCodeLogin runs test with the account "a", whose server wants otpCode at a login and no code at a refresh.
func withEachCodeLogin(t *testing.T, secret string, test func(*testing.T, *world)) {
	server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		code := r.FormValue("second") + r.Header.Get("X-Second")
		if isRefresh := r.FormValue("refresh_token") != ""; isRefresh && code != "" || !isRefresh && code != otpCode {
			http.Error(out, `{"error": "invalid_grant", "error_description": "Invalid user credentials"}`, http.StatusUnauthorized)
			return
		}
		fmt.Fprint(out, `{"access_token": "the-access-token", "refresh_token": "the-refresh-token", "expires_in": 600}`)
	}))
	t.Cleanup(server.Close)
	session := flows.Settings{"login_url": server.URL, "refresh_url": server.URL, "login_format": "form"}
	for name, settings := range map[string]flows.Settings{
		"oauth2":                {"grant": "password", "client_id": "app", "token_url": server.URL, "token_params": "second={otp}"},
		"session with a body":   session.With(flows.Settings{"login_body": "p={password}&second={otp}"}),
		"session with a header": session.With(flows.Settings{"login_headers": "X-Second: {otp}"}),
	} {
		t.Run(name, func(t *testing.T) {
			w := offlineWorld(t)
			w.options.Now = func() time.Time { return time.Unix(otpTime, 0) }
			w.Manager = w.other()
			settings = settings.With(flows.Settings{"username": "ada", "password": "sesame", "otp_secret": secret})
			ok(t, w.Add(w.ctx, Definition{Name: "a", Provider: must(catalog.Find(strings.Fields(name)[0])), Settings: settings}))

			test(t, w)
			ok(t, w.Refresh(w.ctx, "a"))
			equal(t, "in order", w.expect("a", Ready).Problem == nil, true)
			equal(t, "the code is shown", strings.Contains(must(w.Diagnostics(w.ctx, "a", "")), otpCode), false)
			must(w.SignWith(w.ctx, "a", flows.Request{}, BrokenCredential))
		})
	}
}

func TestAOneTimeCodeIsComputedFromItsSecret(t *testing.T) {
	t.Parallel()
	withEachCodeLogin(t, "otpauth://totp/ada?secret="+otpKey, func(t *testing.T, w *world) {
		equal(t, "unattended", w.expect("a", SignedOut).Traits.Unattended, true)
		ok(t, w.Login(w.ctx, "a", LoginOptions{}))
	})
}

func TestWithoutASecretEachLoginAsksForACode(t *testing.T) {
	t.Parallel()
	withEachCodeLogin(t, "", func(t *testing.T, w *world) {
		equal(t, "unattended", w.expect("a", SignedOut).Traits.Unattended, false)
		loginWith := func(typed string) error {
			prompt, wait := w.begin(w.ctx, "a")
			equal(t, "prompt", prompt, flows.Prompt{Return: flows.ByCode})
			fails(t, w.Paste("a", " "), flows.Invalid, "not a one-time code")
			ok(t, w.Paste("a", typed))
			return wait()
		}
		ok(t, loginWith("279 037"))
		fails(t, loginWith("000000"), flows.Failed, "log in again with a new one")
	})
}

func TestASecondLoginWaitsForTheNextCode(t *testing.T) {
	t.Parallel()
	var used sync.Map
	server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		if _, isUsed := used.LoadOrStore(r.URL.Path+r.FormValue("totp"), true); isUsed {
			http.Error(out, `{"error": "invalid_grant"}`, http.StatusUnauthorized)
			return
		}
		fmt.Fprint(out, `{"access_token": "the-access-token"}`)
	}))
	t.Cleanup(server.Close)
	for provider, settings := range map[string]flows.Settings{
		"oauth2":  {"grant": "password", "client_id": "app", "token_url": server.URL + "/token", "token_params": "totp={otp}"},
		"session": {"login_url": server.URL + "/login", "login_format": "form", "login_body": "p={password}&totp={otp}"},
	} {
		t.Run(provider, func(t *testing.T) {
			t.Parallel()
			w := offlineWorld(t)
			w.options.Now = time.Now
			w.Manager = w.other()
			user := flows.Settings{"username": "ada", "password": "sesame", "otp_secret": "otpauth://totp/ada?period=1&secret=" + otpKey}
			ok(t, w.Add(w.ctx, Definition{Name: "a", Provider: must(catalog.Find(provider)), Settings: settings.With(user)}))
			ok(t, w.Login(w.ctx, "a", LoginOptions{}))
			ok(t, w.other().Refresh(w.ctx, "a"))
			ok(t, w.other().Login(w.ctx, "a", LoginOptions{}))
		})
	}
}
