package accounts

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/resend"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

const (
	errorPage   = "<html><body><h1>Bad Request</h1></body></html>"
	apiDisabled = `{"errors":[{"message":"API disabled.","code":403,"type":"api_disabled"}]}`
)

// answerWhere has the requests with part in their path or body get one reply, and the rest the sandbox's.
func (w *world) answerWhere(part string, status int, body string) *atomic.Int32 {
	var asked atomic.Int32
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if !strings.Contains(r.URL.Path+" "+peek(r), part) {
			next.ServeHTTP(out, r)
			return
		}
		asked.Add(1)
		out.WriteHeader(status)
		_, _ = io.WriteString(out, body)
	})
	return &asked
}

func TestNoOneReplyButTheProvidersWordEndsALogin(t *testing.T) {
	t.Parallel()
	statuses := []int{200, 201, 204, 301, 302, 304, 400, 401, 402, 403, 404, 405, 407, 408, 409, 410, 415, 422, 429, 442, 500, 502, 503, 542}
	types := []string{"", flows.JSONType, flows.FormType, "text/html", "text/plain; charset=utf-16", "application/xml"}
	bodies := []string{
		"", "null", "[]", "{}", "false", "Unauthorized", "\x00\xff\xfe", `{"access_token":`, errorPage, apiDisabled,
		"<html>invalid_grant</html>", `<?xml version="1.0"?><error>denied</error>`, `{"Message":"Authorization has been denied."}`,
		`{"access_token":""}`, `{"access_token":"a\nb"}`, `{"success":false}`, `{"keys":[]}`, `{"error":{"code":190}}`, "error=access_denied",
		`{"error":"server_error","error_description":"while looking for an invalid_grant"}`,
	}
	for _, code := range []string{"invalid_client", "unauthorized_client", "invalid_request", "invalid_scope", "invalid_token", "unsupported_grant_type", "use_dpop_nonce", "invalid_dpop_proof"} {
		bodies = append(bodies, `{"error":"`+code+`"}`)
	}
	for i, name := range []string{
		"sensaru", "adaptix-oauth2", "adaptix-client", "renteon", "oauth2", "oauth2-client", "oauth2-password",
		"oauth2-dpop", "oauth2-portal", "oauth2-jwt", "session-refresh",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w, random := newWorld(t, name), rand.New(rand.NewPCG(6749, uint64(i)))
			for range 25 {
				status, contentType, body := statuses[random.IntN(len(statuses))], types[random.IntN(len(types))], bodies[random.IntN(len(bodies))]
				// A refresh may be several requests: discovery, the grant, the issuer's keys, the user.
				var before atomic.Int32
				before.Store(random.Int32N(3) * random.Int32N(2))
				what := fmt.Sprintf("%d %q as %q, to request %d", status, body, contentType, before.Load())
				w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
					if before.Add(-1) != -1 {
						next.ServeHTTP(out, r)
						return
					}
					out.Header().Set("Content-Type", contentType)
					out.WriteHeader(status)
					_, _ = io.WriteString(out, body)
				})
				_ = []*Manager{w.Manager, w.other()}[random.IntN(2)].Refresh(w.ctx, name) // it may or may not fail
				w.box.Intercept(nil)

				probe := flows.Get(w.box.Account(name).Probe)
				_, err := w.Token(w.ctx, name)
				if err != nil {
					t.Fatalf("no token after %s: %v", what, err)
				}
				call, _ := w.Call(w.ctx, name, probe)
				equal(t, "needs a second token after "+what, slices.Contains(call.Repeats, repeatReasons[resend.Expired]), false)
				equal(t, "status after "+what, call.Reply.Status, http.StatusOK)
				if err := w.Refresh(w.ctx, name); err != nil {
					t.Fatalf("no refresh after %s: %v", what, err)
				}
			}
		})
	}
}

