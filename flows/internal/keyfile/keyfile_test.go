package keyfile

import (
	"encoding/base64"
	"encoding/pem"
	"os"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pemkey"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

// The files hold one key that OpenSSL 3 made for these tests, and its certificate.
const password = "open sesame"

func read(t *testing.T, name string) string {
	data, err := os.ReadFile("testdata/" + name + ".pem")
	flowtest.Must(t, err)
	return string(data)
}

func TestAnEncryptedKeyOpensWithItsPassword(t *testing.T) {
	for _, text := range []string{read(t, "pkcs8"), read(t, "traditional"), strings.ReplaceAll(read(t, "pkcs8"), "\n", " ")} {
		jwk, err := Parse(read(t, "certificate")+text, password)
		flowtest.Must(t, err)
		flowtest.Want(t, "certificates of this key", len(jwk.Certificates), 1)
		_, err = Parse(text, "")
		flowtest.WantError(t, err, flows.Invalid, "private_key_password is missing")
		_, err = Parse(text, "wrong")
		flowtest.WantError(t, err, flows.Invalid, "private_key_password does not open")
	}
}

func TestAnotherKeysCertificateIsNotTaken(t *testing.T) {
	jwk, err := Parse(flowtest.PEM(t, flowtest.RSAKey())+read(t, "certificate"), "left over")
	flowtest.Must(t, err)
	flowtest.Want(t, "certificates", len(jwk.Certificates), 0)
}

func TestAKeyThatHasLostAByteIsRefused(t *testing.T) {
	block, _ := pem.Decode([]byte(read(t, "pkcs8")))
	const ciphertext = "\x04\x82\x04" // the start of the one long OCTET STRING
	block.Bytes[3]--
	block.Bytes[strings.Index(string(block.Bytes), ciphertext)+3]--
	block.Bytes = block.Bytes[:len(block.Bytes)-1]
	_, err := Parse(string(pem.EncodeToMemory(block)), password)
	flowtest.WantError(t, err, flows.Invalid, "private_key cannot be opened", "damaged")
}

// OpenSSL 3 exported the key three ways: with its defaults, with -legacy, and with an empty password.
func TestAPKCS12FileGivesItsKeyAndCertificate(t *testing.T) {
	want, err := Parse(read(t, "certificate")+read(t, "pkcs8"), password)
	flowtest.Must(t, err)
	for name, password := range map[string]string{"current": password, "legacy": password, "open": ""} {
		bare, err := os.ReadFile("testdata/" + name + ".p12.base64")
		flowtest.Must(t, err)
		file, err := base64.StdEncoding.DecodeString(string(bare))
		flowtest.Must(t, err)
		wrapped := string(pemkey.AsText(file))
		for _, text := range []string{string(bare), wrapped, strings.ReplaceAll(wrapped, "\n", " ")} {
			jwk, err := Parse(text, password)
			flowtest.Must(t, err)
			flowtest.Want(t, name+" has the key", certifies(want.Certificates[0], jwk), true)
			flowtest.Want(t, name+" certificates", jwk.Certificates, want.Certificates)
		}
		_, err = Parse(wrapped, "wrong")
		flowtest.WantError(t, err, flows.Invalid, "private_key_password does not open")
		_, err = Parse(string(pemkey.AsText(file[:len(file)/2])), password)
		flowtest.WantError(t, err, flows.Invalid, "PKCS#12 file that cannot be used")
		if password != "" {
			_, err = Parse(wrapped, "")
			flowtest.WantError(t, err, flows.Invalid, "private_key_password is missing")
		}
	}
}
