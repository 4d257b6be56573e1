package accounts

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
)

// addFor adds the account "a" for an API that answers 401 unless it accepts a request, and counts those refusals.
func (w *world) addFor(provider string, settings flows.Settings, accepts func(*http.Request) bool) *atomic.Int32 {
	var refusals atomic.Int32
	api := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		out.Header().Set("Date", w.now().UTC().Format(http.TimeFormat))
		if !accepts(r) {
			refusals.Add(1)
			out.WriteHeader(http.StatusUnauthorized)
		}
	}))
	w.t.Cleanup(api.Close)
	settings = settings.With(flows.Settings{"api_url": api.URL, "check_url": api.URL + "/me"})
	ok(w.t, w.Add(w.ctx, Definition{Name: "a", Provider: must(catalog.Find(provider)), Settings: settings}))
	return &refusals
}

func TestAPasswordInEveryRequestIsNotSentAgainOnceItIsRefused(t *testing.T) {
	t.Parallel()
	w := offlineWorld(t)
	var right atomic.Value
	right.Store("right")
	refusals := w.addFor("basic", flows.Settings{"username": "ada", "password": "wrong"}, func(r *http.Request) bool {
		user, password, _ := r.BasicAuth()
		return user == "ada" && password == right.Load() && r.URL.Path != "/closed"
	})
	call := func(path string) error { return errOf(w.other().Call(w.ctx, "a", flows.Request{URL: path})) }
	const wrong = "refused the user name or the password"

	equal(t, "unchecked", w.expect("a", Ready).Unchecked, true)
	fails(t, call("/orders"), flows.LoginNeeded, wrong)
	ok(t, w.Set(w.ctx, "a", flows.Settings{"label": "Other", "proxy_password": "another secret"}))
	fails(t, call("/orders"), flows.LoginNeeded, wrong)
	fails(t, w.Check(w.ctx, "a"), flows.LoginNeeded, wrong)
	fails(t, errOf(w.Token(w.ctx, "a")), flows.LoginNeeded, wrong)
	equal(t, "unchecked", w.expect("a", LoginNeeded).Unchecked, false)
	equal(t, "refusals", refusals.Load(), 1)

	ok(t, w.Login(w.ctx, "a", LoginOptions{}))
	fails(t, w.verify("a"), flows.LoginNeeded, wrong)
	equal(t, "refusals after a login", refusals.Load(), 2)

	ok(t, w.Set(w.ctx, "a", flows.Settings{"password": "right"}))
	ok(t, w.verify("a"))
	fails(t, call("/closed"), flows.Failed, "401")
	equal(t, "unchecked after one path has refused", w.expect("a", Ready).Unchecked, false)

	ok(t, w.Set(w.ctx, "a", flows.Settings{"username": "eve"}))
	equal(t, "another user is unchecked", w.expect("a", Ready).Unchecked, true)
	fails(t, w.verify("a"), flows.LoginNeeded, wrong)
	ok(t, w.Set(w.ctx, "a", flows.Settings{"username": "ada"}))
	ok(t, w.verify("a"))

	right.Store("changed at the server")
	fails(t, call("/orders"), flows.LoginNeeded, wrong)
	w.expect("a", LoginNeeded)
}

func TestTwoProgramsThatTryAWrongPasswordSendItOnce(t *testing.T) {
	t.Parallel()
	w := offlineWorld(t)
	refusals := w.addFor("basic", flows.Settings{"username": "ada", "password": "wrong"}, func(*http.Request) bool {
		time.Sleep(100 * time.Millisecond) // time for the other program to send it too
		return false
	})
	other := background(func() error { return errOf(w.other().Verify(w.ctx, "a")) })
	fails(t, w.verify("a"), flows.LoginNeeded, "refused the user name or the password")
	fails(t, other(), flows.LoginNeeded, "refused the user name or the password")
	equal(t, "refusals", refusals.Load(), 1)
}

func TestABurstThroughTheRelaySendsAWrongPasswordOnce(t *testing.T) {
	t.Parallel()
	const burst = 8
	w := offlineWorld(t)
	var together sync.WaitGroup
	var arrived atomic.Int32
	together.Add(burst - 1)
	refusals := w.addFor("basic", flows.Settings{"username": "ada", "password": "wrong"}, func(r *http.Request) bool {
		_, password, _ := r.BasicAuth()
		if password == "right" && arrived.Add(1) > 1 { // after the first, they must not wait for each other
			together.Done()
			together.Wait()
		}
		return password == "right"
	})
	relay := w.Relay("a")
	defer relay.Close()
	answered := func() int32 {
		var count atomic.Int32
		var all sync.WaitGroup
		snapshot := relay.Snapshot(w.ctx)
		for range burst {
			all.Go(func() {
				reply, err := snapshot.Send(httptest.NewRequestWithContext(w.ctx, http.MethodGet, "/orders", nil), "http://local")
				if err == nil {
					reply.Body.Close()
					count.Add(1)
				}
			})
		}
		all.Wait()
		return count.Load()
	}
	equal(t, "answered with the wrong password", answered(), 0)
	equal(t, "refusals", refusals.Load(), 1)

	ok(t, w.Set(w.ctx, "a", flows.Settings{"password": "right"}))
	equal(t, "answered with the right one", answered(), burst)
}

func TestASelfSignedTokenNeedsNoLoginAndItsKeyIsCheckedOnce(t *testing.T) {
	t.Parallel()
	w := offlineWorld(t)
	w.addFor("jwt", flows.Settings{"signing_secret": "secret", "jwt_claims": "iss=known"}, func(r *http.Request) bool {
		return flows.UnverifiedClaims(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")).String("iss") == "known"
	})
	broken := must(w.SignWith(w.ctx, "a", flows.Request{}, BrokenCredential))
	says(t, broken.Header[0].Value, "Bearer eyJ")

	first := w.token("a")
	equal(t, "another process has the same token", must(w.other().Token(w.ctx, "a")).Token, first)
	equal(t, "unchecked", w.expect("a", Ready).Unchecked, true)
	ok(t, w.verify("a"))
	w.sleep(time.Hour)
	equal(t, "the token is new", w.token("a") != first, true)
	equal(t, "unchecked with a new token", w.expect("a", Ready).Unchecked, false)

	ok(t, w.Set(w.ctx, "a", flows.Settings{"jwt_claims": "iss=stranger"}))
	equal(t, "issuer", flows.UnverifiedClaims(w.token("a")).String("iss"), "stranger")
	equal(t, "unchecked with other claims", w.expect("a", Ready).Unchecked, true)
	fails(t, w.verify("a"), flows.Failed, "probably wrong")
	ok(t, w.Refresh(w.ctx, "a"))
	equal(t, "the check still counts as failed", w.expect("a", Ready).CheckFailed, true)

	must(w.Logout(w.ctx, "a"))
	fails(t, errOf(w.Token(w.ctx, "a")), flows.LoginNeeded)
}

func TestATokenThatCannotBeSignedIsAFaultOfTheSettings(t *testing.T) {
	t.Parallel()
	w := offlineWorld(t)
	w.addFor("jwt", nil, func(*http.Request) bool { return true })
	fails(t, errOf(w.Token(w.ctx, "a")), flows.Invalid, "private_key is missing")
	equal(t, "field", w.expect("a", Invalid).Problem.Field, "private_key")

	ok(t, w.Set(w.ctx, "a", flows.Settings{"signing_secret": "secret"}))
	w.run()
	w.await("a token is made in the background", func() bool { return !w.shown("a").Expiry.At.IsZero() })
	equal(t, "it is made once", w.token("a"), w.token("a"))
}
