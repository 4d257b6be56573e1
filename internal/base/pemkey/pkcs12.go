package pemkey

import (
	"bytes"
	"encoding/base64"
	"encoding/pem"
	"strings"
)

// pkcs12Type is the name that OpenSSL and Bouncy Castle give to a PKCS#12 file in PEM.
const pkcs12Type = "PKCS12"

// IsPKCS12 looks for a SEQUENCE that starts with the version, 3 (RFC 7292, section 4).
func IsPKCS12(data []byte) bool {
	if len(data) < 2 || data[0] != 0x30 {
		return false
	}
	header := 2
	if data[1] > 0x80 { // the number of bytes that the length takes
		header += int(data[1] - 0x80)
	}
	return bytes.HasPrefix(data[min(header, len(data)):], []byte{0x02, 0x01, 0x03})
}

// AsText wraps a PKCS#12 file in PEM, so that it can be stored as a setting. It stays encrypted.
// Any other file is returned as it is.
func AsText(file []byte) []byte {
	if !IsPKCS12(file) {
		return file
	}
	return pem.EncodeToMemory(&pem.Block{Type: pkcs12Type, Bytes: file})
}

// PKCS12In returns the PKCS#12 file that text holds, or nil. The text is the result of [AsText], or bare
// base64, which is how a build server keeps such a file in a variable.
func PKCS12In(text string) []byte {
	withoutFrame := strings.NewReplacer("-----BEGIN "+pkcs12Type+"-----", "", "-----END "+pkcs12Type+"-----", "", `\n`, "")
	file, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(withoutFrame.Replace(text)), ""))
	if err != nil || !IsPKCS12(file) {
		return nil
	}
	return file
}
