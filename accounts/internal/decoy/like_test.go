package decoy

import (
	"encoding/base64"
	"regexp"
	"strings"
	"testing"
)

func TestAMadeUpSecretHasTheFormAndNoPieceOfTheRealOne(t *testing.T) {
	const claims = "eyJhbGciOiJIUzI1NiJ9.eyJpc3MiOiJqb2UifQ."
	for _, c := range []struct{ kept, secret, form string }{
		{"", "7", `\d`},
		{"", "---", `0`},
		{"", "2YotnFZFEjr1zCsicMWpAA", `[0-9A-Za-z]{22}`},
		{"", "9f86d081884c7d659a2feaa0c55ad015", `[0-9a-f]{32}`},
		{"", "JBSWY3DPEHPK3PXPJBSWY3DP", `[A-Z2-7]{24}`},
		{"", "f81d4fae-7dec-11d0-a765-00a0c91e6bf6", `[0-9a-f]{8}-[0-9a-f]{4}-1[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}`},
		{"", "OWOMg2gnaSx1nukAM6SN2vxedfY1yLPONvcTKbhDv7I=", `[0-9A-Za-z+/]{42}[AEIMQUYcgkosw048]=`},
		{"", "pa$$wörd&more!than+that", `[0-9A-Za-z]{23}`},
		{"sk_test_", "Qm9ndXNLZXlGb3JUZXN0cw1", `[0-9A-Za-z]{23}`},
		{claims, "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk", `[\w-]{43}`},
		{"Bearer " + claims, "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk", `[\w-]{43}`},
		{"eyJhbGciOiJub25lIn0.eyJzdWIiOi", "JqYW5lIGRvZSBvZiBzYWxlcyJ9.", `[\w-]+\.`},
	} {
		form := regexp.MustCompile("^" + regexp.QuoteMeta(c.kept) + c.form + "$")
		for range 100 {
			got := Like(c.kept + c.secret)
			if !form.MatchString(got) || sharesAPiece(got, c.secret) {
				t.Fatalf("%s became %s", c.kept+c.secret, got)
			}
		}
	}
}

func sharesAPiece(madeUp, secret string) bool {
	piece := min(len(secret), 14) // too long to come up by chance
	for i := 0; i+piece <= len(secret); i++ {
		if strings.Contains(madeUp, secret[i:i+piece]) {
			return true
		}
	}
	return false
}

func TestBase64OfFieldsStaysThat(t *testing.T) {
	const fields = "s3cretPartOfTheToken,1,12,,module"
	decoded, err := base64.StdEncoding.DecodeString(Like(base64.StdEncoding.EncodeToString([]byte(fields))))
	if err != nil || !regexp.MustCompile(`^\w{20},\d,\d\d,,\w{6}$`).Match(decoded) || sharesAPiece(string(decoded), fields) {
		t.Errorf("got %q, %v", decoded, err)
	}
}