// Any reply to a session's login may be a refused password, so it may stop the next one; but the token serves on.
func TestNoReplyToARepeatedLoginTakesASessionsTokenAway(t *testing.T) {
	t.Parallel()
	w, random := newWorld(t, "session"), rand.New(rand.NewPCG(6749, 0))
	for range 25 {
		first, status := w.token("session"), []int{200, 302, 400, 401, 403, 404, 415, 429, 500}[random.IntN(9)]
		asked := w.answer(status, []string{"", errorPage, apiDisabled, `{"error":"invalid_grant"}`, `{"result":{}}`}[random.IntN(5)])
		refused := flows.RefusalOf(w.Refresh(w.ctx, "session")) == flows.RefusedPassword
		_ = w.other().Refresh(w.ctx, "session") // it fails either way
		equal(t, fmt.Sprint("passwords sent for ", status), asked.Load() == 1, refused)
		equal(t, "token", w.token("session"), first)
		w.box.Intercept(nil)
		w.login("session")
	}
}

func TestAFailedRefreshIsTriedAgainSoonOrSlowly(t *testing.T) {
	t.Parallel()
	const name = "adaptix-oauth2"
	for _, c := range []struct {
		status    int
		body      string
		kind      flows.Kind
		attention bool
	}{
		{400, errorPage, flows.Passing, false},
		{401, errorPage, flows.Passing, false},
		{403, apiDisabled, flows.Failed, true},
		{400, `{"error":"unauthorized_client"}`, flows.LoginNeeded, true},
	} {
		w := newWorld(t, name)
		first := w.token(name)
		w.answer(c.status, c.body)
		fails(t, w.Refresh(w.ctx, name), c.kind)
		a := w.expect(name, Retrying)
		equal(t, c.body+" needs attention", a.NeedsAttention, c.attention)
		equal(t, c.body+" waits a quarter of an hour", a.RetryAt.Sub(w.now()) > 14*time.Minute, c.attention)
		equal(t, "token", w.token(name), first)

		w.sleep(2 * time.Hour)
		fails(t, errOf(w.Token(w.ctx, name)), c.kind)
		w.box.Intercept(nil)
		w.token(name)
		equal(t, "needs attention afterwards", w.expect(name, Ready).NeedsAttention, false)
	}
}

func TestTheBackgroundTriesARefusedClientSlowly(t *testing.T) {
	t.Parallel()
	simulate(t, func(t *testing.T, s *simulation) {
		s.enrol("a", "auth.invalid", &client{lifetime: time.Hour})
		s.forecast("", clientRefused)
		s.run()
		time.Sleep(24 * time.Hour)
		s.locked(func() { equal(t, "about one request an hour", s.requests > 18 && s.requests < 28, true) })
		s.forecast("", fair)
		time.Sleep(75 * time.Minute)
		s.allFresh("once the client is accepted again")
	})
}

func TestAnInconclusiveCheckLeavesTheLogin(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	// As with Entra: there is no introspection, and userinfo is for Microsoft Graph's tokens only.
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		switch {
		case strings.Contains(r.URL.Path, "userinfo"):
			out.WriteHeader(http.StatusUnauthorized)
		case strings.Contains(r.URL.Path, ".well-known"):
			document := httptest.NewRecorder()
			next.ServeHTTP(document, r)
			_, _ = io.WriteString(out, strings.Replace(document.Body.String(), "introspection_endpoint", "other", 1))
		default:
			next.ServeHTTP(out, r)
		}
	})
	fails(t, w.other().Check(w.ctx, "oauth2"), flows.Failed, "inconclusive", "check_url")
	says(t, w.expect("oauth2", Ready).Problem.Error(), "inconclusive")
	w.token("oauth2")
}

func TestACheckURLThatAnswers401EndsNoLogin(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"sensaru", "wallee", "obp", "obp-direct", "adaptix", "adaptix-oauth2", "renteon", "oauth2", "oauth1"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, name)
			account := w.box.Account(name)
			ok(t, w.Set(w.ctx, name, flows.Settings{"check_url": account.Echo + "/admin"}))
			w.answerWhere("/admin", http.StatusUnauthorized, `{"error":"invalid_token"}`)
			fails(t, w.Check(w.ctx, name), flows.Failed, "inconclusive")
			fails(t, errOf(w.Call(w.ctx, name, flows.Get(account.Echo+"/admin"))), flows.Failed, "401")
			w.expect(name, Ready)

			ok(t, w.Set(w.ctx, name, flows.Settings{"check_url": account.Probe}))
			equal(t, "problem after the correction", w.expect(name, Ready).Problem, nil)
			w.sleep(2 * time.Hour)
			must(w.Call(w.ctx, name, flows.Get(account.Probe)))
		})
	}
}

