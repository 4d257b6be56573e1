package oauth2

import (
	"cmp"
	"sync"

	"github.com/go-jose/go-jose/v4"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/jws"
	"github.com/tokentray/tokentray/flows/internal/keyfile"
)

// usualAlgorithm is the value of assertion_algorithm that leaves the choice to the key.
const usualAlgorithm = "auto"

// A signingKey is the setting private_key. The zero value is no key.
type signingKey struct {
	load      func() (jose.JSONWebKey, error)
	account   serviceAccount
	algorithm string // empty for the key's own
}

// A serviceAccount is what Google's key file says beside the key.
type serviceAccount struct{ email, tokenURL string }

// readKey leaves decrypting to the first use: it is slow by design, and handing out a stored token needs no key.
func readKey(s flows.Settings) (signingKey, error) {
	var key signingKey
	text, id, password := s["private_key"], s["key_id"], s["private_key_password"]
	if text == "" {
		return key, nil
	}
	if s["assertion_algorithm"] != usualAlgorithm {
		key.algorithm = s["assertion_algorithm"]
	}
	if file, _ := flows.ParseObject([]byte(text)); file.String("type") == "service_account" {
		address, problem := flows.Field{Key: "private_key", Type: flows.URL}.Clean(file.String("token_uri"))
		if problem != nil {
			return key, flows.BadSetting("private_key", "has a token_uri that is not an address", "download the service account's key again")
		}
		key.account, text = serviceAccount{file.String("client_email"), address}, file.String("private_key")
		if id == "" {
			id = file.String("private_key_id")
		}
	}
	key.load = sync.OnceValues(func() (jose.JSONWebKey, error) {
		jwk, err := keyfile.Parse(text, password)
		if id != "" {
			jwk.KeyID = id
		}
		return jwk, err
	})
	if password != "" && keyfile.IsEncrypted(text) {
		return key, nil
	}
	_, err := key.load()
	return key, err
}

// sign returns claims as a JWT.
func (k signingKey) sign(claims jws.Claims) (string, error) {
	if k.load == nil {
		return "", flows.MissingSetting("private_key")
	}
	jwk, err := k.load()
	if err != nil {
		return "", err
	}
	jwk.Algorithm = cmp.Or(k.algorithm, jwk.Algorithm)
	token, err := jws.Sign(jwk, claims)
	switch {
	case err == nil:
		return token, nil
	case k.algorithm != "":
		const next = "choose one that does: RS and PS are for an RSA key, and ES for an EC key of that size"
		return "", flows.BadSetting("assertion_algorithm", "does not fit private_key", next).Wrapping(err)
	default:
		return "", flows.BadSetting("private_key", "cannot sign", "use an RSA, EC or Ed25519 key").Wrapping(err)
	}
}
