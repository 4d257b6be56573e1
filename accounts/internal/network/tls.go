package network

import (
	"crypto/tls"
	"crypto/x509"
	"sync"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pasted"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

const maxFile = 4 << 20

// tlsConfig is what all of an account's connections share. An [opening] completes it for one of them.
func (s Settings) tlsConfig() (*tls.Config, error) {
	// IIS and Azure API Management ask for a certificate only when they have seen the path.
	config := &tls.Config{MinVersion: tls.VersionTLS12, Renegotiation: tls.RenegotiateOnceAsClient}
	if s.CA != "" {
		roots, err := readAuthorities(s.CA)
		if err != nil {
			return nil, err
		}
		config.RootCAs = roots()
	}
	if s.hasIdentity() {
		pair, err := s.clientCertificate()
		if err != nil {
			return nil, err
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}

// authorities returns those of a file together with the system's, which are not loaded until it is called.
type authorities func() *x509.CertPool

var parsedAuthorities memo[authorities]

func readAuthorities(path string) (authorities, error) {
	data, err := textfile.ReadStored(path, maxFile)
	if err != nil {
		return nil, unreadable("ca_file", err)
	}
	return parsedAuthorities.get(func() (authorities, *flows.Error) { return parseAuthorities(data) }, data)
}

func parseAuthorities(data []byte) (authorities, *flows.Error) {
	if !addAuthorities(x509.NewCertPool(), data) {
		return nil, flows.BadSetting("ca_file", "has no certificate in it", "use a PEM file with BEGIN CERTIFICATE")
	}
	return sync.OnceValue(func() *x509.CertPool {
		pool, err := x509.SystemCertPool()
		if err != nil {
			pool = x509.NewCertPool()
		}
		addAuthorities(pool, data)
		return pool
	}), nil
}

func addAuthorities(pool *x509.CertPool, data []byte) (found bool) {
	if der, err := x509.ParseCertificate(data); err == nil { // what Windows exports unless told otherwise
		pool.AddCert(der)
		return true
	}
	text := textfile.Decode(data)
	return pool.AppendCertsFromPEM([]byte(text)) || pool.AppendCertsFromPEM(pasted.PEM(text))
}

func unreadable(key string, err error) error {
	return flows.BadSetting(key, "cannot be read", "correct the path").Wrapping(err)
}