func TestTheProvidersOwnCheckDecidesWhatA401FromCheckURLMeans(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "adaptix")
	ok(t, w.Set(w.ctx, "adaptix", flows.Settings{"check_url": w.box.Account("adaptix").Echo}))
	w.box.Withdraw("adaptix")
	fails(t, w.Check(w.ctx, "adaptix"), flows.LoginNeeded, "withdrawn")
	w.expect("adaptix", LoginNeeded)
}

func TestAWebPageIsNotTheProvidersWordInACheck(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "obp", "adaptix", "wallee")
	for _, status := range []int{http.StatusBadRequest, http.StatusUnauthorized} {
		w.answer(status, errorPage)
		for _, name := range must(w.Names()) {
			fails(t, w.Check(w.ctx, name), flows.Failed)
			w.expect(name, Ready)
		}
	}
}

func TestARefusedKeyNeedsAttentionAndEndsNoInstallation(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "wallee")
	w.answer(http.StatusUnauthorized, `{"message":"unknown user"}`)
	fails(t, w.Check(w.ctx, "wallee"), flows.LoginNeeded, "refused the client")
	equal(t, "needs attention", w.expect("wallee", Ready).NeedsAttention, true)
}

func TestRefreshAndAChangeOfSettingsAskAgainAboutALoginThatHasEnded(t *testing.T) {
	t.Parallel()
	for how, askAgain := range map[string]func(*world, string) error{
		"refresh": func(w *world, name string) error { return w.Refresh(w.ctx, name) },
		"set": func(w *world, name string) error {
			ok(t, w.Set(w.ctx, name, flows.Settings{"label": time.Now().String()}))
			return errOf(w.Token(w.ctx, name))
		},
		"a text editor": func(w *world, name string) error {
			w.write(name, strings.Replace(w.text(name), "127.0.0.1:0/callback", "127.0.0.1:0/callback/callback", 1))
			return errOf(w.Token(w.ctx, name))
		},
	} {
		for name, end := range map[string]func(*Manager, context.Context, string) error{"adaptix-oauth2": (*Manager).Refresh, "adaptix": (*Manager).Check} {
			t.Run(how+" "+name, func(t *testing.T) {
				w := newWorld(t, name)
				asked := w.answer(http.StatusUnauthorized, `{"error":"invalid_grant"}`)
				fails(t, end(w.Manager, w.ctx, name), flows.LoginNeeded)
				fails(t, errOf(w.Token(w.ctx, name)), flows.LoginNeeded)
				equal(t, "requests", asked.Load(), 1)

				asked = w.answer(http.StatusServiceUnavailable, "")
				fails(t, askAgain(w, name), flows.Passing)
				fails(t, errOf(w.Token(w.ctx, name)), flows.LoginNeeded)
				equal(t, "requests", asked.Load(), 1)

				w.box.Intercept(nil)
				ok(t, askAgain(w, name))
				w.expect(name, Ready)
			})
		}
	}
}

func TestAnEstimatedExpiryWarnsAndTheServerDecides(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "obp")
	options := w.options
	options.Now = func() time.Time { return w.now().Add(5 * 7 * 24 * time.Hour) }
	later := New(options)
	var told string
	later.Subscribe(func(e Event) { told += e.Title })
	must(later.Sign(w.ctx, "obp", flows.Request{}))
	must(later.TokenFor(w.ctx, "obp", time.Hour))
	a := must(later.Account(w.ctx, "obp"))
	equal(t, "status", a.Status, Ready)
	equal(t, "notice", told, account.EstimateWarning)
	equal(t, "warnings", strings.Join(a.Warnings, "|"), account.EstimateWarning)

	w.sleep(5 * 7 * 24 * time.Hour)
	fails(t, errOf(w.Call(w.ctx, "obp", flows.Get(w.box.Account("obp").Probe))), flows.LoginNeeded)
	w.expect("obp", LoginNeeded)
}

