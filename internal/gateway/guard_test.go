package gateway

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

func TestWhatTheGuardsRefuseIsNotSent(t *testing.T) {
	w := start(t, bearer, flows.Settings{"gateway_origins": "http://localhost:8080"})
	w.listens()
	api := flows.Host(w.account.Echo)
	const get = "GET /KEY/echo HTTP/1.1\nHost: HOST\n"
	for request, code := range map[string]string{
		"GET /echo HTTP/1.1\nHost: HOST\n":                                      "wrong_key",
		"GET //KEY/echo HTTP/1.1\nHost: HOST\n":                                 "wrong_key",
		"GET /" + w.key[1:] + "/echo HTTP/1.1\nHost: HOST\n":                    "wrong_key",
		"GET /KEY@" + api + "/api/echo HTTP/1.1\nHost: HOST\n":                  "wrong_key",
		"GET /KEY%2Fecho HTTP/1.1\nHost: HOST\n":                                "wrong_key",
		"GET /KEY/echo HTTP/1.1\nHost: rebound.example:" + w.server.port + "\n": "foreign_host",
		"GET /KEY/echo HTTP/1.1\nHost: " + api + "\n":                           "foreign_host",
		"GET /KEY/echo HTTP/1.0\n":                                              "foreign_host",
		"GET http://" + api + "/KEY/echo HTTP/1.1\nHost: HOST\n":                "foreign_host",
		"GET http://HOST/KEY/echo HTTP/1.1\nHost: HOST\n":                       "foreign_host",
		"CONNECT " + api + " HTTP/1.1\nHost: HOST\n":                            "foreign_host",
		"OPTIONS * HTTP/1.1\nHost: HOST\n":                                      "foreign_host",
		"TRACE /KEY/echo HTTP/1.1\nHost: HOST\n":                                "bad_request",
		"GET /KEY/KEY/echo HTTP/1.1\nHost: HOST\n":                              "bad_request",
		"GET /KEY/echo?back=http://HOST/KEY HTTP/1.1\nHost: HOST\n":             "bad_request",
		get + "Origin: https://evil.example\n":                                  "foreign_origin",
		get + "Origin: http://localhost:80801\n":                                "foreign_origin",
		get + "Origin: http://HOST\n":                                           "foreign_origin",
		get + "Origin: null\n":                                                  "foreign_origin",
		get + "Origin: http://localhost:8080\nOrigin: https://evil.example\n":   "foreign_origin",
		get + "Sec-Fetch-Site: none\nSec-Purpose: prefetch\n":                   "foreign_origin",
		get + "Sec-Fetch-Site: cross-site\n":                                    "foreign_origin",
		get + "Sec-Fetch-Site: same-site\nReferer: http://localhost:9/\n":       "foreign_origin",
	} {
		reply := w.raw(request + "\n")
		w.equal(request, reply.Header.Get(errorHeader)+reply.Header.Get("Access-Control-Allow-Origin"), code)
	}
	w.equal("the number of requests sent", w.arrived.Load(), int64(0))
	w.echoed(w.raw("GET /KEY/echo HTTP/1.1\nHost: localhost:" + w.server.port + "\nSec-Fetch-Site: none\n\n"))
}

