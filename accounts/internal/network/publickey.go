package network

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"net/http/httptrace"
	"net/url"
	"sync"

	"github.com/tokentray/tokentray/flows"
)

// TrustedKeys returns the SHA-256 hashes, in base64, of the server's and the proxy's public keys. Each is empty
// unless trusted_certificate names that party's certificate. A fingerprint does not tell the key, so this
// connects to target. It sends no request.
func (s Settings) TrustedKeys(ctx context.Context, target *url.URL) (server, proxy string, err error) {
	t, err := s.newTransport(nil)
	if err != nil {
		return "", "", err
	}
	route, err := s.routeTo(ctx, target)
	if err != nil {
		return "", "", err
	}

	var mu sync.Mutex
	var seen []string // for each handshake; the proxy's comes first
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{TLSHandshakeDone: func(state tls.ConnectionState, _ error) {
		mu.Lock()
		defer mu.Unlock()
		seen = append(seen, s.trustedKey(state))
	}})
	conn, err := t.dialer.dial(ctx, destinationOf(target, route.proxy))
	if err != nil {
		return "", "", flows.Unreachable(target.Host, route.explain(target.Host, err), true)
	}
	conn.Close()

	mu.Lock()
	defer mu.Unlock()
	if route.proxy != nil && route.proxy.Scheme == "https" {
		proxy = seen[0]
	}
	if target.Scheme == "https" {
		server = seen[len(seen)-1]
	}
	return server, proxy, nil
}

func (s Settings) trustedKey(state tls.ConnectionState) string {
	if len(state.PeerCertificates) == 0 || !s.trusts(state.PeerCertificates[0]) {
		return ""
	}
	sum := sha256.Sum256(state.PeerCertificates[0].RawSubjectPublicKeyInfo)
	return base64.StdEncoding.EncodeToString(sum[:])
}