func TestBackOffHoldsOnDemandWhereAPasswordWouldBeSent(t *testing.T) {
	t.Parallel()
	for name, passwordRequest := range map[string]string{"renteon": "grant_type=password", "oauth2-password": "grant_type=password", "obp-direct": "/logins/direct", "session": "/auth/login"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, name)
			account := w.box.Account(name)
			w.box.Withdraw(account.Provider)
			sent := w.answerWhere(passwordRequest, http.StatusInternalServerError, "")
			stopped := w.now()
			options := w.options
			options.Now = func() time.Time { return stopped } // so that a slow machine does not outlast the back-off
			for range 6 {
				fails(t, errOf(New(options).Call(w.ctx, name, flows.Get(account.Probe))), flows.Passing, "500")
			}
			equal(t, "passwords sent", sent.Load(), 1)
			w.box.Intercept(nil)
			w.sleep(time.Minute)
			must(w.Call(w.ctx, name, flows.Get(account.Probe)))
		})
	}
}

func TestAPasswordThatNeverLeftHoldsNothingBack(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "obp-direct")
	w.box.Withdraw("obp")
	options := w.options
	options.Transport = flowtest.Transport(func(*http.Request) (*http.Response, error) { return nil, &net.OpError{Op: "dial", Err: net.ErrClosed} })
	fails(t, New(options).Refresh(w.ctx, "obp-direct"), flows.Passing)
	must(w.Call(w.ctx, "obp-direct", flows.Get(w.box.Account("obp-direct").Probe)))
}

func TestARefusedPasswordLeavesAGoodTokenServing(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "obp-direct")
	first := w.token("obp-direct")
	ok(t, w.Set(w.ctx, "obp-direct", flows.Settings{"password": "mistyped"}))
	for range 2 {
		fails(t, w.Refresh(w.ctx, "obp-direct"), flows.LoginNeeded, "refused the login")
	}
	equal(t, "passwords sent, with the good one", w.box.Grants("obp", "password"), 2)
	equal(t, "token", w.token("obp-direct"), first)
	equal(t, "needs attention", w.expect("obp-direct", Ready).NeedsAttention, true)
}

func TestRenteonFallsBackOnThePasswordOnceTheTokenHasExpired(t *testing.T) {
	t.Parallel()
	for _, status := range []int{http.StatusForbidden, http.StatusInternalServerError} {
		w := newWorld(t, "renteon")
		first := w.token("renteon")
		w.answerWhere("grant_type=refresh_token", status, "")
		w.sleep(time.Hour - 30*time.Second)
		equal(t, "token while it lasts", w.token("renteon"), first)
		equal(t, "logins while it lasts", w.box.Grants("renteon", "password"), 1)
		w.sleep(time.Minute)
		equal(t, "is the old token", w.token("renteon") == first, false)
		equal(t, "logins", w.box.Grants("renteon", "password"), 2)
	}
}

func TestARotatedTokenIsKeptThoughTheRestOfTheReplyIsUnreadable(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "adaptix-oauth2")
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := httptest.NewRecorder()
		next.ServeHTTP(reply, r)
		_, _ = io.WriteString(out, strings.Replace(reply.Body.String(), "access_token", "jwt", 1))
	})
	fails(t, w.Refresh(w.ctx, "adaptix-oauth2"), flows.Failed, "no access token")
	w.box.Intercept(nil)
	ok(t, w.other().Refresh(w.ctx, "adaptix-oauth2"))
}

func TestARefreshIsStoredBeforeAnythingIsReported(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "adaptix-oauth2")
	first, reports := w.token("adaptix-oauth2"), 0
	w.Subscribe(func(e Event) {
		if e.Kind == Exchange || e.Kind == Progress {
			reports++
			equal(t, "the old token is still stored at "+e.Title, must(w.other().Token(w.ctx, "adaptix-oauth2")).Token == first, false)
		}
	})
	ok(t, w.Refresh(w.ctx, "adaptix-oauth2"))
	equal(t, "reports", reports, 2)
}
