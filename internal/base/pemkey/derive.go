package pemkey

import (
	"bytes"
	"crypto/pbkdf2"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/x509/pkix"
	"encoding/binary"
	"hash"
	"slices"
	"unicode/utf16"

	"golang.org/x/crypto/scrypt"
)

// A key file says itself how much work its password takes. These limits keep that to seconds.
const (
	maxRounds     = 10_000_000
	maxScryptCost = 1 << 21 // N × r × p; at most 256 MiB
)

// A stretching is the parameters of PBKDF2. The older schemes have only the first two.
type stretching struct {
	Salt    []byte
	Rounds  int
	KeySize int                      `asn1:"optional"` // Java writes it; the cipher decides it anyway
	HMAC    pkix.AlgorithmIdentifier `asn1:"optional"`
}

func (s stretching) check() error {
	if s.Rounds > maxRounds {
		return unsupported("more than 10 million rounds")
	}
	if s.Rounds < 1 {
		return errDamaged
	}
	return nil
}

var hmacDigests = map[string]func() hash.Hash{
	"":                    sha1.New, // the default
	"1.2.840.113549.2.7":  sha1.New,
	"1.2.840.113549.2.8":  sha256.New224,
	"1.2.840.113549.2.9":  sha256.New,
	"1.2.840.113549.2.10": sha512.New384,
	"1.2.840.113549.2.11": sha512.New,
	"1.2.840.113549.2.12": sha512.New512_224,
	"1.2.840.113549.2.13": sha512.New512_256,
}

// deriveKey makes the key of PBES2.
func deriveKey(method pkix.AlgorithmIdentifier, password string, size int) ([]byte, error) {
	switch method.Algorithm.String() {
	case "1.2.840.113549.1.5.12":
		return derivePBKDF2(method.Parameters.FullBytes, password, size)
	case "1.3.6.1.4.1.11591.4.11":
		return deriveScrypt(method.Parameters.FullBytes, password, size)
	}
	return nil, unsupportedAlgorithm(method.Algorithm)
}

func derivePBKDF2(der []byte, password string, size int) ([]byte, error) {
	params, err := decode[stretching](der)
	if err != nil {
		return nil, err
	}
	if err := params.check(); err != nil {
		return nil, err
	}
	digest, known := hmacDigests[params.HMAC.Algorithm.String()]
	if !known {
		return nil, unsupportedAlgorithm(params.HMAC.Algorithm)
	}
	return pbkdf2.Key(digest, password, params.Salt, params.Rounds, size)
}

func deriveScrypt(der []byte, password string, size int) ([]byte, error) {
	params, err := decode[struct {
		Salt    []byte
		N, R, P int
	}](der)
	switch {
	case err != nil || min(params.N, params.R, params.P) < 1:
		return nil, errDamaged
	case params.N > maxScryptCost/params.R/params.P:
		return nil, unsupported("so high a cost for scrypt")
	}
	return scrypt.Key([]byte(password), params.Salt, params.N, params.R, params.P, size)
}

// rehash hashes data, then the result, and so on for each round.
func (s stretching) rehash(digest hash.Hash, data []byte) []byte {
	for range s.Rounds {
		digest.Reset()
		digest.Write(data)
		data = digest.Sum(nil)
	}
	return data
}

// derivePKCS12 returns the first 40 bytes of the method in RFC 7292, appendix B.2, with SHA-1.
func (s stretching) derivePKCS12(password string, purpose byte) []byte {
	var wide []byte
	for _, unit := range utf16.Encode([]rune(password + "\x00")) {
		wide = binary.BigEndian.AppendUint16(wide, unit)
	}
	prefix := wholeBlocks([]byte{purpose})
	input := slices.Concat(wholeBlocks(s.Salt), wholeBlocks(wide))
	first := s.rehash(sha1.New(), slices.Concat(prefix, input))

	// Each block of the input is a big-endian number, and grows by the repeated result plus one.
	addend := wholeBlocks(first)
	for block := range slices.Chunk(input, sha1.BlockSize) {
		carry := 1
		for i := range slices.Backward(block) {
			sum := int(block[i]) + int(addend[i]) + carry
			block[i] = byte(sum)
			carry = sum >> 8
		}
	}
	return slices.Concat(first, s.rehash(sha1.New(), slices.Concat(prefix, input)))
}

// wholeBlocks repeats data up to the end of its last SHA-1 block.
func wholeBlocks(data []byte) []byte {
	blocks := (len(data) + sha1.BlockSize - 1) / sha1.BlockSize
	return bytes.Repeat(data, sha1.BlockSize)[:blocks*sha1.BlockSize]
}
