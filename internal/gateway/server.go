// Package gateway serves local addresses that stand for the accounts' APIs. What is sent to
// http://127.0.0.1:PORT/KEY/PATH is signed and passed on by the [accounts.Relay] that KEY belongs to.
// An account may also have a port to itself, where the caller needs no key but must be the same user.
//
// This package is the side that faces the caller: who may ask, and within which limits. Other users
// of the computer and any web page can reach loopback, so nothing is sent before the guards have passed it.
package gateway

import (
	"context"
	"crypto/rand"
	"io"
	"log"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// limits are what a caller may take up.
type limits struct {
	connections int           // more wait until one closes
	headerBytes int           // with the request line
	header      time.Duration // to send them in
	silence     time.Duration // between requests, within a body, or in taking the reply
}

var usualLimits = limits{connections: 512, headerBytes: 64 << 10, header: 10 * time.Second, silence: time.Minute}

// A Server is one port on loopback.
type Server struct {
	port   string
	limits limits
	door   door
	routes *routes // no API is sent the key of any of them

	http   *http.Server
	cancel context.CancelFunc
}

// Address is the local address with this key, which is empty for an account's own port.
func Address(port int, key string) string {
	return strings.TrimSuffix("http://"+Host(port)+"/"+key, "/")
}

// Host is where a server on this port listens.
func Host(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }

// Listen returns a server for addresses with a key, which has none yet. Port 0 stands for a free one.
func Listen(port int) (*Server, error) {
	served := &routes{}
	return listen(port, byKey{served}, served, &traffic{}, usualLimits)
}

// ListenWithoutKey returns a server whose whole port is one account's address, for this user's programs.
func ListenWithoutKey(port int, m *accounts.Manager, name string) (*Server, error) {
	served, only := &routes{}, &route{name: name, relay: m.Relay(name)}
	served.add(only)
	return listen(port, sameUser{route: only}, served, &traffic{}, usualLimits)
}

func listen(port int, door door, served *routes, traffic *traffic, limits limits) (*Server, error) {
	listener, err := net.Listen("tcp", Host(port))
	if err != nil {
		return nil, flows.Failed.New("port "+strconv.Itoa(port)+" cannot be opened, and may be in use by another program",
			"close that program, or choose another port").Wrapping(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	s := &Server{port: strconv.Itoa(listener.Addr().(*net.TCPAddr).Port), limits: limits, door: door, routes: served, cancel: cancel}
	s.http = &http.Server{
		Handler: http.HandlerFunc(s.serve), BaseContext: func(net.Listener) context.Context { return ctx }, ConnContext: s.meet,
		MaxHeaderBytes: limits.headerBytes, ReadHeaderTimeout: limits.header, IdleTimeout: limits.silence,
		DisableGeneralOptionsHandler: true, ErrorLog: silent,
	}
	go func() { _ = s.http.Serve(bound(listener, limits, traffic)) }() // it ends with Close
	return s, nil
}

// silent is the log of net/http, whose complaints can quote a request line, and so a key.
var silent = log.New(io.Discard, "", 0)

// Port is the one that the server listens on.
func (s *Server) Port() int {
	port, _ := strconv.Atoi(s.port)
	return port
}

// Serve gives the server an address, with the account's key from the vault, and returns it.
func (s *Server) Serve(ctx context.Context, m *accounts.Manager, name string) (string, error) {
	key, err := m.GatewayKey(ctx, name, false)
	if err != nil {
		return "", err
	}
	s.routes.add(&route{name: name, relay: m.Relay(name)})
	return Address(s.Port(), key), nil
}

// ServeOnce is [Server.Serve] with a key that is stored nowhere, and so is of no use after Close.
func (s *Server) ServeOnce(m *accounts.Manager, name string) string {
	key := rand.Text()
	s.routes.add(&route{name: name, relay: m.Relay(name), ownKey: key})
	return Address(s.Port(), key)
}

// Close frees the port and ends the requests under way.
func (s *Server) Close() {
	s.cancel()         // the server has let go of upgraded connections
	_ = s.http.Close() // fails only for a listener that is already gone
	for _, r := range s.routes.all() {
		r.relay.Close()
	}
}
