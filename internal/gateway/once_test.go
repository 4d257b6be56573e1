package gateway

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/net/http2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

// startAt returns a world whose API is at address. Its client never sends a request again by itself.
func startAt(t *testing.T, address string, more flows.Settings) *world {
	w := start(t, "apikey", more.With(flows.Settings{"api_url": address}))
	w.client.Transport.(*http.Transport).DisableKeepAlives = true
	return w
}

// through sends req through the gateway, and returns what went wrong, or "".
func (w *world) through(req flows.Request) (failure string) {
	var headers []string
	for _, h := range req.Header {
		headers = append(headers, h.Name, h.Value)
	}
	reply := w.open(req.Method, req.URL, strings.NewReader(req.Body), headers...)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	switch {
	case reply.Header.Get(errorHeader) != "":
		return string(body)
	case err != nil: // the caller has the API's own status, which says more than we could
		return "may have arrived: " + reply.Status
	}
	return ""
}

func failureOf(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func TestNoRequestIsSentTwiceWhereverItsConnectionIsCut(t *testing.T) {
	t.Parallel()
	for seed, protocol := range []string{"http/1.1", "h2"} {
		t.Run(protocol, func(t *testing.T) {
			api := startCutter(t, protocol)
			w := startAt(t, api.address, flows.Settings{"ca_file": api.caFile})
			w.must(w.Manager.Add(t.Context(), accounts.Definition{Name: "user", Provider: oauth2.Provider(), Settings: flows.Settings{
				"grant": "password", "token_url": api.address + "/token", "ca_file": api.caFile,
				"client_id": "tester", "username": "ana", "password": "her password",
			}}))
			ways := map[string]func(flows.Request) string{
				"gateway": w.through,
				"call": func(req flows.Request) string {
					_, err := w.Manager.Call(t.Context(), "apikey", req)
					return failureOf(err)
				},
				"login": func(flows.Request) string {
					return failureOf(w.Manager.Login(t.Context(), "user", accounts.LoginOptions{}))
				},
			}

			random := rand.New(rand.NewPCG(9113, uint64(seed)))
			for _, at := range stages {
				for _, way := range []string{"call", "call", "login", "login", "gateway", "gateway", "gateway", "gateway", "gateway"} {
					req, plan := randomRequest(random), randomCut(random, at)
					reused := way == "gateway" && random.IntN(4) > 0
					api.cut.Store(&cut{})
					if reused {
						w.get("/warm")
					} else {
						w.server.routes.all()[0].relay.Close()
					}
					api.cut.Store(plan)
					failure := ways[way](req)

					most := int32(1)
					if reused && req.Method != http.MethodPost && req.Method != http.MethodPatch {
						most = 2
					}
					what := fmt.Sprintf("%s %s of %d bytes, reused %t, cut %s with %v", way, req.Method, len(req.Body), reused, at, plan.code)
					w.wantOnce(what, plan, most, failure)
				}
			}
		})
	}
}

func randomRequest(random *rand.Rand) flows.Request {
	methods := []string{http.MethodPost, http.MethodPost, http.MethodPatch, http.MethodPut, http.MethodDelete, http.MethodGet}
	req := flows.Request{Method: methods[random.IntN(len(methods))], URL: "/orders"}
	if req.Method != http.MethodGet {
		req.Body = strings.Repeat("x", []int{0, 20, 100_000}[random.IntN(3)])
	}
	if random.IntN(2) == 0 { // net/http takes this for leave to send a POST again
		req = req.With(flows.Pair{Name: "Idempotency-Key", Value: "1"})
	}
	return req
}

func randomCut(random *rand.Rand, at stage) *cut {
	codes := []http2.ErrCode{0, 0, http2.ErrCodeProtocol, http2.ErrCodeProtocol, http2.ErrCodeInternal}
	return &cut{at: at, reset: random.IntN(2) == 0, code: codes[random.IntN(len(codes))]}
}

func (w *world) wantOnce(what string, plan *cut, most int32, failure string) {
	w.Helper()
	seen, words := plan.seen.Load(), "may have arrived"
	if seen == 0 {
		words = "was not sent"
	}
	switch {
	case seen > most:
		w.Errorf("%s: it arrived %d times", what, seen)
	case plan.at == afterReply:
		w.equal(what+": the failure", failure, "")
	case !strings.Contains(failure, words):
		w.Errorf("%s: it arrived %d times, and the message is %q", what, seen, failure)
	}
}

func TestWhatIsSentAgainAndHowOften(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		protocol, method string
		code             http2.ErrCode
		times            int32
		words            string
	}{
		{"h2", http.MethodPost, http2.ErrCodeProtocol, 1, "find out whether it took effect"},
		{"h2", http.MethodGet, http2.ErrCodeProtocol, 1, "try again"},
		{"h2", http.MethodPost, http2.ErrCodeRefusedStream, 4, "was not sent"},
		{"h2", http.MethodPut, 0, 2, "may have arrived"},
		{"http/1.1", http.MethodPut, 0, 2, "may have arrived"},
		{"http/1.1", http.MethodDelete, 0, 2, "may have arrived"},
		{"http/1.1", http.MethodPatch, 0, 1, "find out whether it took effect"},
	} {
		t.Run(fmt.Sprint(c.protocol, c.method, c.code), func(t *testing.T) {
			api := startCutter(t, c.protocol)
			w := startAt(t, api.address, flows.Settings{"ca_file": api.caFile})
			w.get("/warm")
			plan := &cut{at: afterBody, code: c.code}
			api.cut.Store(plan)
			w.refused(w.send(c.method, "/orders", "a=1"), http.StatusBadGateway, "unreachable", c.words)
			w.equal("the number of requests", plan.seen.Load(), c.times)
		})
	}
}

