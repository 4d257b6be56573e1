package jws

import (
	"crypto/rsa"
	"crypto/sha512"
	"encoding/hex"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/keyfile"
)

// byKey is the value of algorithm that leaves the choice to the key.
const byKey = "auto"

// IssuerFields are the settings that [NewIssuer] reads.
func IssuerFields() []flows.Field {
	withKey := append([]string{byKey}, KeyAlgorithms()...)
	withSecret := []string{byKey, "HS256", "HS384", "HS512"}
	return []flows.Field{
		{
			Key: "algorithm", Label: "Algorithm", Type: flows.Choice, Binds: true,
			Choices: slices.Concat(withKey, withSecret[1:]), Titles: map[string]string{byKey: "The key's usual one", "EdDSA": "EdDSA"},
			Help: "The usual ones are RS256 for an RSA key, ES256 for a P-256 key and HS256 for a secret.",
		},
		{
			Key: "private_key", Label: "Private key", Type: flows.PrivateKey, When: flows.When("algorithm", withKey...),
			Help: "An RSA, EC or Ed25519 key as PEM or JWK, such as a .p8 file. Give this or a signing secret.",
		},
		{
			Key: "private_key_password", Label: "Private key password", Type: flows.Password, When: flows.When("algorithm", withKey...),
			Advanced: true, Group: flows.SigningGroup, Help: "For a key that is encrypted.",
		},
		{
			Key: "signing_secret", Label: "Signing secret", Type: flows.Secret, When: flows.When("algorithm", withSecret...),
			Help: "The secret that you share with the API, if it has no private key for you.",
		},
		{
			Key: "secret_encoding", Label: "The secret is", Type: flows.Choice, Binds: true, When: flows.When("algorithm", withSecret...),
			Choices: []string{"text", "base64", "hex"}, Titles: map[string]string{"text": "Plain text", "base64": "Base64", "hex": "Hex"},
			Advanced: true, Group: flows.SigningGroup, Help: "Base64 and hex are decoded before they sign.",
		},
		{Key: "key_id", Label: "Key ID", Type: flows.Text, Binds: true, Help: "Sent as kid, if the API wants one."},
		{
			Key: "jwt_claims", Label: "JWT claims", Type: flows.Params, Binds: true,
			Help: "As name=value, such as iss=12345. The claims iat, exp and jti are added for you.",
		},
	}
}

// An Issuer signs tokens with the user's own key or secret.
type Issuer struct {
	key      func() (jose.JSONWebKey, error)
	keyText  string // says how the key is made
	claims   url.Values
	lifetime time.Duration
}

// NewIssuer leaves decrypting to the first use, since it is slow by design. It does the same with a key that
// is missing, so that an account can be imported without its secrets.
func NewIssuer(s flows.Settings, lifetime time.Duration) (Issuer, error) {
	claims, err := ReadClaims(s, "jwt_claims")
	if err != nil {
		return Issuer{}, err
	}
	i := Issuer{claims: claims, lifetime: lifetime, keyText: "the private key"}
	i.key = sync.OnceValues(func() (jose.JSONWebKey, error) { return keyOf(s) })
	switch {
	case s["signing_secret"] != "":
		i.keyText = flows.Masked + ", read as " + s["secret_encoding"]
	case s["private_key"] == "", s["private_key_password"] != "" && keyfile.IsEncrypted(s["private_key"]):
		return i, nil
	}
	_, err = i.key()
	return i, err
}

func keyOf(s flows.Settings) (key jose.JSONWebKey, err error) {
	switch hasKey, hasSecret := s["private_key"] != "", s["signing_secret"] != ""; {
	case hasKey && hasSecret:
		err = flows.BadSetting("signing_secret", "and private_key are both set", "keep one of them, or choose an algorithm")
	case hasKey:
		key, err = keyfile.Parse(s["private_key"], s["private_key_password"])
	case hasSecret:
		key, err = secretKey(s["signing_secret"], s["secret_encoding"])
	case strings.HasPrefix(s["algorithm"], "HS"):
		err = flows.MissingSetting("signing_secret")
	default:
		err = flows.BadSetting("private_key", "is missing", "enter it, or signing_secret if the API has given you that").
			Offering(flows.EnterSetting)
	}
	if err != nil {
		return key, err
	}
	if id := s["key_id"]; id != "" {
		key.KeyID = id
	}
	if chosen := s["algorithm"]; chosen != byKey {
		key.Algorithm = chosen
		if !fits(key) {
			return key, flows.BadSetting("algorithm", "does not fit private_key", "choose "+string(usualAlgorithm(key)))
		}
	}
	return key, nil
}

func fits(key jose.JSONWebKey) bool {
	switch key.Key.(type) {
	case []byte:
		return true
	case *rsa.PrivateKey:
		return strings.HasPrefix(key.Algorithm, "RS") || strings.HasPrefix(key.Algorithm, "PS")
	}
	return key.Algorithm == string(usualAlgorithm(key))
}

func secretKey(text, encoding string) (jose.JSONWebKey, error) {
	secret := []byte(text)
	var err error
	switch encoding {
	case "base64":
		secret, err = flows.DecodeBase64(text)
	case "hex":
		secret, err = hex.DecodeString(text)
	}
	if err != nil {
		return jose.JSONWebKey{}, flows.BadSetting("signing_secret", "is not "+encoding, "enter it again, or change secret_encoding")
	}
	// go-jose refuses a short secret, but the API has chosen it. HMAC pads it with zeros anyway (RFC 2104, section 2).
	padding := make([]byte, max(sha512.Size-len(secret), 0))
	return jose.JSONWebKey{Key: append(secret, padding...), Algorithm: "HS256"}, nil
}

// Issue signs a new token. It is dated back a little, so that a server whose clock is behind ours finds
// neither its start nor its end too far ahead.
func (i Issuer) Issue(now time.Time) (flows.Credential, error) {
	key, err := i.key()
	if err != nil {
		return flows.Credential{}, err
	}
	start := now.Add(-min(30*time.Second, i.lifetime/10))
	claims := NewClaims(start, i.lifetime)
	claims.Override(i.claims)
	token, err := Sign(key, claims)
	if err != nil {
		return flows.Credential{}, flows.BadSetting("private_key", "cannot sign", "use an RSA, EC or Ed25519 key").Wrapping(err)
	}
	return flows.Credential{Token: token, IssuedAt: now, Expiry: flows.Expiry{At: start.Add(i.lifetime).Truncate(time.Second)}}, nil
}

// Explain says how a token of this issuer was made.
func (i Issuer) Explain(token string) flows.Explanation {
	encodedHeader, rest, _ := strings.Cut(token, ".")
	encodedClaims, _, _ := strings.Cut(rest, ".")
	header, _ := flows.DecodeBase64(encodedHeader) // we have encoded both ourselves
	claims, _ := flows.DecodeBase64(encodedClaims)
	fields, _ := flows.ParseObject(header)
	return flows.Explanation{
		Algorithm: "JWT with " + fields.String("alg"), Key: i.keyText, Text: encodedHeader + "." + encodedClaims,
		Params: []flows.Pair{{Name: "header", Value: string(header)}, {Name: "claims", Value: string(claims)}},
		Note:   "The same token serves every request until it expires.",
	}
}
