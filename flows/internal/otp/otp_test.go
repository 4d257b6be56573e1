package otp

import (
	"encoding/base32"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func codeAt(t *testing.T, secret string, seconds int64) string {
	t.Helper()
	source, err := NewSource(flows.Settings{"otp_secret": secret}, true, "login_body")
	flowtest.Must(t, err)
	code, err := source.Code(t.Context(), nil, time.Unix(seconds, 0))
	flowtest.Must(t, err)
	return code
}

// The values are those of RFC 6238, appendix B.
func TestTheCodesAreThoseOfTheRFC(t *testing.T) {
	for seconds, codes := range map[int64][3]string{
		59:          {"94287082", "46119246", "90693936"},
		1111111109:  {"07081804", "68084774", "25091201"},
		1111111111:  {"14050471", "67062674", "99943326"},
		1234567890:  {"89005924", "91819424", "93441116"},
		2000000000:  {"69279037", "90698825", "38618901"},
		20000000000: {"65353130", "77737706", "47863826"},
	} {
		for i, algorithm := range []string{"SHA1", "SHA256", "SHA512"} {
			key := strings.Repeat("1234567890", 7)[:[]int{20, 32, 64}[i]]
			secret := base32.StdEncoding.EncodeToString([]byte(key))
			address := "otpauth://totp/Acme:ada?digits=8&algorithm=" + algorithm + "&secret=" + secret
			flowtest.Want(t, algorithm, codeAt(t, address, seconds), codes[i])
		}
	}
}

func TestAKeyIsReadAsSetupPagesShowIt(t *testing.T) {
	for _, secret := range []string{"GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ", "gezd gnbv gy3t qojq gezd gnbv gy3t qojq"} {
		flowtest.Want(t, secret, codeAt(t, secret, 59), "287082")
	}
	flowtest.Want(t, "a longer period", codeAt(t, "otpauth://totp/a?period=60&secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ", 119), "287082")
}

func TestWhatIsNoKeyIsRefused(t *testing.T) {
	for secret, want := range map[string]string{
		"234567": "not a key in base32", "not base32 at all: 0189!": "not a key in base32", "otpauth://totp/a": "not a key in base32",
		"otpauth://hotp/a?secret=GEZDGNBVGY3TQOJQ":               "go by the time",
		"otpauth://totp/a?secret=GEZDGNBVGY3TQOJQ&period=0":      "not supported",
		"otpauth://totp/a?secret=GEZDGNBVGY3TQOJQ&digits=11":     "not supported",
		"otpauth://totp/a?secret=GEZDGNBVGY3TQOJQ&algorithm=MD5": "not supported",
	} {
		_, err := NewSource(flows.Settings{"otp_secret": secret}, true, "login_body")
		flowtest.WantError(t, err, flows.Invalid, want)
	}
	_, err := NewSource(flows.Settings{"otp_secret": "GEZDGNBVGY3TQOJQ"}, false, "login_body")
	flowtest.WantError(t, err, flows.Invalid, "login_body has no {otp}")
}
