package gateway

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

func (w *world) refreshes() int { return w.Sandbox.Grants(w.account.Provider, "refresh_token") }

func (w *world) status() accounts.Status {
	a, err := w.other.Account(w.Context(), w.account.Name)
	w.must(err)
	return a.Status
}

func unauthorized(out http.ResponseWriter, _ *http.Request) {
	http.Error(out, "not for you", http.StatusUnauthorized)
}

func TestATokenIsRefreshedBeforeItExpires(t *testing.T) {
	w := start(t, bearer, nil)
	w.ahead.Add(int64(2 * time.Hour))
	w.listens()
	w.echoed(w.get("/echo"))
	w.equal("the number of refreshes", w.refreshes(), 1)
}

func TestABurstOf401sCausesOneRefreshEachTime(t *testing.T) {
	w := start(t, bearer, nil)
	for round := 1; round <= 4; round++ {
		w.Sandbox.ExpireTokens("oauth2")
		var burst sync.WaitGroup
		for i := range 20 {
			burst.Go(func() {
				body := strings.Repeat(fmt.Sprint(i), i*1000)
				w.equal("the body", w.echoed(w.send("POST", fmt.Sprint("/echo/", i), body)).Body, body)
			})
		}
		burst.Wait()
		w.equal("the number of refreshes", w.refreshes(), round)
	}
}

func TestAPathThatAlwaysSays401CausesNoStormAndEndsNoLogin(t *testing.T) {
	w := start(t, bearer, nil)
	w.answers(unauthorized)
	var burst sync.WaitGroup
	for range 10 {
		burst.Go(func() {
			for range 5 {
				reply := w.get("/own")
				w.equal("the reply", fmt.Sprint(reply.Status, " ", reply.Text(), reply.Header[errorHeader]), "401 not for you[]")
				w.echoed(w.get("/echo"))
			}
		})
	}
	burst.Wait()
	w.equal("the number of refreshes", w.refreshes(), 1)

	w.Sandbox.ExpireTokens("oauth2")
	w.echoed(w.get("/echo"))
	for i := range 30 {
		w.get(fmt.Sprint("/own/", i))
	}
	w.equal("the number of refreshes, with one that helped", w.refreshes(), 4)
	w.equal("the status", w.status(), accounts.Ready)

	w.ahead.Add(int64(time.Minute))
	w.Sandbox.ExpireTokens("oauth2")
	w.echoed(w.get("/echo"))
}

func TestOnlyTheProvidersCheckEndsALoginThatHasNoRefresh(t *testing.T) {
	w := start(t, "adaptix", nil)
	w.answers(unauthorized)
	w.equal("the status of the reply", w.get("/api/own").Status, http.StatusUnauthorized)
	w.equal("the status", w.status(), accounts.Ready)
	w.Sandbox.Withdraw("adaptix")
	w.refused(w.get("/api/echo"), 503, "login_needed", "tokenctl login adaptix")
}

func TestABodyIsSentAgainOnlyIfAllOfItCanBe(t *testing.T) {
	var reject atomic.Bool
	w := start(t, bearer, ownAPI(t, func(out http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/early" && reject.Swap(false) {
			out.Header().Set("Connection", "close")
			unauthorized(out, r)
		} else if digest := digestOf(r.Body); reject.Swap(false) {
			unauthorized(out, r)
		} else {
			fmt.Fprint(out, digest)
		}
	}))
	upload := func(path string, size int64) flows.Reply { return w.read(w.open("PUT", path, noise(size))) } //nolint:bodyclose // read does
	reject.Store(true)
	w.equal("what arrived", upload("/small", 1<<20).Text(), digestOf(noise(1<<20)))
	reject.Store(true)
	w.equal("the status", upload("/large", 1<<20+1).Status, http.StatusUnauthorized)
	w.equal("the number of refreshes", w.refreshes(), 2)

	// The 401 comes while the first attempt waits for the rest of the body.
	reject.Store(true)
	conn, from := w.dial("PUT /KEY/early HTTP/1.1\nHost: HOST\nContent-Length: 8\n\nhalf")
	w.until("it has refreshed", func() bool { return w.refreshes() == 3 })
	fmt.Fprint(conn, "rest")
	w.equal("what arrived", w.replyOn(from).Text(), digestOf(strings.NewReader("halfrest")))
}

