package network

import (
	"errors"
	"os"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pemkey"
)

// A Review is what can be told about the settings without a request.
type Review struct {
	Faults flows.Problems // what the first request would say
	PKCS12 bool           // the client certificate is in that format
}

// Review is part of every reading of an account. So it does not load the system's certificates or
// ask for its proxy, it tries no password, and it parses only files that have changed.
func (s Settings) Review() Review {
	r := Review{Faults: s.absent()}
	note := func(err error) {
		if err != nil {
			r.Faults = append(r.Faults, flows.AsError(err))
		}
	}
	if len(r.Faults) == 0 {
		if s.CA != "" {
			_, err := readAuthorities(s.CA)
			note(err)
		}
		if s.hasIdentity() {
			id, err := s.readIdentity()
			r.PKCS12 = pemkey.IsPKCS12(id.cert)
			if err == nil && !r.PKCS12 {
				_, err = id.open("")
			}
			if s.KeyPassword == "" || !errors.Is(err, flows.ErrMissing) {
				note(err)
			}
		}
	}
	if s.ProxyPassword != "" && s.Proxy != flows.NoProxy && !s.hasProxyUser() {
		note(flows.BadSetting("proxy_password", "is not used, because proxy has no user name",
			"write proxy like http://USER@proxy.example.com:8080"))
	}
	return r
}

func (f Files) absent() (faults flows.Problems) {
	for _, file := range []flows.Pair{
		{Name: "ca_file", Value: f.CA}, {Name: "client_cert_file", Value: f.Cert}, {Name: "client_key_file", Value: f.Key},
	} {
		if file.Value == "" {
			continue
		}
		info, err := os.Stat(file.Value)
		if err == nil && !info.Mode().IsRegular() { // reading a pipe could take for ever
			err = errors.New(file.Value + " is not a file")
		}
		if err != nil {
			faults = append(faults, flows.AsError(unreadable(file.Name, err)))
		}
	}
	return faults
}

// MissingPasswords lists the keys of the passwords that the other settings call for, and that are empty.
func (s Settings) MissingPasswords() (keys []string) {
	if s.ProxyPassword == "" && s.hasProxyUser() {
		keys = append(keys, "proxy_password")
	}
	if s.KeyPassword == "" && s.hasIdentity() && len(s.absent()) == 0 {
		_, err := s.clientCertificate()
		if errors.Is(err, flows.ErrMissing) {
			keys = append(keys, "client_key_password")
		}
	}
	return keys
}
