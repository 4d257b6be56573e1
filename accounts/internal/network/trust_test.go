package network

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

// issue makes a certificate for 127.0.0.1, which change may alter. Without an issuer it is self-signed.
func issue(t *testing.T, issuer *tls.Certificate, change func(*x509.Certificate)) *tls.Certificate {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	flowtest.Must(t, err)
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "leaf"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
	}
	if change != nil {
		change(template)
	}
	if issuer == nil {
		issuer = &tls.Certificate{Leaf: template, PrivateKey: key}
	}
	der, err := x509.CreateCertificate(rand.Reader, template, issuer.Leaf, key.Public(), issuer.PrivateKey)
	flowtest.Must(t, err)
	leaf, err := x509.ParseCertificate(der)
	flowtest.Must(t, err)
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}
}

func authority(name string) func(*x509.Certificate) {
	return func(c *x509.Certificate) {
		c.Subject.CommonName = name
		c.IsCA = true
		c.BasicConstraintsValid = true
	}
}

func expired(c *x509.Certificate) {
	c.NotBefore = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	c.NotAfter = time.Date(2021, 2, 3, 4, 5, 0, 0, time.UTC)
}

func otherName(c *x509.Certificate) {
	c.IPAddresses = nil
	c.DNSNames = []string{"orders.example"}
}

// pemFile writes the certificate and its key.
func pemFile(t *testing.T, cert *tls.Certificate) string {
	key, err := x509.MarshalPKCS8PrivateKey(cert.PrivateKey)
	flowtest.Must(t, err)
	data := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert.Leaf.Raw})
	data = append(data, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	path := filepath.Join(t.TempDir(), "cert.pem")
	flowtest.Must(t, os.WriteFile(path, data, 0o600))
	return path
}

// serve answers "served" under cert, and is also a proxy for loopback.
func serve(t *testing.T, cert *tls.Certificate, config *tls.Config) *httptest.Server {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodConnect {
			tunnel(t, w, r.Host)
		} else {
			fmt.Fprint(w, "served")
		}
	}))
	server.TLS = config
	if config == nil {
		server.TLS = &tls.Config{}
	}
	server.TLS.Certificates = []tls.Certificate{*cert}
	server.TLS.NextProtos = []string{"h2", "http/1.1"}
	server.EnableHTTP2 = true
	server.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	server.StartTLS()
	t.Cleanup(server.Close)
	return server
}

func TestARefusedCertificateNamesItsFlawsAndOnlyItsFingerprintLetsItPass(t *testing.T) {
	root := issue(t, nil, authority("Our root"))
	ca := pemFile(t, root)
	stranger := issue(t, nil, authority("Stranger"))
	for _, c := range []struct {
		cert     *tls.Certificate
		ca       string
		words    []string
		blamesCA bool
	}{
		{issue(t, root, nil), "", []string{"its issuer is unknown (it is for 127.0.0.1, from Our root)", "set ca_file"}, true},
		{issue(t, stranger, nil), ca, []string{"its issuer is not in ca_file", "from Stranger"}, true},
		{issue(t, nil, nil), "", []string{"it is self-signed"}, true},
		{issue(t, root, expired), ca, []string{"it expired on 3 February 2021 at 04:05 UTC (", "the server's owner", "clock"}, false},
		{issue(t, nil, expired), ca, []string{"04:05 UTC, and it is self-signed"}, false},
		{issue(t, root, otherName), ca, []string{"it is for another name (it is for orders.example"}, false},
		{issue(t, root, func(c *x509.Certificate) { c.NotBefore = c.NotAfter.Add(-time.Minute) }), ca, []string{"not valid before"}, false},
		{issue(t, root, func(c *x509.Certificate) {
			c.Subject.CommonName = "127.0.0.1"
			c.IPAddresses = nil
		}), ca, []string{"only a common name"}, false},
		{issue(t, root, func(c *x509.Certificate) {
			c.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}
		}), ca, []string{"fails a check", "key usage"}, false},
	} {
		t.Run(c.words[0], func(t *testing.T) {
			address := serve(t, c.cert, nil).URL
			own := fingerprint(c.cert.Leaf)
			for _, trusted := range []string{"", fingerprint(root.Leaf) + "\n"} {
				_, err := send(t, Settings{Files: Files{CA: c.ca}, Trusted: trusted}, flows.Get(address))
				flowtest.WantError(t, err, flows.Passing, append(c.words, flows.Host(address), own, "trusted_certificate")...)
				if !c.blamesCA {
					flowtest.WantNoText(t, err.Error(), "ca_file")
				}
				problem := flows.AsError(err)
				flowtest.Want(t, "remedy", problem.Remedy, flows.TrustCertificate)
				flowtest.Want(t, "fingerprint", problem.Certificate.Fingerprint, own)
				flowtest.Want(t, "unsent", problem.Unsent, true)
			}
			flowtest.Want(t, "once trusted", get(t, Settings{Trusted: fingerprint(root.Leaf) + "\n" + own + "\n"}, address), "served")
		})
	}
}

