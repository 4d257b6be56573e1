package network

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/url"
	"sync"
	"time"
)

const (
	// connectTimeout ends before [flows.ReplyTimeout], so that the error tells which host was silent.
	connectTimeout = 20 * time.Second
	// continueTimeout is how long a body with Expect: 100-continue waits for a server that ignores the header.
	continueTimeout = time.Second
	// earlyReplyTime is how long the reply may take to be read after the server has stopped taking the body.
	earlyReplyTime = time.Second
)

// usualPings find an HTTP/2 connection that has gone silent, as when a VPN changes, within 25 seconds.
var usualPings = http.HTTP2Config{SendPingTimeout: 15 * time.Second, PingTimeout: 10 * time.Second}

// A destination is what decides whether two requests can share a connection.
type destination struct {
	scheme, host, port string
	proxy              string // with its password; empty for a direct connection
	needsHTTP1         bool   // HTTP/2 will not do, as for a WebSocket
}

func destinationOf(target, proxy *url.URL) destination {
	to := destination{scheme: target.Scheme, host: target.Hostname(), port: target.Port()}
	if proxy != nil {
		to.proxy = proxy.String()
	}
	return to
}

// A dialer opens connections.
type dialer struct {
	settings Settings
	tls      *tls.Config
	reuse    bool
	pings    http.HTTP2Config

	onlyHTTP1 sync.Map // has the destinations that have refused HTTP/2 as its keys
}

func newDialer(s Settings, config *tls.Config, reuse bool) *dialer {
	d := &dialer{settings: s, tls: config, reuse: reuse}
	if reuse {
		d.pings = usualPings
	}
	return d
}

func (d *dialer) useHTTP1(to destination) { d.onlyHTTP1.Store(to, true) }

// dial returns a connection that is reserved for one request.
func (d *dialer) dial(ctx context.Context, to destination) (*connection, error) {
	opened, err := d.settings.open(ctx, d.transportTo(to), to)
	if err != nil {
		return nil, err
	}
	_ = opened.Reserve() // it fails only if the connection has closed already, which the request finds out
	conn := &connection{ClientConn: opened}
	conn.keepFor(nil)
	return conn, nil
}

func (d *dialer) transportTo(to destination) *http.Transport {
	_, refusesHTTP2 := d.onlyHTTP1.Load(to)
	// HTTP/2 forbids the renegotiation by which some servers ask for a certificate (RFC 9113, section 9.2.1).
	hasCertificate := len(d.tls.Certificates) > 0
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(!refusesHTTP2 && !hasCertificate && !to.needsHTTP1)

	return &http.Transport{
		Proxy:                 to.proxyURL,
		DialContext:           dialTCP,
		TLSClientConfig:       d.tls.Clone(),
		TLSHandshakeTimeout:   connectTimeout,
		ExpectContinueTimeout: continueTimeout,
		Protocols:             &protocols,
		HTTP2:                 &d.pings,
		DisableKeepAlives:     !d.reuse,
		DisableCompression:    d.reuse,
	}
}

func (to destination) proxyURL(*http.Request) (*url.URL, error) {
	if to.proxy == "" {
		return nil, nil
	}
	return url.Parse(to.proxy)
}

func dialTCP(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: connectTimeout}).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	ended := make(chan struct{})
	return &patientConn{Conn: conn, ended: ended, end: sync.OnceFunc(func() { close(ended) })}, nil
}

// A patientConn holds back a failure to write until the reply has been read. A server may refuse an upload with
// 413 and close at once, and net/http would report whichever of the two it noticed first.
type patientConn struct {
	net.Conn
	ended <-chan struct{} // nothing more will be read
	end   func()
}

func (c *patientConn) Write(data []byte) (int, error) {
	n, err := c.Conn.Write(data)
	if err != nil {
		select {
		case <-c.ended:
		case <-time.After(earlyReplyTime):
		}
	}
	return n, err
}

func (c *patientConn) Read(into []byte) (int, error) {
	n, err := c.Conn.Read(into)
	if err != nil {
		c.end()
	}
	return n, err
}

func (c *patientConn) Close() error {
	c.end()
	return c.Conn.Close()
}
