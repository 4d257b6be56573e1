package network

import (
	"bytes"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// alertIn returns the TLS alert that the other side sent, such as "bad certificate", or "". crypto/tls has no type for it.
func alertIn(err error) string {
	_, alert, _ := strings.Cut(err.Error(), "remote error: tls: ")
	return alert
}

func handshakeRefused(host, alert string) error {
	return flows.Passing.New(host+" refused the TLS handshake",
		"check the address; the server must offer TLS 1.2 or later, with current ciphers").Saying(alert)
}

// lateAlert explains an alert that came after the handshake, and returns any other error as it is. In TLS 1.3
// a server refuses a client only then, and in TLS 1.2 it may ask for the certificate in a second handshake.
func (s Settings) lateAlert(host string, err error) error {
	alert := alertIn(err)
	isAboutUs := strings.Contains(alert, "certificate") ||
		slices.Contains([]string{"handshake failure", "access denied", "error decrypting message"}, alert)
	if isExplained(err) || !isAboutUs {
		return err
	}
	return s.clientCertificateRefused(host, alert)
}

// clientCertificateRefused reports a server that has turned the account down for its certificate, or for the lack of one.
func (s Settings) clientCertificateRefused(host, said string) *flows.Error {
	problem := flows.Invalid.New(host+" wants a client certificate",
		"set client_cert_file to the one that you were given for this server")
	problem.Field = "client_cert_file"
	problem.Unsent = true
	if !s.hasIdentity() {
		return problem.Saying(said).Offering(flows.EnterSetting)
	}
	problem.Cause = host + " did not accept the client certificate"
	problem.Next = "check that client_cert_file is the one for this server, and that it includes any intermediate certificate"
	if pair, err := s.clientCertificate(); err == nil && pair.Leaf != nil {
		if f := dateFlaw(pair.Leaf, time.Now()); f != (flaw{}) {
			problem.Cause += ": " + f.cause
			problem.Next = "set client_cert_file to one that is valid now"
		}
	}
	return problem.Saying(said)
}

// What nginx and Apache say in their error pages, where they finish the handshake before they refuse the client.
const (
	nginxWantsCertificate   = "No required SSL certificate was sent"
	nginxRefusesCertificate = "The SSL certificate error"
	apacheAsksLate          = "Cannot perform Post-Handshake Authentication"
)

// refusalPage returns an error if the reply is such a page. It leaves any other reply as it was.
func (s Settings) refusalPage(req *http.Request, reply *http.Response) error {
	const longestPage = 2048
	refuses := reply.StatusCode == http.StatusBadRequest || reply.StatusCode == http.StatusForbidden
	isShort := reply.ContentLength > 0 && reply.ContentLength <= longestPage
	if !refuses || !isShort || req.URL.Scheme != "https" || !strings.HasPrefix(reply.Header.Get("Content-Type"), "text/html") {
		return nil
	}
	page, err := io.ReadAll(reply.Body)
	if err != nil {
		return err
	}
	reply.Body = struct {
		io.Reader
		io.Closer
	}{bytes.NewReader(page), reply.Body}

	for _, title := range []string{nginxWantsCertificate, nginxRefusesCertificate} {
		if bytes.Contains(page, []byte("<title>400 "+title+"</title>")) {
			return s.clientCertificateRefused(req.URL.Host, "400 "+title)
		}
	}
	if bytes.Contains(page, []byte("Reason: "+apacheAsksLate)) {
		return flows.Failed.New(req.URL.Host+" asks for a client certificate after the TLS 1.3 handshake, which is not supported",
			"ask its owner to require it for the whole host, or to use TLS 1.2, and set client_cert_file").Saying(apacheAsksLate)
	}
	return nil
}