func TestTrustingOneCertificateKeepsTheUsualOnesAndAddsNoOther(t *testing.T) {
	root := issue(t, nil, authority("Our root"))
	trusted := issue(t, nil, authority("Trusted"))
	s := Settings{Files: Files{CA: pemFile(t, root)}, Trusted: fingerprint(trusted.Leaf)}
	flowtest.Want(t, "a usual one", get(t, s, serve(t, issue(t, root, nil), nil).URL), "served")

	for name, cert := range map[string]*tls.Certificate{"issued by it": issue(t, trusted, nil), "sent with it": issue(t, nil, nil)} {
		cert.Certificate = append(cert.Certificate, trusted.Leaf.Raw)
		_, err := send(t, s, flows.Get(serve(t, cert, nil).URL))
		flowtest.WantError(t, err, flows.Passing, "is not trusted")
		flowtest.Want(t, name, fmt.Sprint(flows.AsError(err).Certificate.Others), "["+s.Trusted+"]")
	}
}

func TestAnHTTPSProxyAndTheServerBehindItAreEachNamedForTheirOwnCertificate(t *testing.T) {
	ofProxy := issue(t, nil, nil)
	ofServer := issue(t, nil, otherName)
	s := Settings{Proxy: serve(t, ofProxy, nil).URL}
	address := serve(t, ofServer, nil).URL
	_, err := send(t, s, flows.Get(address))
	flowtest.WantError(t, err, flows.Passing, "the certificate of the proxy "+flows.Host(s.Proxy), fingerprint(ofProxy.Leaf))

	s.CA = pemFile(t, ofProxy)
	_, err = send(t, s, flows.Get(address))
	flowtest.WantError(t, err, flows.Passing, "the certificate of "+flows.Host(address), fingerprint(ofServer.Leaf))

	s.Trusted = fingerprint(ofServer.Leaf)
	flowtest.Want(t, "reply", get(t, s, address), "served")
}

func TestFilesAreParsedOnceForEachChange(t *testing.T) {
	path := pemFile(t, issue(t, nil, nil))
	s := Settings{Files: Files{CA: path, Cert: path}}
	config := func() *tls.Config {
		config, err := s.tlsConfig()
		flowtest.Must(t, err)
		return config
	}
	first, second := config(), config()
	flowtest.Want(t, "the same authorities", first.RootCAs == second.RootCAs, true)
	flowtest.Want(t, "the same key", first.Certificates[0].PrivateKey == second.Certificates[0].PrivateKey, true)

	next := issue(t, nil, nil)
	flowtest.Must(t, os.Rename(pemFile(t, next), path))
	flowtest.Want(t, "the new certificate", config().Certificates[0].Leaf.Equal(next.Leaf), true)
	flowtest.Want(t, "the new authority", get(t, s, serve(t, next, nil).URL), "served")
}
