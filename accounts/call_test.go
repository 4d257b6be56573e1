package accounts

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/wallee"
)

func TestACallRefreshesAfterA401AndTriesOnceMore(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon")
	w.box.ExpireTokens("renteon")
	equal(t, "status", must(w.Call(w.ctx, "renteon", flows.Get("/api/carCategories"))).Reply.Status, http.StatusOK)

	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		r.Header.Del("Authorization")
		next.ServeHTTP(out, r)
	})
	call, err := w.Call(w.ctx, "renteon", flows.Get("/carCategories"))
	fails(t, err, flows.Failed, "401")
	equal(t, "status", call.Reply.Status, http.StatusUnauthorized)
	equal(t, "refreshes", w.box.Grants("renteon", "refresh_token"), 2)
	w.expect("renteon", Ready)
}

func TestAdaptixTakesA401AsWithdrawnAccessOnlyIfTheCheckAgrees(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "adaptix")
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/echo") {
			r.Header.Del("Authorization")
		}
		next.ServeHTTP(out, r)
	})
	fails(t, errOf(w.Call(w.ctx, "adaptix", flows.Get("/api/echo"))), flows.Failed, "401")
	equal(t, "never expires", w.expect("adaptix", Ready).Expiry.Never, true)

	w.box.Withdraw("adaptix")
	fails(t, errOf(w.Call(w.ctx, "adaptix", flows.Get("/api/echo"))), flows.LoginNeeded, "log in again")
	equal(t, "user", w.expect("adaptix", LoginNeeded).Identity.User, "demo")
	fails(t, errOf(w.other().Sign(w.ctx, "adaptix", flows.Request{})), flows.LoginNeeded)
}

func TestARefusalPointsToTheBodyOnlyIfThereIsOne(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon")
	for body, advice := range map[string]string{"staff only": "see the reply", "": "has no body"} {
		w.answer(http.StatusForbidden, body)
		fails(t, errOf(w.Call(w.ctx, "renteon", flows.Get("/carCategories"))), flows.Failed, advice)
	}
}

func TestALaterCheckTakesBackARefusal(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "obp")
	w.answer(http.StatusServiceUnavailable, "")
	w.untouched(func() { fails(t, w.Check(w.ctx, "obp"), flows.Passing) })
	w.answer(http.StatusUnauthorized, "")
	fails(t, w.Check(w.ctx, "obp"), flows.LoginNeeded)
	w.expect("obp", LoginNeeded)
	w.box.Intercept(nil)
	ok(t, w.Check(w.ctx, "obp"))
	w.expect("obp", Ready)
}

func TestAWrongClockIsBlamedForARefusedSignature(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "wallee")
	options := w.options
	options.Now = func() time.Time { return w.now().Add(time.Hour) }
	fails(t, errOf(New(options).Call(w.ctx, "wallee", flows.Get(w.box.Account("wallee").Probe))), flows.Failed, "clock is 60 minutes ahead")
	w.expect("wallee", Ready)
}

func TestASensaruNodeThatIsOutOfServiceIsWalkedAroundOnlyByRequestsThatAreSafeToRepeat(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "sensaru")
	for _, retryAfter := range []string{"", "120"} {
		var asked atomic.Int32
		w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if asked.Add(1) > 1 {
				next.ServeHTTP(out, r)
				return
			}
			out.Header().Set("Retry-After", retryAfter)
			out.WriteHeader(http.StatusServiceUnavailable)
		})
		ok(t, w.Check(w.ctx, "sensaru"))
		asked.Store(0)
		equal(t, "status of a GET", must(w.Call(w.ctx, "sensaru", flows.Get("/user"))).Reply.Status, http.StatusOK)
		asked.Store(0)
		fails(t, errOf(w.Call(w.ctx, "sensaru", flows.Request{Method: http.MethodPost, URL: "/user"})), flows.Failed, "503")
		equal(t, "times that a POST is sent", asked.Load(), 1)
	}
	w.answer(http.StatusServiceUnavailable, "all down")
	call, err := w.Call(w.ctx, "sensaru", flows.Get("/user"))
	fails(t, err, flows.Failed, "503")
	equal(t, "the last reply", call.Reply.Text(), "all down")
}

