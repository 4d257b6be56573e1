package network

import (
	"bytes"
	"cmp"
	"crypto"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"slices"

	"software.sslmate.com/src/go-pkcs12"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pasted"
	"github.com/tokentray/tokentray/internal/base/pemkey"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// An identity is the files of a client certificate and its key, which may be the same: PKCS#12, or else PEM.
type identity struct{ cert, key []byte }

var openedIdentities memo[tls.Certificate]

func (f Files) hasIdentity() bool { return f.Cert != "" || f.Key != "" }

func (s Settings) clientCertificate() (tls.Certificate, error) {
	id, err := s.readIdentity()
	if err != nil {
		return tls.Certificate{}, err
	}
	return id.open(s.KeyPassword)
}

func (f Files) readIdentity() (identity, error) {
	cert, err := textfile.ReadStored(cmp.Or(f.Cert, f.Key), maxFile)
	switch {
	case err != nil:
		return identity{}, unreadable("client_cert_file", err)
	case isJavaKeystore(cert):
		return identity{}, flows.BadSetting("client_cert_file", "is a Java keystore (JKS or JCEKS), which is not supported",
			"convert it with keytool -importkeystore -srckeystore OLD -destkeystore NEW.p12 -deststoretype pkcs12")
	case pemkey.IsPKCS12(cert), f.Cert == "", f.Key == "":
		return identity{cert, cert}, nil
	}
	key, err := textfile.ReadStored(f.Key, maxFile)
	if err != nil {
		return identity{}, unreadable("client_key_file", err)
	}
	if pemkey.IsPKCS12(key) {
		return identity{}, flows.BadSetting("client_key_file", "is a PKCS#12 file", "give it as client_cert_file instead")
	}
	return identity{cert, key}, nil
}

func isJavaKeystore(data []byte) bool {
	return bytes.HasPrefix(data, []byte{0xFE, 0xED, 0xFE, 0xED}) || bytes.HasPrefix(data, []byte{0xCE, 0xCE, 0xCE, 0xCE})
}

// open is slow by design where there is a password, but only the first time.
func (id identity) open(password string) (tls.Certificate, error) {
	return openedIdentities.get(func() (tls.Certificate, *flows.Error) {
		if pemkey.IsPKCS12(id.cert) {
			return openPKCS12(id.cert, password)
		}
		return openPEM(pasted.PEM(textfile.Decode(id.cert)), pasted.PEM(textfile.Decode(id.key)), password)
	}, id.cert, id.key, []byte(password))
}

func openPEM(cert, key []byte, password string) (tls.Certificate, *flows.Error) {
	blocks := pemkey.Blocks(key)
	if i := slices.IndexFunc(blocks, pemkey.IsEncrypted); i >= 0 {
		if password == "" {
			return tls.Certificate{}, missingKeyPassword()
		}
		var err error
		key, err = pemkey.Decrypt(blocks[i], password)
		if errors.Is(err, pemkey.ErrPassword) {
			return tls.Certificate{}, wrongKeyPassword("the client key")
		}
		if err != nil {
			return tls.Certificate{}, flows.BadSetting("client_key_file", "cannot be opened", pemkey.Conversion).Wrapping(err)
		}
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return pair, notAPair().Wrapping(err)
	}
	return pair, nil
}

func notAPair() *flows.Error {
	return flows.BadSetting("client_cert_file", "and its key are not a usable pair",
		"use a .pfx or .p12 file, or a certificate and its key in PEM")
}

func missingKeyPassword() *flows.Error {
	err := flows.MissingSetting("client_key_password")
	err.Cause += ", and the client key is encrypted"
	return err
}

func wrongKeyPassword(what string) *flows.Error {
	return flows.BadSetting("client_key_password", "does not open "+what, "enter it again").Offering(flows.EnterSetting)
}

func openPKCS12(data []byte, password string) (tls.Certificate, *flows.Error) {
	key, first, others, err := pkcs12.DecodeChain(data, password)
	switch wrong := errors.Is(err, pkcs12.ErrIncorrectPassword); {
	case wrong && password == "":
		return tls.Certificate{}, missingKeyPassword()
	case wrong:
		return tls.Certificate{}, wrongKeyPassword("client_cert_file")
	case err != nil:
		return tls.Certificate{}, flows.BadSetting("client_cert_file", "is a PKCS#12 file that cannot be used",
			"export it again with its key, or convert it to PEM with openssl pkcs12").Wrapping(err)
	}
	// The file may have its certificates in any order. TLS wants the key's own first, and then each one's issuer.
	rest, pair := append([]*x509.Certificate{first}, others...), tls.Certificate{PrivateKey: key}
	next := slices.IndexFunc(rest, func(cert *x509.Certificate) bool { return certifies(cert, key) })
	if next < 0 {
		return tls.Certificate{}, notAPair()
	}
	pair.Leaf = rest[next]
	for next >= 0 {
		cert := rest[next]
		pair.Certificate, rest = append(pair.Certificate, cert.Raw), slices.Delete(rest, next, next+1)
		next = slices.IndexFunc(rest, func(issuer *x509.Certificate) bool { return bytes.Equal(issuer.RawSubject, cert.RawIssuer) })
	}
	return pair, nil
}

func certifies(cert *x509.Certificate, key crypto.PrivateKey) bool {
	private, isPrivate := key.(crypto.Signer)
	public, isPublic := cert.PublicKey.(interface{ Equal(crypto.PublicKey) bool })
	return isPrivate && isPublic && public.Equal(private.Public())
}