// Every path of three pieces is sent, and what arrives is read as the most credulous server would.
func TestNoPathLeadsOutOfTheAPIsAddress(t *testing.T) {
	dropped := regexp.MustCompile(` *;[^/]*| *(/|$) *`)
	pieces := []string{"/", "..", ".", "%2e", "%2E%2e", "%252e", "%2f", `\`, "%5c", ";x", "%00", "%20", "#", "\u00a0", "@x", "api", "?"}
	for _, name := range []string{bearer, "oauth1"} {
		t.Run(name, func(t *testing.T) {
			w := start(t, name, nil)
			w.Sandbox.Intercept(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
				w.arrived.Add(1)
				read, _ := url.PathUnescape(r.URL.Path)
				read, _, _ = strings.Cut(strings.ReplaceAll(read, `\`, "/"), "\x00")
				read = dropped.ReplaceAllString(read, "$1")
				if !strings.HasPrefix(path.Clean(read)+"/", "/api/") {
					t.Errorf("%s arrived", r.RequestURI)
				}
			})
			conn, from := w.dial("")
			for _, a := range pieces {
				for _, b := range pieces {
					for _, c := range pieces {
						fmt.Fprintf(conn, "GET /%s/%s HTTP/1.1\r\nHost: %s\r\n\r\n", w.key, a+b+c, Host(w.server.Port()))
						w.replyOn(from)
					}
				}
			}
			w.equal("whether most were sent", w.arrived.Load() > 3000, true)
			w.refused(w.get("/a/../../admin"), 400, "bad_request", "the path has .. in it")
			w.equal("the status for harmless dots", w.get("/compare/a...b/..c").Status, http.StatusOK)
		})
	}
}

func TestTheKeyReachesNeitherTheAPINorTheSettingsNorAnExport(t *testing.T) {
	w := start(t, bearer, flows.Settings{"gateway": "true"})
	w.answers(func(out http.ResponseWriter, r *http.Request) {
		fmt.Fprint(out, r.Header["Referer"], r.Header["X-Base"])
	})
	w.equal("what arrived", w.get("/own", "Referer", w.address+"/page", "X-Base", w.address).Text(), "[] []")
	w.equal("what arrived", w.get("/own", "Referer", Address(w.server.Port(), "ANOTHERS")).Text(), "[] []")
	w.equal("what arrived", w.get("/own", "Referer", "https://shop.example/").Text(), "[https://shop.example/] []")

	file, err := os.ReadFile(w.Manager.SettingsPath(bearer))
	w.must(err)
	d, err := w.Manager.Exportable(t.Context(), bearer)
	w.must(err)
	in, err := w.Manager.Inspect(t.Context(), bearer)
	w.must(err)
	w.equal("whether the key is shown", strings.Contains(fmt.Sprint(string(file), d, in), w.key), false)
	w.equal("the exported switch", d.Settings["gateway"], "")
	w.equal("the key's length, in base32", len(w.key), 26)
}

func TestAnotherAccountsKeyDoesNotReachTheAPI(t *testing.T) {
	w := start(t, bearer, nil)
	other := w.addAccount("buyer")
	key := other[strings.LastIndex(other, "/")+1:]
	const likeAKey = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	ofAnotherProcess := Address(9, likeAKey) + "/hook"
	w.answers(func(out http.ResponseWriter, r *http.Request) { fmt.Fprint(out, r.Header["X-Back"]) })
	for _, secret := range []string{key, other, ofAnotherProcess} {
		w.equal("what arrived", w.get("/own", "X-Back", secret).Text(), "[]")
		w.refused(w.get("/own?back="+url.QueryEscape(secret)), 400, "bad_request", "must not reach the API")
		w.refused(w.get("/own/"+secret), 400, "bad_request", "must not reach the API")
	}
	activity := fmt.Sprint(w.Manager.Activity(bearer))
	w.equal("whether Activity has a key", strings.Contains(activity, key) || strings.Contains(activity, likeAKey), false)
	w.equal("what arrived", w.get("/own/"+likeAKey, "X-Back", likeAKey).Text(), "["+likeAKey+"]")
}

func TestACallerWhoseToolDroppedTheKeyIsToldSo(t *testing.T) {
	w := start(t, bearer, nil)
	w.address = "http://" + Host(w.server.Port())
	for _, path := range []string{"", "/orders?page=2", "/v1/orders"} {
		w.refused(w.get(path), 403, "wrong_key", "the key is missing")
		w.refused(w.get(path), 403, "wrong_key", "gateway_own_port")
	}
}

func TestOnlyAProgramMayOpenAWebSocketWithTheGatewaysOwnOrigin(t *testing.T) {
	throughEachDoor(t, nil, func(w *world) {
		w.answers(func(http.ResponseWriter, *http.Request) {})
		handshake := []string{"Connection", "Upgrade", "Upgrade", "websocket", "Origin", flows.Origin(w.address)}
		w.equal("the status", w.get("/own", handshake...).Status, http.StatusOK)
		w.refused(w.get("/own", append(handshake, "User-Agent", "Mozilla/5.0 (X11)")...), 403, "foreign_origin", "web page")
		w.refused(w.get("/own", append(handshake, "Sec-Fetch-Site", "same-origin")...), 403, "foreign_origin", "web page")
	})
}

func TestAnImportChangesNoSettingOfTheGateway(t *testing.T) {
	w := start(t, bearer, flows.Settings{"gateway": "true", "gateway_read_only": "true"})
	d, err := w.Manager.Definition(t.Context(), bearer)
	w.must(err)
	imported := func(name string, changes flows.Settings) string {
		offered := accounts.Definition{Name: name, Provider: d.Provider, Settings: d.Settings.With(changes)}
		w.must(w.Manager.Import(t.Context(), []accounts.Definition{offered}, accounts.ImportOptions{Replace: true, AllowLocal: true}))
		a, err := w.Manager.Account(t.Context(), name)
		w.must(err)
		return a.Settings["gateway"] + "|" + a.Settings["gateway_read_only"] + "|" + a.Settings["gateway_origins"]
	}
	wider := flows.Settings{"label": "Theirs", "gateway_read_only": "", "gateway_origins": "https://evil.example\n"}
	w.equal("a new account's", imported("new", wider), "||")
	w.equal("a changed account's", imported(bearer, wider), "true|true|")
	w.equal("those of one with a new host", imported(bearer, flows.Settings{"api_url": "https://other.example"}), "||")
	w.refused(w.get("/echo"), 403, "wrong_key", "copy the account's local address again")
}

func TestAnAllowedPageIsAnsweredWhateverTheAPISaysOfPages(t *testing.T) {
	const page = "http://docs.intranet.example:8080"
	w := start(t, bearer, flows.Settings{"gateway_origins": "https://other.example, HTTP://Docs.intranet.example:8080/"})
	w.answers(func(out http.ResponseWriter, r *http.Request) {
		out.Header().Set("Access-Control-Allow-Origin", "*")
		out.Header().Set("X-Total", "3")
		fmt.Fprint(out, r.Header["Origin"])
	})
	asked := w.send("OPTIONS", "/own", "", "Origin", page, "Access-Control-Request-Method", "PUT", "Access-Control-Request-Headers", "x-mine")
	w.equal("what is allowed", asked.Header.Get("Access-Control-Allow-Methods")+" "+asked.Header.Get("Access-Control-Allow-Headers"), "PUT x-mine")
	w.equal("the number of requests sent", w.arrived.Load(), int64(0))
	reply := w.send("PUT", "/own", "a", "Origin", page)
	w.equal("the reply", fmt.Sprint(reply.Text(), reply.Header["Access-Control-Allow-Origin"]), "[]["+page+"]")
	w.equal("whether its headers can be read", strings.Contains(reply.Header.Get("Access-Control-Expose-Headers"), "X-Total"), true)
	w.equal("the page of a refusal", w.get("/../x", "Origin", page).Header.Get("Access-Control-Allow-Origin"), page)
}

func TestReadOnlyAllowsNoWayToWrite(t *testing.T) {
	w := start(t, bearer, flows.Settings{"gateway_read_only": "true"})
	w.listens()
	for _, reply := range []flows.Reply{
		w.send("POST", "/echo", "a"), w.send("DELETE", "/echo", ""), w.get("/echo?_method=DELETE"),
		w.get("/echo", "X-HTTP-Method-Override", "DELETE"), w.get("/echo", "Connection", "Upgrade", "Upgrade", "WebSocket"),
		w.get("/echo", "X_HTTP_Method_Override", "DELETE"), w.get("/echo", "x.method_override", "DELETE"), w.get("/echo?.method=DELETE"),
	} {
		w.refused(reply, 403, "read_only", "gateway_read_only")
	}
	w.equal("the number of requests sent", w.arrived.Load(), int64(0))
	w.echoed(w.get("/echo"))
	w.equal("the status of a HEAD", w.send("HEAD", "/echo", "").Status, http.StatusOK)
}

func TestHugeHeadersAreRefused(t *testing.T) {
	w := start(t, bearer, nil)
	w.equal("the status", w.get("/echo", "X-Large", strings.Repeat("a", 80<<10)).Status, http.StatusRequestHeaderFieldsTooLarge)
}

func TestSlowCallersAreDroppedAndOthersWaitForTheirPlace(t *testing.T) {
	t.Parallel()
	tight := limits{connections: 1, headerBytes: 4 << 10, header: 500 * time.Millisecond, silence: 500 * time.Millisecond}
	w := startWithin(t, tight, bearer, ownAPI(t, func(out http.ResponseWriter, r *http.Request) {
		if _, err := io.Copy(io.Discard, r.Body); err == nil && r.URL.Path == "/endless" {
			_, _ = io.Copy(out, noise(1<<40))
		}
	}))
	for _, slow := range []string{
		"GET /KEY/ HTTP/1.1\nHost: HO",
		"GET /KEY/ HTTP/1.1\nHost: HOST\n\n",
		"PUT /KEY/ HTTP/1.1\nHost: HOST\nContent-Length: 9\n\nhalf",
		"PUT /wrong/ HTTP/1.1\nHost: HOST\nContent-Length: 9\n\nhalf",
		"GET /KEY/endless HTTP/1.1\nHost: HOST\n\n",
	} {
		_, held := w.dial(slow)
		w.equal("the status after "+slow, w.raw("GET /KEY/ HTTP/1.1\nHost: HOST\nConnection: close\n\n").Status, http.StatusOK)
		if _, err := io.Copy(io.Discard, held); os.IsTimeout(err) {
			t.Errorf("%q is still connected", slow)
		}
	}
}

func TestNoMoreConnectionsAreTakenThanTheLimit(t *testing.T) {
	inner, err := net.Listen("tcp", Host(0))
	if err != nil {
		t.Fatal(err)
	}
	busy := make(chan bool, 10)
	listener := bound(inner, limits{connections: 1}, &traffic{tell: func(is bool) { busy <- is }})
	defer listener.Close()
	accepted := make(chan net.Conn)
	for range 2 {
		conn, err := net.Dial("tcp", inner.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			accepted <- conn
		}
	}()
	first := <-accepted
	select {
	case <-accepted:
		t.Fatal("a second connection was taken")
	case <-time.After(100 * time.Millisecond):
	}
	first.Close()
	(<-accepted).Close()
	if got := fmt.Sprint(<-busy, <-busy, <-busy, <-busy); got != "true false true false" {
		t.Errorf("it was busy: %s", got)
	}
}
