package network

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

// The tests give these only to a proxy, which never looks them up.
var outside = []string{"http://example.com/", "https://example.com/"}

// An office is a proxy on loopback. Whatever the host, it answers plain requests itself, and leads
// tunnels to one server on loopback.
type office struct{ proxy, ca string }

// newOffice wants the Proxy-Authorization login, or else answers 407 with the challenges.
func newOffice(t *testing.T, login string, challenges ...string) office {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "proxied", r.Header.Get("Proxy-Authorization"))
	}))
	ca := startTLS(t, server)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Header.Get("Proxy-Authorization") != login:
			w.Header()["Proxy-Authenticate"] = challenges
			w.WriteHeader(http.StatusProxyAuthRequired)
		case r.Method == http.MethodConnect:
			tunnel(t, w, server.Listener.Addr().String())
		default:
			fmt.Fprint(w, "proxied")
		}
	}))
	t.Cleanup(proxy.Close)
	return office{proxy.Listener.Addr().String(), ca}
}

func tunnel(t *testing.T, w http.ResponseWriter, to string) {
	server, dialErr := net.Dial("tcp", to)
	client, _, err := http.NewResponseController(w).Hijack()
	if err := errors.Join(dialErr, err); err != nil {
		t.Error(err)
		return
	}
	defer client.Close()
	fmt.Fprint(client, "HTTP/1.1 200 OK\r\n\r\n")
	go func() {
		defer server.Close()
		_, _ = io.Copy(server, client)
	}()
	_, _ = io.Copy(client, server)
}

func (o office) settings(user, password string) Settings {
	return Settings{Files: Files{CA: o.ca}, Proxy: "http://" + user + o.proxy, ProxyPassword: password}
}

func TestOnlyTheProxyGetsItsLogin(t *testing.T) {
	o := newOffice(t, "Basic Q09SUFxhbmE6cEBzczp3L3Jk") // printf 'CORP\\ana:p@ss:w/rd' | base64
	for _, address := range outside {
		flowtest.Want(t, address, get(t, o.settings("CORP%5Cana@", "p@ss:w/rd"), address), "proxied")
	}
}

func TestAProxyThatWantsALoginIsExplained(t *testing.T) {
	for _, c := range []struct {
		challenges     []string
		user, password string
		kind           flows.Kind
		words          []string
	}{
		{[]string{`Basic realm="x"`}, "", "", flows.Passing, []string{"wants a user name and password", "http://USER@127.0.0.1:", "proxy_password"}},
		{[]string{"NTLM", `basic realm="x"`}, "ana@", "", flows.Passing, []string{"wants a password", "; set proxy_password"}},
		{nil, "", "", flows.Passing, []string{"wants a user name and password"}},
		{[]string{`Basic realm="x"`}, "ana@", "s3cret", flows.Failed, []string{"refused the user name or password", "proxy_password"}},
		{[]string{"Negotiate", "NTLM"}, "", "", flows.Passing, []string{"by Negotiate or NTLM", "Px or Cntlm", "set proxy"}},
		{[]string{`Digest realm="a, Basic b", NTLM`}, "ana@", "s3cret", flows.Passing, []string{"by NTLM or Digest"}},
	} {
		o := newOffice(t, "none will do", c.challenges...)
		for _, address := range outside {
			_, err := send(t, o.settings(c.user, c.password), flows.Get(address))
			flowtest.WantError(t, err, c.kind, append(c.words, "the proxy "+o.proxy)...)
			flowtest.WantNoText(t, err.Error(), "s3cret")
		}
	}
}

func TestAProxyThatFailsIsNamed(t *testing.T) {
	proxy := httptest.NewServer(flowtest.Respond(http.StatusForbidden, "<html>Blocked</html>"))
	s, name := Settings{Proxy: proxy.URL}, "the proxy "+flows.Host(proxy.URL)
	_, err := send(t, s, flows.Get(outside[1]))
	flowtest.WantError(t, err, flows.Passing, name+" did not connect to example.com:443", "403 Forbidden")
	proxy.Close()
	for _, s.Proxy = range []string{proxy.URL, strings.Replace(proxy.URL, "http", "socks5", 1)} {
		for _, address := range outside {
			_, err = send(t, s, flows.Get(address))
			flowtest.WantError(t, err, flows.Passing, name+" cannot be reached", "set proxy")
			flowtest.Want(t, "unsent", flows.AsError(err).Unsent, true)
		}
	}
}

