package oauth1

import (
	"crypto"
	"crypto/hmac"
	"crypto/rsa"
	_ "crypto/sha1" // the hashes that crypto.Hash.New hands out
	_ "crypto/sha256"
	_ "crypto/sha512"
	"encoding/base64"
	"hash"

	"github.com/tokentray/tokentray/flows"
)

// A Method is a value of oauth_signature_method.
type Method string

// The signature methods.
const (
	HMACSHA1   Method = "HMAC-SHA1"
	HMACSHA256 Method = "HMAC-SHA256"
	HMACSHA512 Method = "HMAC-SHA512"
	RSASHA1    Method = "RSA-SHA1"
	RSASHA256  Method = "RSA-SHA256"
	Plaintext  Method = "PLAINTEXT"
)

// Choices spells methods as the choices of a field.
func Choices(methods ...Method) []string {
	names := make([]string, len(methods))
	for i, m := range methods {
		names[i] = string(m)
	}
	return names
}

func (m Method) isRSA() bool { return m == RSASHA1 || m == RSASHA256 }

func (m Method) hash() crypto.Hash {
	switch m {
	case HMACSHA256, RSASHA256:
		return crypto.SHA256
	case HMACSHA512:
		return crypto.SHA512
	default:
		return crypto.SHA1
	}
}

// digest is a body's hash, with the algorithm of the signature, as Mastercard wants for RSA-SHA256.
func (m Method) digest(body string) string {
	digest := m.hash().New()
	feed(digest, body)
	return base64.StdEncoding.EncodeToString(digest.Sum(nil))
}

// feed hashes text without making a copy of it, since it may be a large upload.
func feed(to hash.Hash, text string) {
	piece := make([]byte, min(len(text), 32<<10))
	for text != "" {
		n := copy(piece, text)
		to.Write(piece[:n])
		text = text[n:]
	}
}

func (m Method) sign(base, sharedKey string, privateKey *rsa.PrivateKey) (string, error) {
	switch {
	case m == Plaintext:
		return sharedKey, nil
	case m.isRSA():
		digest := m.hash().New()
		feed(digest, base)
		signature, err := rsa.SignPKCS1v15(nil, privateKey, m.hash(), digest.Sum(nil))
		if err != nil {
			return "", flows.BadSetting("private_key", "cannot sign", "use an RSA key of 1024 bits or more").Wrapping(err)
		}
		return base64.StdEncoding.EncodeToString(signature), nil
	}
	mac := hmac.New(m.hash().New, []byte(sharedKey))
	feed(mac, base)
	return base64.StdEncoding.EncodeToString(mac.Sum(nil)), nil
}

func (m Method) explain(params []flows.Pair, base string) flows.Explanation {
	e := flows.Explanation{
		Algorithm: string(m), Params: params, Text: base,
		Key:  flows.Masked + "&" + flows.Masked + " (consumer secret & token secret, each percent-encoded)",
		Note: "The signature serves once, for this method, URL and form, and only for a few minutes.",
	}
	switch {
	case m.isRSA():
		e.Key = "the consumer's RSA private key"
	case m == Plaintext:
		e.Params, e.Text, e.Note = nil, "", "Nothing is signed: the key itself is sent as the signature."
	}
	return e
}
