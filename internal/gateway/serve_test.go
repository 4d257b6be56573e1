package gateway

import (
	"bufio"
	"crypto/sha256"
	"encoding/pem"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/net/websocket"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// bearer is the account for tests in which the provider does not matter. Its API's address ends in /api.
const bearer = "oauth2-password"

func TestEveryProviderAcceptsWhatPasses(t *testing.T) {
	box, err := sandbox.Start(sandbox.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer box.Close()
	for _, account := range box.Accounts() {
		t.Run(account.Name, func(t *testing.T) {
			w := start(t, account.Name, nil)
			path := strings.TrimPrefix(account.Echo, flows.Origin(account.Echo)) + "/a%20b"
			for _, c := range []struct{ method, query, contentType, body string }{
				{"GET", "b=%CE%BB&a=two%20words", "", ""},
				{"GET", "b=%CE%BB&a=two%20words", "", ""}, // a signature serves once
				{"POST", "x=1", flows.FormType, "name=Jos%C3%A9&n=1"},
				{"PUT", "", flows.JSONType, `{"a": "b=c&d"}`},
				{"DELETE", "", "", ""},
			} {
				got := w.echoed(w.send(c.method, strings.TrimSuffix(path+"?"+c.query, "?"), c.body, "Content-Type", c.contentType))
				if got.Method != c.method || got.Path != path || !strings.HasPrefix(got.Query, c.query) || got.Body != c.body {
					t.Errorf("%v arrived as %v", c, got)
				}
			}
		})
	}
}

func TestAllButTheCredentialPassesUnchanged(t *testing.T) {
	w := start(t, bearer, nil)
	var seen *http.Request
	w.answers(func(out http.ResponseWriter, r *http.Request) {
		seen = r
		out.Header()["Content-Type"] = nil
		out.Header()["Set-Cookie"] = []string{"a=1", "b=2"}
		out.Header().Set("Content-Encoding", "gzip")
		out.Header().Set(errorHeader, "login_needed")
		out.WriteHeader(http.StatusTeapot)
		fmt.Fprint(out, "<html>not really gzip")
	})
	const query = `?b=2;c=3&a={"x"|1}&odd=100%&&a=+`
	reply := w.raw("PROPFIND /KEY/own/a%2Fb//{c}" + query + " HTTP/1.1\nHost: HOST\nAuthorization: Bearer stale\nAuthorization: Basic c3RhbGU=\n" +
		"X-Twice: 1\nX-Twice: 2\nX-Forwarded-For: 192.0.2.1\nConnection: Upgrade, HTTP2-Settings\nUpgrade: h2c\nHTTP2-Settings: AA\n\n")
	c, err := w.Manager.Token(t.Context(), bearer)
	w.must(err)
	w.equal("the request", seen.Method+" "+seen.RequestURI, "PROPFIND /api/own/a%2Fb//%7Bc%7D"+query)
	w.equal("the host", seen.Host, flows.Host(w.account.Echo))
	w.equal("the headers", fmt.Sprint(seen.Header), "map[Authorization:[Bearer "+c.Token+"] X-Forwarded-For:[192.0.2.1] X-Twice:[1 2]]")

	delete(reply.Header, "Date")
	w.equal("the reply", fmt.Sprint(reply.Status, reply.Header, string(reply.Body)),
		"418 map[Cache-Control:[no-store] Content-Encoding:[gzip] Content-Length:[21] Set-Cookie:[a=1 b=2]]<html>not really gzip")
}

func TestTrailersPassAndTheHeadersOfAConnectionDoNot(t *testing.T) {
	w := start(t, bearer, ownAPI(t, func(out http.ResponseWriter, r *http.Request) {
		out.Header().Set("Connection", "x-hop")
		out.Header().Set("X-Hop", "1")
		out.Header().Set("Keep-Alive", "timeout=5")
		out.Header().Set("Trailer", "X-Sum")
		fmt.Fprint(out, r.Header["Te"], r.Header["X-Hop"], r.Header["Proxy-Authorization"], r.Header["Connection"])
		out.Header().Set("X-Sum", "7")
	}))
	headers := []string{"TE", "trailers, gzip", "Connection", "x-hop", "X-Hop", "1", "Proxy-Authorization", "Basic YQ=="}
	opened := w.open("GET", "/", nil, headers...)
	reply := w.read(opened)
	w.equal("what arrived", reply.Text(), "[trailers] [] [] []")
	w.equal("the reply's", fmt.Sprint(reply.Header["X-Hop"], reply.Header["Keep-Alive"], opened.Trailer), "[] [] map[X-Sum:[7]]")
}

func TestTheCallersHeaderWinsUnlessOursIsACredential(t *testing.T) {
	w := start(t, bearer, flows.Settings{"api_headers": "Accept: text/csv\nX-Version: 2\nX-Token: {token}\n"})
	w.answers(func(out http.ResponseWriter, r *http.Request) {
		fmt.Fprint(out, r.Header["Accept"], r.Header["X-Version"], "Bearer "+r.Header.Get("X-Token") == r.Header.Get("Authorization"))
	})
	w.equal("what arrived", w.get("/own", "Accept", "*/*", "X-Version", "3", "X-Token", "stale").Text(), "[text/csv] [3] true")
	w.equal("what arrived", w.get("/own", "Accept", "text/xml").Text(), "[text/xml] [2] true")
}

func TestAddressesIntoTheAPIAreMadeLocal(t *testing.T) {
	w := start(t, bearer, nil)
	origin := flows.Origin(w.account.Echo)
	w.answers(func(out http.ResponseWriter, r *http.Request) {
		out.Header().Set("Location", r.Header.Get("To"))
		out.Header().Set("Link", "<"+r.Header.Get("To")+`>; rel="next"; title="<x>, y", <https://docs.example/>; rel=help`)
		out.WriteHeader(http.StatusFound)
	})
	cases := map[string]string{
		origin + "/api/own/7?a=b,c#top": w.address + "/own/7?a=b,c#top",
		origin + "/api":                 w.address,
		"/api/own/7":                    w.address + "/own/7",
		"8":                             w.address + "/own/8",
		"?page=2":                       w.address + "/own/list?page=2",
		"/api/api/x":                    w.address + "/api/api/x",
		"/login":                        origin + "/login",
		origin + "/apiary":              origin + "/apiary",
		origin + "0/api/own":            origin + "0/api/own",
		"https://files.example/api/own": "https://files.example/api/own",
		"//files.example/api/own":       "http://files.example/api/own",
	}
	for to, want := range cases {
		reply := w.get("/own/list", "To", to)
		w.equal("the status", reply.Status, http.StatusFound)
		w.equal("Location", reply.Header.Get("Location"), want)
		w.equal("Link", reply.Header.Get("Link"), "<"+want+`>; rel="next"; title="<x>, y", <https://docs.example/>; rel=help`)
	}
	w.equal("the number of requests", int(w.arrived.Load()), len(cases))
}

func TestACredentialInTheQueryReplacesTheCallersAndStaysOutOfLinks(t *testing.T) {
	w := start(t, bearer, flows.Settings{"token_query": "access_token"})
	w.answers(func(out http.ResponseWriter, r *http.Request) {
		out.Header().Set("Link", "<"+r.RequestURI+"&page=2>; rel=next")
		fmt.Fprint(out, r.URL.Query()["access_token"])
	})
	reply := w.get("/own?access_token=stale&q=1")
	c, err := w.Manager.Token(t.Context(), bearer)
	w.must(err)
	w.equal("the token", reply.Text(), "["+c.Token+"]")
	w.equal("Link", reply.Header.Get("Link"), "<"+w.address+"/own?q=1&page=2>; rel=next")
}

func TestBodiesStreamBothWaysAtOnce(t *testing.T) {
	for _, name := range []string{bearer, "oauth1"} {
		t.Run(name, func(t *testing.T) {
			w := start(t, name, nil)
			w.answers(func(out http.ResponseWriter, r *http.Request) {
				control := http.NewResponseController(out)
				_ = control.EnableFullDuplex()
				out.Header().Set("Content-Type", "text/event-stream")
				_ = control.Flush()
				for lines := bufio.NewScanner(r.Body); lines.Scan(); {
					fmt.Fprintln(out, "data:", lines.Text())
					_ = control.Flush()
				}
			})
			body, upload := io.Pipe()
			reply := w.open("POST", "/own", body, "Content-Type", "application/x-ndjson")
			defer reply.Body.Close()
			events := bufio.NewScanner(reply.Body)
			for _, word := range []string{"one", "two"} {
				fmt.Fprintln(upload, word)
				events.Scan()
				w.equal("the event", events.Text(), "data: "+word)
			}
			upload.Close()
			w.equal("whether there is more", events.Scan(), false)
			w.must(events.Err())
		})
	}
}

func TestAReplyOfKnownLengthIsPassedOnAsItComes(t *testing.T) {
	w := start(t, bearer, nil)
	w.answers(func(out http.ResponseWriter, r *http.Request) {
		out.Header().Set("Content-Length", "100000")
		fmt.Fprintln(out, "first")
		_ = http.NewResponseController(out).Flush()
		<-r.Context().Done()
	})
	reply := w.open("GET", "/own", nil)
	defer reply.Body.Close()
	line, _ := bufio.NewReader(reply.Body).ReadString('\n')
	w.equal("the first line", line, "first\n")
}

// ownAPI returns the settings for an API that, unlike the sandbox, takes bodies of any size.
func ownAPI(t *testing.T, api http.HandlerFunc) flows.Settings {
	server := httptest.NewServer(api)
	t.Cleanup(server.Close)
	return flows.Settings{"api_url": server.URL}
}

func noise(size int64) io.Reader { return io.LimitReader(rand.NewChaCha8([32]byte{1}), size) }

func digestOf(data io.Reader) string {
	hash := sha256.New()
	n, _ := io.Copy(hash, data)
	return fmt.Sprintf("%d %x", n, hash.Sum(nil))
}

func TestOnlyABodyThatIsSignedHasALimit(t *testing.T) {
	const limit = 16 << 20
	w := start(t, "oauth1", ownAPI(t, func(out http.ResponseWriter, r *http.Request) { fmt.Fprint(out, digestOf(r.Body)) }))
	w.equal("what arrived", w.read(w.open("PUT", "/file", noise(limit+1))).Text(), digestOf(noise(limit+1)))                            //nolint:bodyclose // read does
	w.refused(w.read(w.open("POST", "/form", noise(limit+1), "Content-Type", flows.FormType)), 413, "too_large", "the limit of 16 MiB") //nolint:bodyclose // read does
	w.refused(w.raw("POST /KEY/form HTTP/1.1\nHost: HOST\nContent-Type: "+flows.FormType+"\nContent-Length: 16777217\n\n"), 413, "too_large", "16 MiB")
}

func TestAWebSocketIsSignedAndEndsAtALogout(t *testing.T) {
	w := start(t, bearer, nil)
	w.answers(websocket.Server{Handler: func(conn *websocket.Conn) {
		for text := ""; websocket.Message.Receive(conn, &text) == nil; {
			_ = websocket.Message.Send(conn, text+" "+conn.Request().Header.Get("Authorization"))
		}
	}}.ServeHTTP)
	const page = "http://tool.example"
	w.must(w.Manager.Set(t.Context(), bearer, flows.Settings{"gateway_origins": page}))
	conn, err := websocket.Dial("ws"+strings.TrimPrefix(w.address, "http")+"/own", "", page)
	w.must(err)
	defer conn.Close()
	c, err := w.Manager.Token(t.Context(), bearer)
	w.must(err)
	var answer string
	w.must(websocket.Message.Send(conn, "hello"))
	w.must(websocket.Message.Receive(conn, &answer))
	w.equal("the answer", answer, "hello Bearer "+c.Token)

	_, err = w.other.Logout(t.Context(), bearer)
	w.must(err)
	w.equal("the end", websocket.Message.Receive(conn, &answer), io.EOF)
}

func TestConnectionsAreReusedWithTheAccountsCertificates(t *testing.T) {
	api := httptest.NewUnstartedServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) { fmt.Fprint(out, r.RemoteAddr) }))
	api.Config.ErrorLog = silent
	api.StartTLS()
	t.Cleanup(api.Close)
	w := start(t, bearer, flows.Settings{"api_url": api.URL})
	w.refused(w.get("/"), 502, "unreachable", "set ca_file")

	file := filepath.Join(t.TempDir(), "ca.pem")
	w.must(os.WriteFile(file, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: api.Certificate().Raw}), 0o600))
	w.must(w.Manager.Set(t.Context(), bearer, flows.Settings{"ca_file": file}))
	first := w.get("/")
	w.equal("the status", first.Status, http.StatusOK)
	w.must(w.Manager.Refresh(t.Context(), bearer))
	w.equal("the connection", w.get("/").Text(), first.Text())
}

