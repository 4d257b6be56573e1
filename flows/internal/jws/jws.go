// Package jws makes the JWTs that TokenTray signs: [Claims] are what one says, and [Sign] signs them.
package jws

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"

	"github.com/go-jose/go-jose/v4"
)

// KeyAlgorithms lists the algorithms that sign with a private key.
func KeyAlgorithms() []string {
	return []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}
}

// Sign returns claims as a JWT. The algorithm is the one that key names, or else the usual one for its kind.
func Sign(key jose.JSONWebKey, claims Claims) (string, error) {
	options := new(jose.SignerOptions).WithType("JWT")
	if key.KeyID != "" { // go-jose names only a key that has a public half
		options.WithHeader("kid", key.KeyID)
	}
	if len(key.Certificates) > 0 { // Entra and ADFS find the key by its certificate's thumbprint
		old, current := sha1.Sum(key.Certificates[0].Raw), sha256.Sum256(key.Certificates[0].Raw)
		options.WithHeader("x5t", base64.RawURLEncoding.EncodeToString(old[:]))
		options.WithHeader("x5t#S256", base64.RawURLEncoding.EncodeToString(current[:]))
	}
	payload, err := json.Marshal(claims)
	if err != nil {
		return "", err
	}
	algorithm := cmp.Or(jose.SignatureAlgorithm(key.Algorithm), usualAlgorithm(key))
	return Compact(jose.SigningKey{Algorithm: algorithm, Key: key}, options, payload)
}

// Compact signs any payload under any header, and returns the three parts joined by dots.
func Compact(key jose.SigningKey, options *jose.SignerOptions, payload []byte) (string, error) {
	signer, err := jose.NewSigner(key, options)
	if err != nil {
		return "", err
	}
	signed, err := signer.Sign(payload)
	if err != nil {
		return "", err
	}
	return signed.CompactSerialize()
}

func usualAlgorithm(jwk jose.JSONWebKey) jose.SignatureAlgorithm {
	switch key := jwk.Key.(type) {
	case *ecdsa.PrivateKey:
		return map[int]jose.SignatureAlgorithm{256: jose.ES256, 384: jose.ES384, 521: jose.ES512}[key.Params().BitSize]
	case ed25519.PrivateKey:
		return jose.EdDSA
	default:
		return jose.RS256
	}
}
