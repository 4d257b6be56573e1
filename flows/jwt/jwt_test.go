package jwt

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestATokenIsDatedBackAndLastsNoLongerThanItsLifetime(t *testing.T) {
	a := flowtest.Open(t, Provider(), flows.Settings{"signing_secret": "hunter2", "jwt_claims": "iss=42, level:=3"}, flowtest.Env(nil))
	c, err := a.Flow.Login(t.Context(), nil)
	flowtest.Must(t, err)
	claims := flows.UnverifiedClaims(c.Token)
	flowtest.Want(t, "age", flowtest.Now().Sub(claims.Time("iat")), 30*time.Second)
	flowtest.Want(t, "lifetime", claims.Time("exp").Sub(claims.Time("iat")), 10*time.Minute)
	flowtest.Want(t, "expiry", c.Expiry.At.Unix(), claims.Time("exp").Unix())

	signature, err := a.Flow.Sign(c, flows.Request{})
	flowtest.Must(t, err)
	flowtest.WantText(t, signature.Explanation.String(), "JWT with HS256", `"iss":"42"`, `"level":3`)
	flowtest.WantNoText(t, signature.Explanation.String(), "hunter2", c.Token)
}

func TestSettingsThatCannotSignAreRefusedAtOnce(t *testing.T) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	flowtest.Must(t, err)
	pem := flowtest.PEM(t, key)
	for want, settings := range map[string]flows.Settings{
		"algorithm does not fit private_key; choose ES256": {"private_key": pem, "algorithm": "ES384"},
		"signing_secret and private_key are both set":      {"private_key": pem, "signing_secret": "s"},
		"signing_secret is not hex":                        {"signing_secret": "id:0a1b", "secret_encoding": "hex"},
		"no number or other JSON after :=":                 {"signing_secret": "s", "jwt_claims": "level:=high"},
		"jwt_claims has iat":                               {"signing_secret": "s", "jwt_claims": "iat:=1"},
		"jwt_claims has exp":                               {"signing_secret": "s", "jwt_claims": "exp=1"},
	} {
		_, err := flowtest.TryOpen(t, Provider(), settings, flows.Env{})
		flowtest.WantError(t, err, flows.Invalid, want)
	}
}