func TestTheAccountsProxyIsUsed(t *testing.T) {
	proxy := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) { fmt.Fprint(out, "proxied ", r.RequestURI) }))
	defer proxy.Close()
	w := start(t, bearer, nil)
	w.must(w.Manager.Set(t.Context(), bearer, flows.Settings{"proxy": proxy.URL}))
	w.equal("the reply", w.get("/echo?a=1").Text(), "proxied "+w.account.Echo+"?a=1")
}

func TestSensaruFailsOverOnlyWhereThatIsSafe(t *testing.T) {
	w := start(t, "sensaru", nil)
	var mu sync.Mutex
	var asked []string
	w.Sandbox.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		mu.Lock()
		defer mu.Unlock()
		if !strings.Contains(r.URL.Path, "echo") {
			next.ServeHTTP(out, r)
		} else if asked = append(asked, r.Host); len(asked) == 1 {
			out.WriteHeader(http.StatusServiceUnavailable)
		} else {
			next.ServeHTTP(out, r)
		}
	})
	w.equal("the status of a POST", w.send("POST", "/api/v1/echo", "pay").Status, http.StatusServiceUnavailable)
	w.equal("the number of servers asked", len(asked), 1)
	asked = nil
	w.echoed(w.get("/api/v1/echo"))
	w.equal("the number of servers asked", len(slices.Compact(asked)), 2)
}

