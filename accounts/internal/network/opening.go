package network

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"
)

// openingTimeout ends the wait for a proxy that is spoken to in the wrong protocol, and waits for more. It is
// longer than [connectTimeout], so that a proxy which cannot be reached at all is reported as such.
const openingTimeout = connectTimeout + 5*time.Second

// An opening is the making of one connection. It decides which certificates are accepted and sent, and
// notes how far it got, so that a failure names the right party.
type opening struct {
	settings Settings
	shared   *tls.Config
	to       destination
	proxy    *url.URL // nil for a direct connection

	tunnelled        atomic.Bool // the proxy has connected to the server
	wantsCertificate atomic.Bool // the server has asked for a client certificate
}

// open completes t, which must be for this one connection, and connects.
func (s Settings) open(ctx context.Context, t *http.Transport, to destination) (*http.ClientConn, error) {
	o := &opening{settings: s, shared: t.TLSClientConfig, to: to}
	o.proxy, _ = to.proxyURL(nil) // t reports an error itself
	t.TLSClientConfig = s.configFor(o.shared, to.host)
	t.TLSClientConfig.GetClientCertificate = o.clientCertificate
	t.OnProxyConnectResponse = o.onTunnel
	if o.proxy != nil && o.proxy.Scheme == "https" {
		t.DialTLSContext = o.dialProxy
	}

	ctx, cancel := context.WithTimeout(ctx, openingTimeout)
	defer cancel()
	conn, err := t.NewClientConn(ctx, to.scheme, net.JoinHostPort(to.host, to.port))
	if err != nil {
		return nil, o.explain(cmp.Or(context.Cause(ctx), err))
	}
	return conn, nil
}

// clientCertificate sends the account's own whichever issuers the server names, as curl does. Go would hold back
// one that is self-signed or lacks its intermediate, though the server may well know it.
func (o *opening) clientCertificate(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
	o.wantsCertificate.Store(true)
	if len(o.shared.Certificates) == 0 {
		return &tls.Certificate{}, nil
	}
	return &o.shared.Certificates[0], nil
}

// dialProxy gives the proxy a handshake of its own. In the server's it would be checked against the server's
// name, and be offered HTTP/2, in which net/http cannot ask for a tunnel.
func (o *opening) dialProxy(ctx context.Context, network, address string) (net.Conn, error) {
	plain, err := dialTCP(ctx, network, address)
	if err != nil {
		return nil, err
	}
	conn := tls.Client(plain, o.settings.configFor(o.shared, o.proxy.Hostname()))
	if err := conn.HandshakeContext(ctx); err != nil {
		plain.Close()
		return nil, err
	}
	return conn, nil
}

func (o *opening) onTunnel(_ context.Context, proxy *url.URL, connect *http.Request, reply *http.Response) error {
	if reply.StatusCode != http.StatusOK {
		return failedTunnel(proxy, connect.Host, reply)
	}
	o.tunnelled.Store(true)
	return nil
}

// explain adds what only the opening knows about its failure.
func (o *opening) explain(err error) error {
	atProxy := o.failedAtProxy(err)
	untrusted, isUntrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case isExplained(err):
		return err
	case isUntrusted && atProxy:
		return o.settings.distrust("the proxy "+o.proxy.Host, o.proxy.Hostname(), o.shared.RootCAs, untrusted)
	case isUntrusted:
		return o.settings.distrust(o.to.name(), o.to.host, o.shared.RootCAs, untrusted)
	case atProxy:
		return silentProxy{err}
	case o.wantsCertificate.Load() && alertIn(err) != "":
		return o.settings.clientCertificateRefused(o.to.name(), alertIn(err))
	case alertIn(err) != "":
		return handshakeRefused(o.to.name(), alertIn(err))
	}
	return err
}

func (o *opening) failedAtProxy(err error) bool {
	if o.proxy == nil {
		return false
	}
	if o.proxy.Scheme == "http" || o.proxy.Scheme == "https" {
		return !o.tunnelled.Load()
	}
	op, isNet := errors.AsType[*net.OpError](err)
	return isNet && isProxyStep(op) || errors.Is(err, context.DeadlineExceeded)
}

// name is the server as its address spells it.
func (to destination) name() string {
	if to.port == "" {
		return to.host
	}
	return net.JoinHostPort(to.host, to.port)
}
