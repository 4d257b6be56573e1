package sandbox

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
)

// coordinateSize is the length in bytes of every number on P-256.
const coordinateSize = 32

// A jwtSigner signs with ES256, whose keys take no time to make; RSA's would
// be most of the start-up.
type jwtSigner struct {
	key   *ecdsa.PrivateKey
	keyID string
	jwk   object
}

func newJWTSigner() (*jwtSigner, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	point, err := key.PublicKey.Bytes() // a format byte, X, Y
	if err != nil {
		return nil, err
	}
	keyID := rand.Text()
	return &jwtSigner{key: key, keyID: keyID, jwk: object{
		"kty": "EC", "crv": "P-256", "alg": "ES256", "use": "sig", "kid": keyID,
		"x": base64.RawURLEncoding.EncodeToString(point[1 : 1+coordinateSize]),
		"y": base64.RawURLEncoding.EncodeToString(point[1+coordinateSize:]),
	}}, nil
}

func (j *jwtSigner) sign(claims object) string {
	signed := encodeSegment(object{"alg": "ES256", "typ": "JWT", "kid": j.keyID}) + "." + encodeSegment(claims)
	digest := sha256.Sum256([]byte(signed))
	r, s, err := ecdsa.Sign(rand.Reader, j.key, digest[:])
	if err != nil {
		panic(err) // Only a malformed key fails, and we made this one.
	}
	// RFC 7518, section 3.4, wants the two numbers at full width, not ASN.1.
	signature := make([]byte, 2*coordinateSize)
	r.FillBytes(signature[:coordinateSize])
	s.FillBytes(signature[coordinateSize:])
	return signed + "." + base64.RawURLEncoding.EncodeToString(signature)
}

func encodeSegment(value object) string {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic(err) // Claims are strings and numbers.
	}
	return base64.RawURLEncoding.EncodeToString(encoded)
}

func decodeSegment(segment string, into any) bool {
	decoded, err := base64.RawURLEncoding.DecodeString(segment)
	return err == nil && json.Unmarshal(decoded, into) == nil
}
