package gateway

import (
	"bufio"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/demo"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// giveUp only ends a test that would otherwise hang.
const giveUp = time.Minute

// A world is a gateway for one account of the sandbox.
type world struct {
	*testing.T
	demo.Demo
	other   *accounts.Manager // stands for another process
	account sandbox.Account
	server  *Server
	address string
	key     string
	client  *http.Client

	ahead   atomic.Int64
	arrived atomic.Int64 // at the API that answers has put in place
}

func start(t *testing.T, name string, changes flows.Settings) *world {
	t.Helper()
	t.Parallel()
	return startWithin(t, usualLimits, name, changes)
}

func startWithin(t *testing.T, limits limits, name string, changes flows.Settings) *world {
	t.Helper()
	w := &world{T: t}
	now := func() time.Time { return time.Now().Add(time.Duration(w.ahead.Load())) }
	var err error
	w.Sandbox, err = sandbox.Start(sandbox.Options{Now: now})
	w.must(err)
	t.Cleanup(w.Sandbox.Close)
	options := accounts.Options{Dir: t.TempDir(), Keyring: &vault.MemoryKeyring{}, Now: now}
	w.Manager, w.other, w.account = accounts.New(options), accounts.New(options), w.Sandbox.Account(name)
	w.account.Settings = flows.Settings(w.account.Settings).With(changes)
	w.must(w.Add(t.Context(), w.account))
	w.must(w.Login(t.Context(), name))

	served := &routes{}
	w.server, err = listen(0, byKey{served}, served, &traffic{}, limits)
	w.must(err)
	t.Cleanup(func() {
		w.server.Close()
		w.must(w.Manager.Close())
	})
	w.address, err = w.server.Serve(t.Context(), w.Manager, name)
	w.must(err)
	w.key = w.address[strings.LastIndex(w.address, "/")+1:]
	w.client = &http.Client{
		Transport: &http.Transport{DisableCompression: true}, Timeout: giveUp,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return w
}

// throughEachDoor runs a test with an address that has a key, and with one that has none.
func throughEachDoor(t *testing.T, changes flows.Settings, test func(*world)) {
	t.Parallel()
	t.Run("with a key", func(t *testing.T) { test(start(t, bearer, changes)) })
	t.Run("without a key", func(t *testing.T) {
		w := start(t, bearer, changes)
		w.address = w.serveWithoutKey(bearer)
		test(w)
	})
}

func (w *world) serveWithoutKey(name string) (address string) {
	server, err := ListenWithoutKey(0, w.Manager, name)
	w.must(err)
	w.Cleanup(server.Close)
	return Address(server.Port(), "")
}

// addAccount adds the world's account once more, and returns an address for it of the kind that the world uses.
func (w *world) addAccount(name string) (address string) {
	added := w.account
	added.Name = name
	w.must(w.Add(w.Context(), added))
	w.must(w.Login(w.Context(), name))
	if !strings.HasSuffix(w.address, w.key) {
		return w.serveWithoutKey(name)
	}
	return w.server.ServeOnce(w.Manager, name)
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) equal(what string, got, want any) {
	w.Helper()
	if got != want {
		w.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (w *world) until(what string, holds func() bool) {
	w.Helper()
	for start := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > giveUp {
			w.Fatal("it never happened that " + what)
		}
	}
}

// answers puts api in the place of what is below /api/own.
func (w *world) answers(api http.HandlerFunc) {
	w.Sandbox.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if !strings.HasPrefix(r.RequestURI, "/api/own") {
			next.ServeHTTP(out, r)
			return
		}
		w.arrived.Add(1)
		api(out, r)
	})
}

// listens counts all that reaches the sandbox.
func (w *world) listens() {
	w.Sandbox.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		w.arrived.Add(1)
		next.ServeHTTP(out, r)
	})
}

// open leaves the reply's body to be read. The headers are names and values in turn.
func (w *world) open(method, path string, body io.Reader, headers ...string) *http.Response {
	w.Helper()
	req, err := http.NewRequestWithContext(w.Context(), method, w.address+path, body)
	w.must(err)
	for i := 0; i < len(headers); i += 2 {
		req.Header.Add(headers[i], headers[i+1])
	}
	reply, err := w.client.Do(req)
	w.must(err)
	return reply
}

func (w *world) read(reply *http.Response) flows.Reply {
	w.Helper()
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	w.must(err)
	return flows.Reply{Status: reply.StatusCode, Header: reply.Header, Body: body}
}

func (w *world) send(method, path, body string, headers ...string) flows.Reply {
	w.Helper()
	return w.read(w.open(method, path, strings.NewReader(body), headers...)) //nolint:bodyclose // read does
}

func (w *world) get(path string, headers ...string) flows.Reply {
	w.Helper()
	return w.send(http.MethodGet, path, "", headers...)
}

// dial sends text as it stands, but for KEY and HOST.
func (w *world) dial(text string) (net.Conn, *bufio.Reader) {
	w.Helper()
	conn, err := net.Dial("tcp", Host(w.server.Port()))
	w.must(err)
	w.Cleanup(func() { conn.Close() })
	w.must(conn.SetDeadline(time.Now().Add(giveUp)))
	_, err = io.WriteString(conn, strings.NewReplacer("KEY", w.key, "HOST", Host(w.server.Port()), "\n", "\r\n").Replace(text))
	w.must(err)
	return conn, bufio.NewReader(conn)
}

func (w *world) replyOn(from *bufio.Reader) flows.Reply {
	w.Helper()
	reply, err := http.ReadResponse(from, nil)
	w.must(err)
	return w.read(reply)
}

func (w *world) raw(text string) flows.Reply {
	w.Helper()
	_, from := w.dial(text)
	return w.replyOn(from)
}

// refused wants a reply of the gateway's own.
func (w *world) refused(reply flows.Reply, status int, code, advice string) {
	w.Helper()
	var body struct{ Error, Message string }
	if json.Unmarshal(reply.Body, &body) != nil || reply.Status != status || reply.Header.Get("TokenTray-Error") != code ||
		body.Error != code || !strings.Contains(body.Message, advice) || strings.Contains(reply.Text(), w.key) {
		w.Errorf("the reply is %d %s, want %d %s with %q", reply.Status, reply.Body, status, code, advice)
	}
}

type echo struct{ Method, Path, Query, Body string }

func (w *world) echoed(reply flows.Reply) (e echo) {
	w.Helper()
	if json.Unmarshal(reply.Body, &e) != nil || reply.Status != http.StatusOK {
		w.Errorf("the reply is %d %.300s", reply.Status, reply.Body)
	}
	return e
}
