// Package pemkey opens private keys in PEM that have a password.
package pemkey

import (
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"errors"
	"strings"
)

const encryptedPKCS8 = "ENCRYPTED PRIVATE KEY"

// Blocks returns all the blocks in data.
func Blocks(data []byte) (all []*pem.Block) {
	for block, rest := pem.Decode(data); block != nil; block, rest = pem.Decode(rest) {
		all = append(all, block)
	}
	return all
}

// IsEncrypted reports whether block is a key that needs a password, in PKCS#8 or OpenSSL's traditional form.
func IsEncrypted(block *pem.Block) bool {
	return block.Type == encryptedPKCS8 || block.Headers["DEK-Info"] != ""
}

// ErrPassword means that the key's format is known, and the password does not open it.
var ErrPassword = errors.New("incorrect password")

var errDamaged = errors.New("the key is damaged")

func unsupported(what string) error {
	return errors.New("it is encrypted with " + what + ", which is not supported")
}

// Conversion is advice for a key that [Decrypt] fails on with any error but [ErrPassword].
const Conversion = "get the key again, or convert it with openssl pkcs8 -topk8 -v2 aes256 -in OLD -out NEW"

// Decrypt returns an encrypted key as PEM without a password.
func Decrypt(block *pem.Block, password string) ([]byte, error) {
	plain := &pem.Block{Type: block.Type}
	var err error
	if block.Type == encryptedPKCS8 {
		plain.Type = "PRIVATE KEY"
		plain.Bytes, err = decryptPKCS8(block.Bytes, password)
	} else {
		plain.Bytes, err = decryptTraditional(block, password)
	}
	if err != nil {
		return nil, err
	}
	// Neither form has a checksum, and one wrong password in 256 leaves valid padding.
	rest, err := asn1.Unmarshal(plain.Bytes, new([]asn1.RawValue))
	if err != nil || len(rest) > 0 {
		return nil, ErrPassword
	}
	return pem.EncodeToMemory(plain), nil
}

func decryptTraditional(block *pem.Block, password string) ([]byte, error) {
	der, err := x509.DecryptPEMBlock(block, []byte(password)) //nolint:staticcheck // the form is weak, but such keys are about
	switch {
	case err == nil:
		return der, nil
	case errors.Is(err, x509.IncorrectPasswordError), strings.Contains(err.Error(), "invalid padding"):
		return nil, ErrPassword
	case strings.Contains(err.Error(), "unknown encryption mode"):
		name, _, _ := strings.Cut(block.Headers["DEK-Info"], ",")
		return nil, unsupported(name)
	}
	return nil, errDamaged
}
