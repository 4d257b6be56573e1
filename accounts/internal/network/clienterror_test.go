package network

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestAClientCertificateIsAlwaysSentAndItsLackOrRefusalIsNamed(t *testing.T) {
	root := issue(t, nil, authority("root"))
	middle := issue(t, root, authority("middle"))
	ca := pemFile(t, root)
	known := x509.NewCertPool()
	known.AddCert(root.Leaf)
	for _, version := range []uint16{tls.VersionTLS12, tls.VersionTLS13} {
		start := func(auth tls.ClientAuthType) string {
			return serve(t, issue(t, root, nil), &tls.Config{MaxVersion: version, ClientAuth: auth, ClientCAs: known}).URL
		}
		lenient := start(tls.RequireAnyClientCert) // it names the root, and takes any
		for _, cert := range []*tls.Certificate{issue(t, nil, nil), issue(t, middle, nil)} {
			flowtest.Want(t, "reply", get(t, Settings{Files: Files{CA: ca, Cert: pemFile(t, cert)}}, lenient), "served")
		}

		strict := start(tls.RequireAndVerifyClientCert)
		for cert, complaint := range map[string]string{
			"":                                  " wants a client certificate",
			pemFile(t, issue(t, middle, nil)):   " did not accept the client certificate",
			pemFile(t, issue(t, root, expired)): " did not accept the client certificate: it expired on 3 February 2021",
		} {
			_, err := send(t, Settings{Files: Files{CA: ca, Cert: cert}}, flows.Request{Method: http.MethodPost, URL: strict, Body: "a=1"})
			flowtest.WantError(t, err, flows.Invalid, flows.Host(strict)+complaint, "client_cert_file")
		}
	}
}

func TestAHandshakeThatFailsForAnotherReasonDoesNotAskForACertificate(t *testing.T) {
	server := serve(t, issue(t, nil, nil), &tls.Config{
		MaxVersion: tls.VersionTLS12, CipherSuites: []uint16{tls.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256}, // which its key cannot do
	})
	_, err := send(t, Settings{}, flows.Get(server.URL))
	flowtest.WantError(t, err, flows.Passing, "refused the TLS handshake")
	flowtest.WantNoText(t, err.Error(), "client_cert_file")
}

// The words are those of nginx 1.22 and Apache 2.4.
func TestOnlyAServersOwnPageAboutClientCertificatesBecomesAnError(t *testing.T) {
	for _, c := range []struct {
		status    int
		page      string
		kind      flows.Kind
		complaint string
	}{
		{400, "<html><head><title>400 No required SSL certificate was sent</title>", flows.Invalid, "wants a client certificate"},
		{400, "<html><head><title>400 The SSL certificate error</title>", flows.Invalid, "client_cert_file"},
		{403, "<html><p>Reason: Cannot perform Post-Handshake Authentication.<br />", flows.Failed, "after the TLS 1.3 handshake"},
		{400, "<html><head><title>400 Bad Request</title>", "", ""},
		{200, "<html><head><title>400 No required SSL certificate was sent</title>", "", ""},
	} {
		server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(c.status)
			fmt.Fprint(w, c.page)
		}))
		reply, err := send(t, Settings{Files: Files{CA: startTLS(t, server)}}, flows.Get(server.URL))
		if c.complaint != "" {
			flowtest.WantError(t, err, c.kind, c.complaint)
			continue
		}
		flowtest.Must(t, err)
		flowtest.Want(t, "page", reply.Text(), c.page)
	}
}
