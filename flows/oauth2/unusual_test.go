package oauth2

import (
	"net/http"
	"testing"
	"testing/synctest"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestARefreshThatWantsTheUserBackEndsTheLogin(t *testing.T) {
	for _, code := range []string{"interaction_required", "login_required", "consent_required"} {
		_, err := openWith(t, nil, refusing(code)).Refresh(flows.Credential{RefreshToken: "r"})
		flowtest.WantError(t, err, flows.LoginNeeded, code)
		flowtest.Want(t, code, flows.RefusalOf(err), flows.RefusedLogin)
	}
}

func TestARefusedClientWithoutASecretIsToldThatItIsMissing(t *testing.T) {
	_, err := openWith(t, flows.Settings{"client_secret": ""}, refusing("invalid_client")).Login(nil)
	flowtest.WantError(t, err, flows.LoginNeeded, "client_secret is missing", "invalid_client")
	flowtest.Want(t, "setting", flows.AsError(err).Field, "client_secret")
	for _, changes := range []flows.Settings{{"client_secret": "wrong"}, {"client_auth": "none"}} {
		_, err = openWith(t, changes, refusing("invalid_client")).Login(nil)
		flowtest.WantNoText(t, err.Error(), "missing")
	}
}

func TestARefusalWithoutACodeBlamesTheCredentials(t *testing.T) {
	_, err := openWith(t, nil, flowtest.Respond(403, "")).Login(nil)
	flowtest.WantError(t, err, flows.Failed, "403 Forbidden", "client ID and secret")
	withPassword := flows.Settings{"grant": "password", "username": "ada", "password": "wrong"}
	_, err = openWith(t, withPassword, flowtest.Respond(200, "Wrong user name or password")).Login(nil)
	flowtest.WantError(t, err, flows.Failed, "200 OK", "(Wrong user name or password)", "check the user name")
	flowtest.Want(t, "refused", flows.RefusalOf(err), flows.RefusedPassword)
	_, err = openWith(t, nil, flowtest.Respond(200, "Down for maintenance")).Refresh(flows.Credential{RefreshToken: "r"})
	flowtest.WantError(t, err, flows.Passing, "Down for maintenance")
}

func TestAScopeIsGrantedInAnyCase(t *testing.T) {
	granted := flows.Credential{Identity: flows.Identity{Scopes: []string{"User.Read", "Mail.Send"}}}
	asked := []string{"user.read", "https://graph.microsoft.com/mail.send", "user.write"}
	flowtest.Want(t, "missing", missingScopes(asked, granted), []string{"user.write"})
}

func TestTheDevicePageKeepsItsFragment(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const page = "https://id.example/start/#/device?user_code=WDJB-MJHT"
		var k kiosk
		flowtest.Must(t, k.login(t.Context(), t, deviceCodes+`,"verification_uri_complete":"`+page+`"}`, issuing))
		flowtest.Want(t, "page", k.prompts[0].URL, page)
	})
}

func TestTheBrowserIsNotSentToAnMTLSAlias(t *testing.T) {
	document := flowtest.Respond(200, `{"mtls_endpoint_aliases":{"authorization_endpoint":"https://mtls.example/login"},`+
		`"authorization_endpoint":"https://id.example/login","issuer":"`+tenant+withEndpoint)
	a := discovering(t, flows.Settings{"grant": "authorization_code", "client_cert_file": "me.pem"}, openIDPath, document)
	found, err := a.Flow.(*flow).server(t.Context())
	flowtest.Must(t, err)
	flowtest.Want(t, "login page", found.authorize, "https://id.example/login")
}

// RFC 9449, section 9: the nonces of an authorization server and of a resource server are not to be confused.
func TestEachServerAtAnOriginGetsItsOwnNonceAndRevocationGetsAProof(t *testing.T) {
	var proofs []string
	settings := flows.Settings{"dpop": "true", "revoke_url": "https://id.example/revoke"}
	a := openWith(t, settings, func(w http.ResponseWriter, r *http.Request) {
		claims := flows.UnverifiedClaims(r.Header.Get("DPoP"))
		proofs = append(proofs, claims.String("htu")+" "+claims.String("nonce"))
		nonce := "of-the-server"
		if r.URL.Path == "/api" {
			nonce = "of-the-api"
		}
		flowtest.Respond(200, `{"access_token":"a","token_type":"DPoP"}`, "DPoP-Nonce", nonce)(w, r)
	})
	c := a.MustLogin()
	for range 2 {
		_, err := a.Call(c, flows.Get("https://id.example/api"))
		flowtest.Must(t, err)
	}
	flowtest.Must(t, revoke(a, c))
	flowtest.Want(t, "proofs", proofs[1:], []string{
		"https://id.example/api ", "https://id.example/api of-the-api", "https://id.example/revoke of-the-server",
	})
}
