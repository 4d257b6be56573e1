package pemkey

import (
	"bytes"
	"encoding/pem"
	"errors"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
)

func openSSL(t *testing.T, input []byte, args string) []byte {
	t.Helper()
	program := exec.Command("openssl", strings.Fields(args)...)
	program.Stdin = bytes.NewReader(input)
	out, err := program.Output()
	if err != nil {
		t.Fatalf("openssl %s: %v", args, err)
	}
	return out
}

const (
	newKey   = "genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256"
	password = "pä55:a-password-that-is-longer-than-one-block"
	encrypt  = " -provider default -provider legacy -passout pass:" + password
)

func wantOpens(t *testing.T, block *pem.Block, password string, want []byte) {
	t.Helper()
	got, err := Decrypt(block, password)
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %s, %v", got, err)
	}
	if _, err := Decrypt(block, "wrong"); !errors.Is(err, ErrPassword) {
		t.Errorf("a wrong password gives %v", err)
	}
}

func TestKeysThatOpenSSLEncryptsAreOpened(t *testing.T) {
	key := openSSL(t, nil, newKey)
	for _, how := range []string{
		"-v2 aes128 -v2prf hmacWithSHA1", "-v2 aes192 -v2prf hmacWithSHA224", "-v2 aes256", "-v2 aes256 -v2prf hmacWithSHA384",
		"-v2 aes256 -v2prf hmacWithSHA512", "-v2 aes256 -v2prf hmacWithSHA512-224", "-v2 aes256 -v2prf hmacWithSHA512-256",
		"-v2 des3", "-v2 des", "-scrypt", "-v1 PBE-MD5-DES", "-v1 PBE-SHA1-DES", "-v1 PBE-SHA1-3DES", "-v1 PBE-SHA1-2DES",
	} {
		t.Run(how, func(t *testing.T) {
			wantOpens(t, Blocks(openSSL(t, key, "pkcs8 -topk8 "+how+encrypt))[0], password, key)
		})
	}
}

func TestKeysThatJavaEncryptsAreOpened(t *testing.T) {
	data, err := os.ReadFile("testdata/java.pem")
	blocks := Blocks(data)
	if len(blocks) != 6 {
		t.Fatal(len(blocks), err)
	}
	for _, block := range blocks[1:] {
		wantOpens(t, block, "changeit", pem.EncodeToMemory(blocks[0]))
	}
}

func TestAnUnsupportedFormatIsNamedAndThePasswordIsNotBlamed(t *testing.T) {
	key := openSSL(t, nil, newKey)
	for how, name := range map[string]string{
		"pkcs8 -topk8 -v1 PBE-SHA1-RC4-128": "RC4", "pkcs8 -topk8 -v1 PBE-SHA1-RC2-40": "RC2", "pkcs8 -topk8 -v2 rc2": "RC2",
		"pkcs8 -topk8 -v2 camellia256": "1.2.392.200011.61.1.1.1.4", "ec -camellia128": "CAMELLIA-128-CBC",
	} {
		_, err := Decrypt(Blocks(openSSL(t, key, how+encrypt))[0], password)
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s gives %v", how, err)
		}
	}
}

func TestNoWrongPasswordOpensAKeyAndNoCutKeyOpens(t *testing.T) {
	key := openSSL(t, nil, newKey)
	for _, how := range []string{"pkcs8 -topk8 -iter 1", "ec -aes128"} {
		block := Blocks(openSSL(t, key, how+encrypt))[0]
		for i := range 2000 {
			if _, err := Decrypt(block, strconv.Itoa(i)); !errors.Is(err, ErrPassword) {
				t.Fatalf("%s: the password %d gives %v", how, i, err)
			}
		}
		for len(block.Bytes) > 0 {
			block.Bytes = block.Bytes[:len(block.Bytes)-1]
			if _, err := Decrypt(block, password); err == nil {
				t.Fatalf("%s: %d bytes are opened", how, len(block.Bytes))
			}
		}
	}
}
