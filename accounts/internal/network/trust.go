package network

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// fingerprint is written as [flows.Fingerprints] stores it.
func fingerprint(cert *x509.Certificate) string {
	return strings.ReplaceAll(fmt.Sprintf("% X", sha256.Sum256(cert.Raw)), " ", ":")
}

func (s Settings) trusts(cert *x509.Certificate) bool {
	return slices.Contains(strings.Fields(s.Trusted), fingerprint(cert))
}

// configFor returns a copy of shared for one host, which also accepts the certificates in trusted_certificate.
func (s Settings) configFor(shared *tls.Config, host string) *tls.Config {
	config := shared.Clone()
	config.ServerName = host
	if s.Trusted == "" {
		return config
	}
	// Go has no way to add to its check, so this one takes its place. Only the first certificate is compared,
	// since the handshake proves that the server has that one's key; anybody can send the others along.
	config.InsecureSkipVerify = true
	config.VerifyConnection = func(state tls.ConnectionState) error {
		chain := state.PeerCertificates // never empty for a client
		if s.trusts(chain[0]) {
			return nil
		}
		// The state's ServerName would not do: it is empty for an IP address, and no name would be checked.
		if err := verify(chain[0], chain[1:], shared.RootCAs, host); err != nil {
			return &tls.CertificateVerificationError{UnverifiedCertificates: chain, Err: err}
		}
		return nil
	}
	return config
}

// verify is the check that crypto/tls makes.
func verify(leaf *x509.Certificate, others []*x509.Certificate, roots *x509.CertPool, host string) error {
	options := x509.VerifyOptions{Roots: roots, DNSName: host, Intermediates: x509.NewCertPool()}
	for _, cert := range others {
		options.Intermediates.AddCert(cert)
	}
	_, err := leaf.Verify(options)
	return err
}

// A flaw is one reason why a certificate is not accepted, and what to do about it short of trusting it.
type flaw struct{ cause, next string }

const askForAnother = "ask the server's owner for a new certificate"

// distrust explains why the certificate that party showed for host was not accepted. It counts as passing,
// because that is how hotel Wi-Fi looks from behind https.
func (s Settings) distrust(party, host string, roots *x509.CertPool, refusal *tls.CertificateVerificationError) error {
	chain := refusal.UnverifiedCertificates
	facts := &flows.Certificate{
		Server: party, Fingerprint: fingerprint(chain[0]), Names: namesOf(chain[0]), Issuer: issuerOf(chain[0]),
		Expires: chain[0].NotAfter, Others: strings.Fields(s.Trusted),
	}
	said := "it is for " + facts.Names
	if facts.Issuer != "" {
		said += ", from " + facts.Issuer
	}

	// Go reports only the first flaw, and mending that one would not be enough.
	flaws := []flaw{nameFlaw(chain[0], host), dateFlaw(chain[0], time.Now()), s.issuerFlaw(chain, roots)}
	flaws = slices.DeleteFunc(flaws, func(f flaw) bool { return f == flaw{} })
	if len(flaws) == 0 {
		flaws = []flaw{{"it or its issuer fails a check", askForAnother}}
		said = refusal.Err.Error()
	}
	var causes []string
	for _, f := range flaws {
		causes = append(causes, f.cause)
	}

	problem := flows.Passing.New("the certificate of "+party+" is not trusted: "+strings.Join(causes, ", and "),
		flaws[0].next+"; or, if its owner confirms the SHA-256 fingerprint "+facts.Fingerprint+", add that to trusted_certificate")
	problem.Err = refusal
	problem.Certificate = facts
	return problem.Saying(said).Offering(flows.TrustCertificate)
}

func nameFlaw(cert *x509.Certificate, host string) flaw {
	if cert.VerifyHostname(host) == nil {
		return flaw{}
	}
	common := cert.Subject.CommonName
	asName := x509.Certificate{DNSNames: []string{common}}
	if len(cert.DNSNames)+len(cert.IPAddresses) == 0 && (common == host || asName.VerifyHostname(host) == nil) {
		return flaw{"it has only a common name, which no longer counts", "ask its owner for one with a subject alternative name"}
	}
	return flaw{"it is for another name", "check the address, and log in to the network if it asks for that"}
}

func dateFlaw(cert *x509.Certificate, now time.Time) flaw {
	const layout = "2 January 2006 at 15:04 MST"
	switch {
	case now.After(cert.NotAfter):
		return flaw{"it expired on " + cert.NotAfter.Format(layout), askForAnother + ", unless this computer's clock is wrong"}
	case now.Before(cert.NotBefore):
		return flaw{"it is not valid before " + cert.NotBefore.Format(layout), "check this computer's clock"}
	}
	return flaw{}
}

func (s Settings) issuerFlaw(chain []*x509.Certificate, roots *x509.CertPool) flaw {
	timeless := *chain[0]
	timeless.NotBefore = time.Time{}
	timeless.NotAfter = time.Now().Add(time.Hour)
	err := verify(&timeless, chain[1:], roots, "")
	// Go also reports a known issuer like this if its signature is too weak.
	if !errors.As(err, new(x509.UnknownAuthorityError)) || strings.Contains(err.Error(), "insecure algorithm") {
		return flaw{}
	}
	found := flaw{"its issuer is unknown", "log in to the network if it asks for that, or set ca_file for a private authority"}
	if s.CA != "" {
		found = flaw{"its issuer is not in ca_file", "add its issuer, and any intermediate certificate, to that file"}
	}
	if isSelfSigned(chain[0]) {
		found.cause = "it is self-signed"
	}
	return found
}

func isSelfSigned(cert *x509.Certificate) bool { return bytes.Equal(cert.RawIssuer, cert.RawSubject) }

func namesOf(cert *x509.Certificate) string {
	const mostNames = 4
	names := slices.Clone(cert.DNSNames)
	for _, ip := range cert.IPAddresses {
		names = append(names, ip.String())
	}
	more := ""
	if len(names) > mostNames {
		more = fmt.Sprintf(" and %d more", len(names)-mostNames)
		names = names[:mostNames]
	}
	return claim(strings.Join(names, ", "), cert.Subject.CommonName, cert.Subject.String()) + more
}

func issuerOf(cert *x509.Certificate) string {
	if isSelfSigned(cert) {
		return ""
	}
	return claim(cert.Issuer.CommonName, cert.Issuer.String())
}

// claim returns the first of a certificate's texts that is not empty, made fit to show.
func claim(texts ...string) string {
	const longest = 120
	return cmp.Or(plain.Clip(plain.Line(cmp.Or(texts...)), longest), "no name")
}
