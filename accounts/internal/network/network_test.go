package network

import (
	"crypto/tls"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/net/http2"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func send(t *testing.T, via http.RoundTripper, req flows.Request) (flows.Reply, error) {
	return flows.Env{Transport: via, Now: time.Now, AllowHTTP: true}.Send(t.Context(), req)
}

func get(t *testing.T, via http.RoundTripper, address string) string {
	t.Helper()
	reply, err := send(t, via, flows.Get(address))
	flowtest.Must(t, err)
	return reply.Text()
}

// startTLS starts server, and returns a file with its certificate, which is good for example.com.
func startTLS(t *testing.T, server *httptest.Server) (ca string) {
	server.EnableHTTP2 = true
	server.StartTLS()
	t.Cleanup(server.Close)
	ca = filepath.Join(t.TempDir(), "ca.pem")
	flowtest.Must(t, os.WriteFile(ca, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	return ca
}

func TestOnlyALongLivedTransportReusesConnectionsAndLeavesCompressionAlone(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, "%s [%s] %s", r.Proto, r.Header.Get("Accept-Encoding"), r.RemoteAddr)
	}))
	s := Settings{Files: Files{CA: startTLS(t, server)}}
	transport, err := s.NewTransport()
	flowtest.Must(t, err)
	defer transport.CloseIdleConnections()
	for via, want := range map[http.RoundTripper]string{transport: "HTTP/2.0 [] ", s: "HTTP/2.0 [gzip] "} {
		first, second := get(t, via, server.URL), get(t, via, server.URL)
		flowtest.Want(t, first+" starts with "+want, strings.HasPrefix(first, want), true)
		flowtest.Want(t, "one connection", first == second, via == transport)
	}
}

func TestARequestThatNeedsHTTP1IsSentAgainWithItsBody(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintf(w, "%s %s", r.Proto, body)
	}))
	server.TLS = &tls.Config{NextProtos: []string{"h2", "http/1.1"}}
	server.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){
		"h2": func(_ *http.Server, conn *tls.Conn, _ http.Handler) { requireHTTP1(conn) },
	}
	s := Settings{Files: Files{CA: startTLS(t, server)}}
	transport, err := s.NewTransport()
	flowtest.Must(t, err)
	defer transport.CloseIdleConnections()
	for _, via := range []http.RoundTripper{s, transport, transport} {
		reply, err := send(t, via, flows.Request{Method: http.MethodPost, URL: server.URL, Body: "a=1"})
		flowtest.Must(t, err)
		flowtest.Want(t, "reply", reply.Text(), "HTTP/1.1 a=1")
	}
}

// A muteListener's connections drop what they are sent once they are muted, as they do when a VPN changes.
type muteListener struct {
	net.Listener
	generation *atomic.Int32 // those of earlier generations are muted
}

type muteConn struct {
	net.Conn
	isMuted func() bool
}

func (l muteListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	born := l.generation.Load()
	return muteConn{conn, func() bool { return l.generation.Load() > born }}, err
}

func (c muteConn) Read(into []byte) (int, error) {
	for {
		n, err := c.Conn.Read(into)
		if err != nil || !c.isMuted() {
			return n, err
		}
	}
}

func TestASilentHTTP2ConnectionIsReplaced(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.Proto) }))
	var generation atomic.Int32
	server.Listener = muteListener{server.Listener, &generation}
	transport, err := Settings{Files: Files{CA: startTLS(t, server)}}.NewTransport()
	flowtest.Must(t, err)
	defer transport.CloseIdleConnections()
	pings := &transport.dialer.pings
	flowtest.Want(t, "it is noticed within 30 seconds", pings.SendPingTimeout+pings.PingTimeout < 30*time.Second, true)
	pings.SendPingTimeout /= 10
	pings.PingTimeout /= 10

	get(t, transport, server.URL)
	generation.Add(1)
	flowtest.Want(t, "reply", get(t, transport, server.URL), "HTTP/2.0")
}

// requireHTTP1 resets every stream, as IIS does for a path that takes a client certificate.
func requireHTTP1(conn net.Conn) {
	onEachStream(conn, func(framer *http2.Framer, stream uint32) error {
		return framer.WriteRSTStream(stream, http2.ErrCodeHTTP11Required)
	})
}

// onEachStream is an HTTP/2 server that calls answer after the headers of each request.
func onEachStream(conn net.Conn, answer func(framer *http2.Framer, stream uint32) error) {
	_, err := io.CopyN(io.Discard, conn, int64(len(http2.ClientPreface)))
	framer := http2.NewFramer(conn, conn)
	if err == nil {
		err = framer.WriteSettings()
	}
	for err == nil {
		var frame http2.Frame
		if frame, err = framer.ReadFrame(); err == nil && frame.Header().Type == http2.FrameHeaders {
			err = answer(framer, frame.Header().StreamID)
		}
	}
}

func TestAWebSocketIsOpenedOverHTTP1AtAServerThatPrefersHTTP2(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, "%s [%s]", r.Proto, r.Header.Get("Upgrade"))
	}))
	server.TLS = &tls.Config{NextProtos: []string{"h2", "http/1.1"}}
	transport, err := Settings{Files: Files{CA: startTLS(t, server)}}.NewTransport()
	flowtest.Must(t, err)
	defer transport.CloseIdleConnections()

	flowtest.Want(t, "a request before", get(t, transport, server.URL), "HTTP/2.0 []")
	upgrade := []flows.Pair{{Name: "Connection", Value: "Upgrade"}, {Name: "Upgrade", Value: "websocket"}}
	reply, err := send(t, transport, flows.Get(server.URL).With(upgrade...))
	flowtest.Must(t, err)
	flowtest.Want(t, "the upgrade", reply.Text(), "HTTP/1.1 [websocket]")
	flowtest.Want(t, "a request after", get(t, transport, server.URL), "HTTP/2.0 []")
}

func TestAPOSTIsNotSentAgainBecauseAnotherRequestOnItsConnectionNeedsHTTP1(t *testing.T) {
	var posts atomic.Int32
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			posts.Add(1)
		}
		fmt.Fprint(w, r.Proto)
	}))
	working := make(chan struct{})
	server.TLS = &tls.Config{NextProtos: []string{"h2", "http/1.1"}}
	server.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){
		"h2": func(_ *http.Server, conn *tls.Conn, _ http.Handler) {
			var processed uint32
			onEachStream(conn, func(framer *http2.Framer, stream uint32) error {
				if posts.CompareAndSwap(0, 1) {
					processed = stream
					close(working)
					return nil
				}
				return errors.Join(framer.WriteGoAway(processed, http2.ErrCodeHTTP11Required, nil), conn.CloseWrite())
			})
		},
	}
	transport, err := Settings{Files: Files{CA: startTLS(t, server)}}.NewTransport()
	flowtest.Must(t, err)
	defer transport.CloseIdleConnections()

	failure := make(chan error, 1)
	go func() {
		_, err := send(t, transport, flows.Request{Method: http.MethodPost, URL: server.URL})
		failure <- err
	}()
	<-working
	flowtest.Want(t, "the other request", get(t, transport, server.URL), "HTTP/1.1")
	flowtest.Want(t, "the POST is in doubt", strings.Contains(fmt.Sprint(<-failure), "may have arrived"), true)
	flowtest.Want(t, "POSTs", posts.Load(), 1)
}
