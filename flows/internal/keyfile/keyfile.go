// Package keyfile reads the setting private_key where it may be encrypted or come with its certificate.
package keyfile

import (
	"crypto"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"
	"software.sslmate.com/src/go-pkcs12"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pasted"
	"github.com/tokentray/tokentray/internal/base/pemkey"
)

// Parse is [flows.ParsePrivateKey] with a password, which may be empty. It also reads a PKCS#12 file.
// The certificate in text that belongs to the key, if there is one, comes with it.
func Parse(text, password string) (jose.JSONWebKey, error) {
	if file := pemkey.PKCS12In(text); file != nil {
		return openPKCS12(file, password)
	}
	all := blocks(text)
	jwk, err := flows.ParsePrivateKey(text)
	if i := slices.IndexFunc(all, pemkey.IsEncrypted); err != nil && i >= 0 {
		jwk, err = decrypt(all[i], password)
	}
	if err != nil {
		return jose.JSONWebKey{}, err
	}
	for _, block := range all {
		if cert, err := x509.ParseCertificate(block.Bytes); err == nil && certifies(cert, jwk) {
			jwk.Certificates = []*x509.Certificate{cert}
			break
		}
	}
	return jwk, nil
}

// IsEncrypted reports whether text has a key that may need a password.
func IsEncrypted(text string) bool {
	return pemkey.PKCS12In(text) != nil || slices.ContainsFunc(blocks(text), pemkey.IsEncrypted)
}

func blocks(text string) []*pem.Block {
	return pemkey.Blocks(pasted.PEM(strings.ReplaceAll(text, `\n`, "\n")))
}

func certifies(cert *x509.Certificate, jwk jose.JSONWebKey) bool {
	private, isPrivate := jwk.Key.(crypto.Signer)
	public, isPublic := cert.PublicKey.(interface{ Equal(crypto.PublicKey) bool })
	return isPrivate && isPublic && public.Equal(private.Public())
}

func decrypt(block *pem.Block, password string) (jose.JSONWebKey, error) {
	if password == "" {
		return jose.JSONWebKey{}, badPassword(password)
	}
	plain, err := pemkey.Decrypt(block, password)
	switch {
	case errors.Is(err, pemkey.ErrPassword):
		return jose.JSONWebKey{}, badPassword(password)
	case err != nil:
		return jose.JSONWebKey{}, flows.BadSetting("private_key", "cannot be opened", pemkey.Conversion).Wrapping(err)
	}
	return flows.ParsePrivateKey(string(plain))
}

func openPKCS12(file []byte, password string) (jose.JSONWebKey, error) {
	key, first, others, err := pkcs12.DecodeChain(file, password)
	switch {
	case errors.Is(err, pkcs12.ErrIncorrectPassword):
		return jose.JSONWebKey{}, badPassword(password)
	case err != nil:
		return jose.JSONWebKey{}, flows.BadSetting("private_key", "is a PKCS#12 file that cannot be used",
			"export it again with one key and its certificate, or convert it to PEM with openssl pkcs12").Wrapping(err)
	}
	jwk := jose.JSONWebKey{Key: key}
	for _, cert := range append(others, first) {
		if certifies(cert, jwk) {
			jwk.Certificates = []*x509.Certificate{cert}
		}
	}
	return jwk, nil
}

func badPassword(password string) error {
	if password == "" {
		return flows.BadSetting("private_key_password", "is missing, and private_key is encrypted", "enter it").Offering(flows.EnterSetting)
	}
	return flows.BadSetting("private_key_password", "does not open private_key", "enter it again")
}