func TestItsOwnFailuresAreToldApart(t *testing.T) {
	w := start(t, "oauth2", nil)
	w.Sandbox.Intercept(func(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) })
	w.refused(w.get("/echo"), 502, "unreachable", "may have arrived")

	w.ahead.Add(int64(2 * time.Hour))
	w.Sandbox.Intercept(func(out http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.arrived.Add(1)
		out.WriteHeader(http.StatusServiceUnavailable)
	})
	const requests = 40
	for range requests {
		w.refused(w.get("/echo"), 502, "unreachable", "try again later")
	}
	w.equal("whether a provider that is down is spared", w.arrived.Load() < requests/2, true)

	w.Sandbox.Intercept(nil)
	w.ahead.Add(int64(time.Minute))
	w.echoed(w.get("/echo"))
	w.Sandbox.Withdraw("oauth2")
	w.refused(w.get("/echo"), 503, "login_needed", "tokenctl login oauth2")
	w.must(w.Login(t.Context(), "oauth2"))
	w.echoed(w.get("/echo"))

	w.must(w.Manager.Set(t.Context(), "oauth2", flows.Settings{"api_url": ""}))
	w.refused(w.get("/echo"), 503, "invalid_settings", "api_url is not set")
}

func TestAnotherProcessesChangeTakesEffectAndEndsAStream(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*world) error
		code   string
	}{
		"logout": {func(w *world) error { _, err := w.other.Logout(w.Context(), bearer); return err }, "login_needed"},
		"remove": {func(w *world) error { _, err := w.other.Remove(w.Context(), bearer); return err }, "wrong_key"},
		"new":    {func(w *world) error { _, err := w.other.GatewayKey(w.Context(), bearer, true); return err }, "wrong_key"},
		"edit":   {func(w *world) error { return w.other.Set(w.Context(), bearer, flows.Settings{"username": "other"}) }, "login_needed"},
	} {
		t.Run(name, func(t *testing.T) {
			w := start(t, bearer, nil)
			w.answers(func(out http.ResponseWriter, r *http.Request) {
				fmt.Fprintln(out, "first")
				_ = http.NewResponseController(out).Flush()
				<-r.Context().Done()
			})
			reply := w.open("GET", "/own", nil)
			defer reply.Body.Close()
			stream := bufio.NewReader(reply.Body)
			_, err := stream.ReadString('\n')
			w.must(err)
			w.must(c.change(w))
			_, err = stream.ReadByte()
			w.equal("the stream's end", err, io.ErrUnexpectedEOF)
			w.equal("the refusal", w.get("/echo").Header.Get(errorHeader), c.code)
		})
	}
}

func TestAnotherProcessesEditIsSeenWithoutAStream(t *testing.T) {
	w := start(t, bearer, nil)
	w.echoed(w.send("POST", "/echo", "a"))
	w.must(w.other.Set(t.Context(), bearer, flows.Settings{"gateway_read_only": "true"}))
	w.until("a POST is refused", func() bool { return w.send("POST", "/echo", "a").Status == http.StatusForbidden })
}

func TestARefreshAfterAnUploadThatCannotBeRepeatedHasHelped(t *testing.T) {
	var reject atomic.Bool
	w := start(t, bearer, ownAPI(t, func(out http.ResponseWriter, r *http.Request) {
		if digestOf(r.Body); reject.Swap(false) {
			unauthorized(out, r)
		}
	}))
	for round := 1; round <= 4; round++ {
		reject.Store(true)
		w.equal("the status", w.send("PUT", "/file", strings.Repeat("a", 1<<20+1)).Status, http.StatusUnauthorized)
		w.equal("the number of refreshes", w.refreshes(), round)
	}
}