func TestAConnectionIsNotUsedPastItsKeepAliveTimeout(t *testing.T) {
	api := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		out.Header().Set("Keep-Alive", "max=100, timeout="+r.URL.Query().Get("timeout"))
		fmt.Fprint(out, r.RemoteAddr)
	}))
	t.Cleanup(api.Close)
	w := startAt(t, api.URL, nil)
	first := w.get("/?timeout=50").Text()
	w.equal("the second connection", w.get("/?timeout=1").Text(), first)
	time.Sleep(time.Second / 2)
	w.equal("the third is the same", w.get("/?timeout=1").Text() == first, false)
}

func TestACallerWhoExpects100ContinueGetsOne(t *testing.T) {
	w := start(t, "apikey", flows.Settings{"api_url": echoingAPI(t)})
	conn, from := w.dial("POST /KEY/orders HTTP/1.1\nHost: HOST\nExpect: 100-continue\nContent-Length: 3\n\n")
	w.equal("the first status", w.replyOn(from).Status, http.StatusContinue)
	_, err := io.WriteString(conn, "a=1")
	w.must(err)
	w.equal("the next reply", w.replyOn(from).Text(), "a=1")
}

func echoingAPI(t *testing.T) string {
	api := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_, _ = out.Write(body)
	}))
	t.Cleanup(api.Close)
	return api.URL
}

func TestAnEarlyRefusalOfAnUploadIsTheAPIsAnswer(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			_, _ = http.ReadRequest(bufio.NewReader(conn))
			_, _ = io.WriteString(conn, "HTTP/1.1 413 Content Too Large\r\nContent-Length: 7\r\nConnection: close\r\n\r\ntoo big")
			conn.Close()
		}
	}()

	w := startAt(t, "http://"+listener.Addr().String(), nil)
	upload := flows.Request{Method: http.MethodPost, URL: "/files", Body: strings.Repeat("x", 8<<20)}
	for range 10 {
		call, _ := w.Manager.Call(t.Context(), "apikey", upload) // a 413 is an error too
		w.equal("the reply to a call", call.Reply.Text(), "too big")
		reply := w.raw("POST /KEY/files HTTP/1.1\nHost: HOST\nExpect: 100-continue\nContent-Length: 8000000\n\n")
		w.equal("the reply through the gateway", reply.Text(), "too big")
	}
}

func TestNoRequestOfABurstPassesOnAnOldState(t *testing.T) {
	t.Parallel()
	elsewhere := echoingAPI(t)
	for name, change := range map[string]func(*world) error{
		"logout": func(w *world) error {
			_, err := w.other.Logout(w.Context(), "apikey")
			return err
		},
		"new address": func(w *world) error {
			_, err := w.other.GatewayKey(w.Context(), "apikey", true)
			return err
		},
		"read only": func(w *world) error {
			return w.other.Set(w.Context(), "apikey", flows.Settings{"gateway_read_only": "true"})
		},
		"another API": func(w *world) error { return w.other.Set(w.Context(), "apikey", flows.Settings{"api_url": elsewhere}) },
	} {
		t.Run(name, func(t *testing.T) {
			var arrived atomic.Int32
			api := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { arrived.Add(1) }))
			t.Cleanup(api.Close)
			w := startAt(t, api.URL, nil)
			w.send(http.MethodDelete, "/orders/1", "")
			w.must(change(w))
			time.Sleep(time.Second)

			var burst sync.WaitGroup
			for range 40 {
				burst.Go(func() { w.send(http.MethodDelete, "/orders/1", "") })
			}
			burst.Wait()
			w.equal("the requests at the old API", arrived.Load(), int32(1))
		})
	}
}

func TestAKeyThatAnotherProcessHasJustMadeServesAtOnce(t *testing.T) {
	w := startAt(t, echoingAPI(t), nil)
	w.get("/")
	key, err := w.other.GatewayKey(t.Context(), "apikey", true)
	w.must(err)
	w.address = Address(w.server.Port(), key)
	w.equal("the status", w.get("/").Status, http.StatusOK)
}

func TestAnExpiredStatusCountsLikeA401(t *testing.T) {
	w := start(t, "renteon", flows.Settings{"expired_status": "302, 419"})
	w.must(w.Manager.Set(t.Context(), "renteon", flows.Settings{"check_url": w.account.Probe + "/own"}))
	var refuseWith atomic.Int32
	w.Sandbox.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if !strings.HasSuffix(r.URL.Path, "/own") {
			next.ServeHTTP(out, r)
		} else if status := refuseWith.Swap(0); status != 0 {
			out.WriteHeader(int(status))
		}
	})
	for way, send := range map[string]func() error{
		"gateway": func() error { return w.get("/own").Verdict(flows.Signature{}) },
		"check":   func() error { return w.Manager.Check(t.Context(), "renteon") },
		"call": func() error {
			_, err := w.Manager.Call(t.Context(), "renteon", flows.Get("/own"))
			return err
		},
	} {
		for status, refreshes := range map[int32]int{302: 1, 419: 1, 403: 0} {
			before := w.Sandbox.Grants("renteon", "refresh_token")
			refuseWith.Store(status)
			w.equal(fmt.Sprint("the success of a ", way, " after ", status), send() == nil, refreshes == 1)
			w.equal(fmt.Sprint("the refreshes of a ", way, " after ", status), w.Sandbox.Grants("renteon", "refresh_token")-before, refreshes)
		}
	}
}