func TestActivityHasTheLatestRequestsWithoutSecretsAndKeepsTheLogin(t *testing.T) {
	w := start(t, bearer, nil)
	c, err := w.Manager.Token(t.Context(), bearer)
	w.must(err)
	for range 120 {
		w.get("/echo")
	}
	w.send("POST", "/echo/"+c.Token+"?password=hunter2hunter2&page=2", "the body", "X-Mine", "the header")
	w.get("/echo?next=" + w.address)
	w.get("/echo", "Origin", "https://evil.example")

	events := w.Manager.Activity(bearer)
	passed := slices.DeleteFunc(slices.Clone(events), func(e accounts.Event) bool { return e.Kind != accounts.Passed })
	w.equal("the number of requests kept", len(passed), 50)
	w.equal("whether the login is kept", slices.ContainsFunc(events, func(e accounts.Event) bool { return e.Kind == accounts.Progress }), true)
	report, err := w.Manager.Diagnostics(t.Context(), bearer, "test")
	w.must(err)
	for _, want := range []string{"POST /echo/••••••?password=••••••&page=2: 200 OK in ", "GET /echo: 403 Forbidden", "https://evil.example"} {
		w.equal("whether it has "+want, strings.Contains(report, want), true)
	}
	for _, secret := range []string{w.key, c.Token, "hunter2", "the body", "the header"} {
		w.equal("whether it has "+secret, strings.Contains(report, secret), false)
	}
}
