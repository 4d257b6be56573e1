package pemkey

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/des"
	"crypto/md5"
	"crypto/sha1"
	"crypto/x509/pkix"
	"encoding/asn1"
	"slices"
)

// The encryption schemes of PKCS#5 (RFC 8018) and PKCS#12 (RFC 7292), by their object identifiers.
const (
	pbes1MD5DES  = "1.2.840.113549.1.5.3"
	pbes1SHA1DES = "1.2.840.113549.1.5.10"
	pbes2        = "1.2.840.113549.1.5.13"
	pkcs12DES3   = "1.2.840.113549.1.12.1.3"
	pkcs12DES2   = "1.2.840.113549.1.12.1.4"
)

// unsupportedAlgorithm names an algorithm that OpenSSL or Java can write, and else gives its number.
func unsupportedAlgorithm(id asn1.ObjectIdentifier) error {
	switch id.String() {
	case "1.2.840.113549.1.12.1.1", "1.2.840.113549.1.12.1.2":
		return unsupported("RC4")
	case "1.2.840.113549.1.12.1.5", "1.2.840.113549.1.12.1.6",
		"1.2.840.113549.1.5.6", "1.2.840.113549.1.5.11", "1.2.840.113549.3.2":
		return unsupported("RC2")
	case "1.3.6.1.4.1.42.2.17.1.1", "1.3.6.1.4.1.42.2.19.1":
		return unsupported("the method of Java's own keystores")
	}
	return unsupported("the algorithm " + id.String())
}

func decode[T any](der []byte) (T, error) {
	var value T
	if _, err := asn1.Unmarshal(der, &value); err != nil {
		return value, errDamaged
	}
	return value, nil
}

// A lock is a block cipher that has its key, with the IV for CBC mode.
type lock struct {
	cipher.Block
	iv []byte
}

// decryptPKCS8 opens an EncryptedPrivateKeyInfo (RFC 5958, section 3).
func decryptPKCS8(der []byte, password string) ([]byte, error) {
	info, err := decode[struct {
		Scheme pkix.AlgorithmIdentifier
		Data   []byte
	}](der)
	if err != nil {
		return nil, err
	}
	var l lock
	switch scheme, params := info.Scheme.Algorithm.String(), info.Scheme.Parameters.FullBytes; scheme {
	case pbes2:
		l, err = pbes2Lock(params, password)
	case pbes1MD5DES, pbes1SHA1DES, pkcs12DES3, pkcs12DES2:
		l, err = olderLock(scheme, params, password)
	default:
		err = unsupportedAlgorithm(info.Scheme.Algorithm)
	}
	if err != nil {
		return nil, err
	}
	return l.open(info.Data)
}

func (l lock) open(data []byte) ([]byte, error) {
	size := l.BlockSize()
	if len(l.iv) != size || len(data) == 0 || len(data)%size != 0 {
		return nil, errDamaged
	}
	plain := make([]byte, len(data))
	cipher.NewCBCDecrypter(l.Block, l.iv).CryptBlocks(plain, data)
	last := plain[len(plain)-1]
	plain, isPadded := bytes.CutSuffix(plain, bytes.Repeat([]byte{last}, int(last)))
	if !isPadded {
		return nil, ErrPassword
	}
	return plain, nil
}

var pbes2Ciphers = map[string]struct {
	keySize int
	new     func(key []byte) (cipher.Block, error)
}{
	"2.16.840.1.101.3.4.1.2":  {16, aes.NewCipher},
	"2.16.840.1.101.3.4.1.22": {24, aes.NewCipher},
	"2.16.840.1.101.3.4.1.42": {32, aes.NewCipher},
	"1.2.840.113549.3.7":      {24, des.NewTripleDESCipher},
	"1.3.14.3.2.7":            {8, des.NewCipher},
}

func pbes2Lock(der []byte, password string) (lock, error) {
	params, err := decode[struct{ Derivation, Cipher pkix.AlgorithmIdentifier }](der)
	if err != nil {
		return lock{}, err
	}
	chosen, known := pbes2Ciphers[params.Cipher.Algorithm.String()]
	if !known {
		return lock{}, unsupportedAlgorithm(params.Cipher.Algorithm)
	}
	key, err := deriveKey(params.Derivation, password, chosen.keySize)
	if err != nil {
		return lock{}, err
	}
	block, err := chosen.new(key)
	return lock{block, params.Cipher.Parameters.Bytes}, err
}

// olderLock is for the schemes before PBES2, which derive the IV from the password too.
func olderLock(scheme string, der []byte, password string) (lock, error) {
	params, err := decode[stretching](der)
	if err != nil {
		return lock{}, err
	}
	if err := params.check(); err != nil {
		return lock{}, err
	}
	if scheme == pbes1MD5DES || scheme == pbes1SHA1DES {
		digest := sha1.New()
		if scheme == pbes1MD5DES {
			digest = md5.New()
		}
		derived := params.rehash(digest, slices.Concat([]byte(password), params.Salt))
		block, err := des.NewCipher(derived[:8])
		return lock{block, derived[8:16]}, err
	}
	const forKey, forIV = 1, 2
	key := params.derivePKCS12(password, forKey)
	if scheme == pkcs12DES2 { // the first of its two keys is also the third
		copy(key[16:], key[:8])
	}
	block, err := des.NewTripleDESCipher(key[:24])
	return lock{block, params.derivePKCS12(password, forIV)[:8]}, err
}
