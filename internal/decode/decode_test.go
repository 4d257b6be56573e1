package decode

import (
	"encoding/base64"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// The example of RFC 7519, section 3.1. It expires at 18:43 UTC on 22 March 2011.
const (
	exampleHeader = "eyJ0eXAiOiJKV1QiLA0KICJhbGciOiJIUzI1NiJ9"
	exampleClaims = "eyJpc3MiOiJqb2UiLA0KICJleHAiOjEzMDA4MTkzODAsDQogImh0dHA6Ly9leGFtcGxlLmNvbS9pc19yb290Ijp0cnVlfQ"
	example       = exampleHeader + "." + exampleClaims + ".dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
)

func encoded(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }

func withClaims(claims string) string { return exampleHeader + "." + encoded(claims) + ".c2ln" }

func TestAJWTIsReadHoweverItWasCopied(t *testing.T) {
	for _, text := range []string{
		example, example + "\r\n", "Bearer " + example, "bearer\t" + example, "Authorization: Bearer " + example,
		"DPoP " + example, `"Bearer ` + example + `"`, "“" + example + "”", "X-Api-Token: " + example, "\u200B" + example,
		"Bearer " + example[:30] + "\n  " + example[30:70] + "\r\n" + example[70:],
		`{"access_token": "` + example + `", "expires_in": 60}`,
		"curl -H 'Authorization: Bearer " + example + "' https://api.example.com/v1.2/me",
		exampleHeader + "." + exampleClaims + ".",
	} {
		token, err := Read(text)
		wantHeader := []flows.Pair{{Name: "alg", Value: "HS256"}, {Name: "typ", Value: "JWT"}}
		if err != nil || !slices.Equal(token.Header, wantHeader) || token.RawClaims.String("iss") != "joe" {
			t.Errorf("%q gave %v, %v", text, token, err)
		}
	}
}

func TestWhatCannotBeReadIsNamedAndNeverRepeated(t *testing.T) {
	for text, want := range map[string]string{
		"\t\n":                               "there is no token",
		"2YotnFZFEjr1zCsicMWpAA":             "neither a JWT nor a Sensaru token",
		"www.example.com":                    "neither a JWT nor a Sensaru token",
		example[:60]:                         "cut short",
		example + " and " + withClaims(`{}`): "has 2 tokens",
		strings.Repeat("a", MaxText+1):       "limit of 256 KiB",
	} {
		_, err := Read(text)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), text) {
			t.Errorf("%.40q gave %v, want %q", text, err, want)
		}
	}
}

func TestTheSummarySaysHowLongTheTokenLasts(t *testing.T) {
	now := time.Date(2011, time.March, 22, 20, 48, 0, 0, time.UTC)
	for text, want := range map[string]string{
		example:                          "A JWT that expired 2 h 05 min ago.",
		withClaims(`{"exp":1300826910}`): "A JWT that expires in 30 s.",
		withClaims(`{"nbf":1300826910}`): "A JWT that is not valid yet. It starts in 30 s.",
		withClaims(`{}`):                 "A JWT that does not say when it expires.",
		encoded(`{"alg":"dir","enc":"A256GCM"}`) + "..aXY.dGV4dA.dGFn": "An encrypted JWT. Only its receiver can read the claims.",
	} {
		token, err := Read(text)
		if got := token.Summary(now); err != nil || got != want {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestOnlySensarusDocumentedFieldsAreShown(t *testing.T) {
	token, err := Read("Bearer " + encoded("hidden,hidden,1,12,,hidden,hidden,module,hidden"))
	want := []flows.Pair{
		{Name: "client ID", Value: "module"}, {Name: "system provider", Value: "1"},
		{Name: "system distributor", Value: "12"}, {Name: "business partner", Value: "0"},
	}
	if err != nil || !slices.Equal(token.Fields, want) {
		t.Errorf("got %v, %v", token.Fields, err)
	}
}

func TestALongRandomTokenIsNotTakenForSensarus(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	secret := make([]byte, 4000)
	for range 50 {
		_, _ = random.Read(secret) // it never fails
		if token, err := Read(encoded(string(secret))); err == nil {
			t.Fatalf("got %v", token)
		}
	}
}

func TestClaimsCannotSteerTheDisplay(t *testing.T) {
	token, err := Read(withClaims(`{"a\u001b[2J":"b\nc\u202e"}`))
	if want := []flows.Pair{{Name: "a[2J", Value: "b c"}}; err != nil || !slices.Equal(token.Fields, want) {
		t.Errorf("got %q, %v", token.Fields, err)
	}
}

func TestTimesAreADifferenceOnlyWhereOneTokenLacksThem(t *testing.T) {
	first := flows.ParseQuery("aud=shop&exp=1&nbf=1&role=buyer")
	second := flows.ParseQuery("aud=shop&exp=2&role=admin&scope=all")
	got := slices.DeleteFunc(Compare(first, second), func(c Comparison) bool { return !c.Differs() })
	if want := []Comparison{{"nbf", "1", ""}, {"role", "buyer", "admin"}, {"scope", "", "all"}}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