func TestSystemFollowsTheEnvironmentAndNoneDoesNot(t *testing.T) {
	o := newOffice(t, "")
	for name, value := range map[string]string{"HTTP_PROXY": o.proxy, "HTTPS_PROXY": o.proxy, "NO_PROXY": "other.example"} {
		t.Setenv(name, value)
	}
	for _, address := range outside {
		flowtest.Want(t, address, get(t, Settings{Files: Files{CA: o.ca}, Proxy: flows.SystemProxy}, address), "proxied")
		direct, err := Settings{Proxy: flows.NoProxy}.routeTo(t.Context(), httptest.NewRequest(http.MethodGet, address, nil).URL)
		flowtest.Must(t, err)
		flowtest.Want(t, "route", direct, route{})
	}
}

func TestTheEnvironmentsProxyGetsAWindowsLoginOrIsRefused(t *testing.T) {
	o := newOffice(t, "Basic Q09SUFxhbmE6MTAwJSM=") // printf 'CORP\\ana:100%%#' | base64
	t.Setenv("NO_PROXY", "other.example")
	t.Setenv("HTTPS_PROXY", `http://CORP\ana:100%#@`+o.proxy)
	s := Settings{Files: Files{CA: o.ca}}
	flowtest.Want(t, "reply", get(t, s, outside[1]), "proxied")

	t.Setenv("HTTPS_PROXY", "socks4://ana:s3cret@"+o.proxy)
	_, err := send(t, s, flows.Get(outside[1]))
	flowtest.WantError(t, err, flows.Invalid, "HTTPS_PROXY does not start with http://", "set proxy")
	flowtest.WantNoText(t, err.Error(), "s3cret")
}

// The headers are those of Tinyproxy 1.11.
func TestTinyproxys401IsAboutTheProxysPassword(t *testing.T) {
	name := "tinyproxy/1.11.1"
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/api" {
			w.Header().Set("Server", name)
		}
		w.Header().Set("WWW-Authenticate", `Basic realm="Tinyproxy"`)
		w.WriteHeader(http.StatusUnauthorized)
	}))
	defer proxy.Close()
	s := Settings{Proxy: "http://ana@" + flows.Host(proxy.URL), ProxyPassword: "wrong"}
	for _, address := range outside {
		_, err := send(t, s, flows.Get(address))
		flowtest.WantError(t, err, flows.Failed, "the proxy "+flows.Host(proxy.URL)+" refused the user name or password")
	}
	reply, err := send(t, s, flows.Get(outside[0]+"api"))
	flowtest.Must(t, err)
	flowtest.Want(t, "the API's own status", reply.Status, http.StatusUnauthorized)
}

func TestAProxyWithTheWrongSchemeIsNamed(t *testing.T) {
	plain := newOffice(t, "").proxy
	secure := flows.Host(serve(t, issue(t, nil, nil), nil).URL)
	rude := httptest.NewUnstartedServer(nil) // hangs up on what it does not understand, as SOCKS servers do
	rude.Config.ConnState = func(conn net.Conn, _ http.ConnState) { conn.Close() }
	rude.Start()
	defer rude.Close()
	for proxy, advice := range map[string]string{
		"https://" + plain:                 "set proxy to http://" + plain,
		"http://" + secure:                 "must start with https://",
		rude.URL:                           "must start with https:// or socks5://",
		"socks5://" + flows.Host(rude.URL): "must start with http:// or https://",
	} {
		_, err := send(t, Settings{Proxy: proxy}, flows.Get(outside[1]))
		_, host, _ := strings.Cut(proxy, "://")
		flowtest.WantError(t, err, flows.Passing, "the proxy "+host, advice)
		flowtest.Want(t, "unsent", flows.AsError(err).Unsent, true)
	}
}

func TestLoopbackIsGivenOnlyToAProxyOnThisComputer(t *testing.T) {
	const far, near = "http://proxy.example:8080", "http://127.0.0.1:8888"
	for _, c := range []struct{ proxy, host, want string }{{far, "api.example", far}, {far, "localhost", "none"}, {far, "::1", "none"}, {near, "localhost", near}} {
		flowtest.Want(t, c.host, Settings{Proxy: c.proxy}.ProxyFor(c.host), c.want)
	}
}

func TestAnUnusablePACFileIsNamedWhenGoingDirectFails(t *testing.T) {
	r := route{doubt: errors.New("the system's PAC file cannot be used: it cannot be downloaded")}
	err := r.explain("api.example", &net.OpError{Op: "dial", Err: errors.New("no route")})
	flowtest.WantError(t, err, flows.Passing, "api.example cannot be reached directly, and the system's PAC file cannot be used", "set proxy")
	flowtest.Want(t, "a failure after connecting", r.explain("api.example", io.EOF), io.EOF)
}
