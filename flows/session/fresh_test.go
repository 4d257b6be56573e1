package session

import (
	"strings"
	"testing"

	"github.com/go-jose/go-jose/v4"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestEachLoginSignsANewJWT(t *testing.T) {
	const secret = "a secret that has more than 32 bytes"
	a := flowtest.Open(t, Provider(), flows.Settings{
		"login_url": "https://api.example.com/access_tokens", "login_headers": "Authorization: Bearer {jwt}",
		"signing_secret": secret, "jwt_claims": "iss=42",
	}, flowtest.Env(flowtest.Respond(201, `{"token": "of-the-installation"}`)))
	for range 2 {
		flowtest.Want(t, "token", a.MustLogin().Token, "of-the-installation")
	}

	sent := a.Sent("access_tokens")
	flowtest.Want(t, "the same JWT", sent[0].Equal(sent[1]), false)
	token := strings.TrimPrefix(sent[0].HeaderValue("Authorization"), "Bearer ")
	signed, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.HS256})
	flowtest.Must(t, err)
	claims, err := signed.Verify([]byte(secret))
	flowtest.Must(t, err)
	flowtest.WantText(t, string(claims), `"iss":"42"`)
}

func TestOnlyTheLoginHasACodeOrAJWT(t *testing.T) {
	for key, value := range map[string]string{"api_headers": "X-Proof: {jwt}", "refresh_body": `{"code": "{otp}"}`} {
		_, err := flowtest.TryOpen(t, Provider(), flows.Settings{"login_url": "https://api.example.com/login", key: value}, flows.Env{})
		flowtest.WantError(t, err, flows.Invalid, key+" has {otp} or {jwt}")
	}
}
