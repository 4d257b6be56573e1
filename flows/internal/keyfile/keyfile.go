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

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pasted"
	"github.com/tokentray/tokentray/internal/base/pemkey"
)

// Parse is [flows.ParsePrivateKey] with a password, which may be empty. The certificate in text that
// belongs to the key, if there is one, comes with it.
func Parse(text, password string) (jose.JSONWebKey, error) {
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

// IsEncrypted reports whether text has a key that needs a password.
func IsEncrypted(text string) bool { return slices.ContainsFunc(blocks(text), pemkey.IsEncrypted) }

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
		return jose.JSONWebKey{}, flows.BadSetting("private_key_password", "is missing, and private_key is encrypted", "enter it")
	}
	plain, err := pemkey.Decrypt(block, password)
	switch {
	case errors.Is(err, pemkey.ErrPassword):
		return jose.JSONWebKey{}, flows.BadSetting("private_key_password", "does not open private_key", "enter it again")
	case err != nil:
		return jose.JSONWebKey{}, flows.BadSetting("private_key", "cannot be opened", pemkey.Conversion).Wrapping(err)
	}
	return flows.ParsePrivateKey(string(plain))
}