func TestAHeaderThatIsReplacedIsNamed(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2", "renteon")
	own := flows.Get("/me").With(flows.Pair{Name: "authorization", Value: "Token mine"})
	says(t, must(w.Sign(w.ctx, "oauth2", own)).Warning, "your Authorization header is replaced", "token_header")
	equal(t, "warning where there is no such setting", must(w.Sign(w.ctx, "renteon", own)).Warning, "your Authorization header is replaced by the account's")
}

func TestNoCredentialFollowsARedirect(t *testing.T) {
	t.Parallel()
	var followed atomic.Int32
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { followed.Add(1) }))
	defer elsewhere.Close()
	w := newWorld(t, "oauth2-password")
	const name = "oauth2-password"
	for _, status := range []int{http.StatusFound, http.StatusTemporaryRedirect} {
		w.answer(status, "", "Location", elsewhere.URL)
		equal(t, "status", must(w.Call(w.ctx, name, flows.Get("/me"))).Reply.Status, status)
		for _, err := range []error{w.Check(w.ctx, name), w.Refresh(w.ctx, name), w.tryLogin(name)} {
			fails(t, err, flows.Passing, "redirect")
		}
	}
	says(t, must(w.Logout(w.ctx, name)), "redirect")
	equal(t, "requests elsewhere", followed.Load(), 0)
}

func TestPlainHTTPIsSignedOnlyWhereItIsAllowed(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon", "adaptix")
	exposed := flows.Get("http://api.invalid/") // signing sends nothing
	fails(t, errOf(w.Sign(w.ctx, "renteon", exposed)), flows.Invalid, "allow_http")
	equal(t, "warning for OAuth 1", must(w.Sign(w.ctx, "adaptix", exposed)).Warning, account.ExposedWarning)
	ok(t, w.Set(w.ctx, "renteon", flows.Settings{"allow_http": "yes"}))
	equal(t, "warning", must(w.Sign(w.ctx, "renteon", exposed)).Warning, "")
}

func TestSigningWithoutAURLTakesTheLastRequestElseTheCheck(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "obp")
	account := w.box.Account("obp")
	equal(t, "URL", must(w.Sign(w.ctx, "obp", flows.Request{})).Request.URL, account.Probe)
	for i := range maxRequests + 2 {
		ok(t, w.Remember(w.ctx, "obp", flows.Get(fmt.Sprint(account.Echo, "/", i))))
	}
	ok(t, w.Remember(w.ctx, "obp", flows.Get(account.Echo+"/5")))
	for _, body := range []string{strings.Repeat("x", maxRememberedBody+1), "JSON would mangle \xFF"} {
		ok(t, w.Remember(w.ctx, "obp", flows.Request{URL: account.Echo, Body: body}))
	}
	equal(t, "URL", must(w.other().Sign(w.ctx, "obp", flows.Request{})).Request.URL, account.Echo+"/5")
	equal(t, "requests", len(w.expect("obp", Ready).Requests), maxRequests)
}

func TestTheLastRequestIsShownAsItIsSigned(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "wallee")
	address := w.box.Account("wallee").Echo
	ok(t, w.Remember(w.ctx, "wallee", flows.Get(address+"?name='Joe'")))
	equal(t, "shown", w.expect("wallee", Ready).UsualRequest().URL, address+"?name=%27Joe%27")
	equal(t, "signed", must(w.Sign(w.ctx, "wallee", flows.Request{})).Request.URL, address+"?name=%27Joe%27")
}

func TestUninstallingLogsOut(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "wallee")
	for _, action := range wallee.Provider().Actions {
		if action.EndsLogin {
			says(t, must(w.Act(w.ctx, "wallee", action, nil)).Text, "uninstalled")
		}
	}
	w.expect("wallee", SignedOut)
}
