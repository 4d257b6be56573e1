package oauth2

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/base64"
	"net/http"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

var issuing = flowtest.Respond(200, `{"access_token":"t"}`)

func newECKey(t *testing.T, curve elliptic.Curve) *ecdsa.PrivateKey {
	key, err := ecdsa.GenerateKey(curve, rand.Reader)
	flowtest.Must(t, err)
	return key
}

func TestTheClientProvesItselfInExactlyOneWay(t *testing.T) {
	basic := func(pair string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(pair)) }
	const grant = "grant_type=client_credentials"
	for _, c := range []struct{ auth, secret, header, body string }{
		{"basic", "a+b:é", basic("my+app:a%2Bb%3A%C3%A9"), grant},
		{"basic_raw", "a+b:é", basic("my app:a+b:é"), grant},
		{"post", "a+b", "", "client_id=my+app&client_secret=a%2Bb&" + grant},
		{"none", "left over", "", "client_id=my+app&" + grant},
		{"basic", "", "", "client_id=my+app&" + grant},
	} {
		a := openWith(t, flows.Settings{"client_auth": c.auth, "client_id": "my app", "client_secret": c.secret}, issuing)
		a.MustLogin()
		flowtest.Want(t, c.auth+" header", a.Sent("")[0].HeaderValue("Authorization"), c.header)
		flowtest.Want(t, c.auth+" body", a.Sent("")[0].Body, c.body)
	}
}

func TestEachRequestHasANewAssertionSignedWithThePrivateKey(t *testing.T) {
	rsaKey, p256, p521 := flowtest.RSAKey(), newECKey(t, elliptic.P256()), newECKey(t, elliptic.P521())
	edwards := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	jwk, err := jose.JSONWebKey{Key: rsaKey, KeyID: "k1", Algorithm: "PS256"}.MarshalJSON()
	flowtest.Must(t, err)
	for algorithm, c := range map[jose.SignatureAlgorithm]struct {
		key         crypto.Signer
		text, keyID string
	}{
		jose.RS256: {rsaKey, flowtest.PEM(t, rsaKey), ""},
		jose.ES256: {p256, flowtest.PEM(t, p256), ""},
		jose.ES512: {p521, flowtest.PEM(t, p521), ""},
		jose.EdDSA: {edwards, flowtest.PEM(t, edwards), ""},
		jose.PS256: {rsaKey, string(jwk), "k1"},
	} {
		a := openWith(t, flows.Settings{"client_auth": "private_key_jwt", "private_key": c.text, "revoke_url": "https://id.example/revoke"}, issuing)
		flowtest.Must(t, revoke(a, a.MustLogin()))
		ids := map[string]bool{}
		for _, req := range a.Sent("") {
			form := flowtest.Form(req)
			flowtest.Want(t, "type", form.Get("client_assertion_type"), "urn:ietf:params:oauth:client-assertion-type:jwt-bearer")
			token, err := jwt.ParseSigned(form.Get("client_assertion"), []jose.SignatureAlgorithm{algorithm})
			flowtest.Must(t, err)
			flowtest.Want(t, "key ID", token.Headers[0].KeyID, c.keyID)
			var claims jwt.Claims
			flowtest.Must(t, token.Claims(c.key.Public(), &claims))
			flowtest.Must(t, claims.Validate(jwt.Expected{Issuer: "app", Subject: "app", AnyAudience: jwt.Audience{byHand["token_url"]}, Time: flowtest.Now()}))
			flowtest.Want(t, "expires", claims.Expiry.Time().After(flowtest.Now()), true)
			ids[claims.ID] = true
		}
		flowtest.Want(t, "different assertions", len(ids), 2)
	}
}

func TestARefusedAssertionIsBlamedOnAClockThatIsHoursOff(t *testing.T) {
	date := flowtest.Now().Add(3 * time.Hour).UTC().Format(http.TimeFormat)
	for _, code := range []string{"invalid_client", "invalid_grant"} {
		server := flowtest.Respond(400, `{"error":"`+code+`"}`, "Date", date)
		signing := flows.Settings{"client_auth": "private_key_jwt", "private_key": flowtest.PEM(t, flowtest.RSAKey())}
		_, err := openWith(t, signing, server).Refresh(flows.Credential{RefreshToken: "r"})
		flowtest.WantError(t, err, flows.Failed, "clock is 180 minutes behind")
		_, err = openWith(t, nil, server).Refresh(flows.Credential{RefreshToken: "r"})
		flowtest.WantError(t, err, flows.LoginNeeded, code)
	}
}

func TestAKeyThatJWTsHaveNoAlgorithmForIsNamed(t *testing.T) {
	a := openWith(t, flows.Settings{"client_auth": "private_key_jwt", "private_key": flowtest.PEM(t, newECKey(t, elliptic.P224()))}, issuing)
	_, err := a.Login(nil)
	flowtest.WantError(t, err, flows.Invalid, "private_key cannot sign")
}

func TestAnAssertionFollowsItsSettings(t *testing.T) {
	key := flowtest.RSAKey()
	a := openWith(t, flows.Settings{
		"client_auth": "private_key_jwt", "private_key": flowtest.PEM(t, key), "revoke_url": "https://id.example/revoke",
		"assertion_audience": "endpoint", "assertion_algorithm": "PS256", "assertion_claims": "scope=restlets,rest_webservices\nsub=\n",
	}, issuing)
	flowtest.Must(t, revoke(a, a.MustLogin()))
	var audiences []any
	for _, req := range a.Sent("") {
		token, err := jwt.ParseSigned(flowtest.Form(req).Get("client_assertion"), []jose.SignatureAlgorithm{jose.PS256})
		flowtest.Must(t, err)
		var claims map[string]any
		flowtest.Must(t, token.Claims(key.Public(), &claims))
		flowtest.Want(t, "type", token.Headers[0].ExtraHeaders[jose.HeaderType], "JWT")
		flowtest.Want(t, "claims", []any{claims["iss"], claims["sub"], claims["scope"]}, []any{"app", nil, "restlets,rest_webservices"})
		audiences = append(audiences, claims["aud"])
	}
	flowtest.Want(t, "audiences", audiences, []any{byHand["token_url"], "https://id.example/revoke"})
}

func TestAnAlgorithmThatDoesNotFitTheKeyIsNamed(t *testing.T) {
	key := flowtest.PEM(t, newECKey(t, elliptic.P256()))
	for _, algorithm := range []string{"PS256", "ES512", "EdDSA"} {
		a := openWith(t, flows.Settings{"client_auth": "private_key_jwt", "private_key": key, "assertion_algorithm": algorithm}, issuing)
		_, err := a.Login(nil)
		flowtest.WantError(t, err, flows.Invalid, "assertion_algorithm does not fit private_key")
	}
}
