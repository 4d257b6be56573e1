package oauth2

import (
	"context"
	"crypto/elliptic"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

var inBrowserByHand = flows.Settings{"grant": "authorization_code", "authorize_url": "https://id.example/login"}

func approve(_ context.Context, page string) (string, error) {
	return "?code=c&state=" + flowtest.Query(page).Get("state"), nil
}

// Each server refuses an account without the setting in the words that its real model uses.
func TestEachQuirkHasASettingAndItsRefusalNamesIt(t *testing.T) {
	for name, c := range map[string]struct {
		account, cure flows.Settings
		accepts       func(*http.Request) bool
		status        int
		refusal       string
		advice        string
	}{
		"Entra's single-page client": {
			inBrowserByHand, flows.Settings{"token_headers": "Origin: http://localhost"},
			func(r *http.Request) bool { return r.Header.Get("Origin") != "" },
			400, `"invalid_request","error_description":"AADSTS9002327: only via cross-origin requests"`, `token_headers="Origin: http://127.0.0.1`,
		},
		"a JSON request": {
			flows.Settings{"token_params": `note=a "b"`}, flows.Settings{"token_format": "json"},
			func(r *http.Request) bool {
				var body map[string]string
				return r.Header.Get("Content-Type") == flows.JSONType && json.NewDecoder(r.Body).Decode(&body) == nil && body["note"] == `a "b"`
			},
			415, `"invalid_request"`, "token_format=json",
		},
		"Zoom's grant": {
			nil, flows.Settings{"token_params": "grant_type=account_credentials"},
			func(r *http.Request) bool {
				return r.FormValue("grant_type") != clientGrant && len(r.PostForm["grant_type"]) == 1
			},
			400, `"unsupported_grant_type"`, "grant_type in token_params",
		},
		"Entra's refresh": {
			flows.Settings{"scope": "api://a/read"}, flows.Settings{"refresh_scope": "true"},
			func(r *http.Request) bool { return r.FormValue("scope") == "api://a/read" },
			400, `"invalid_request","error_description":"AADSTS90009: requesting a token for itself"`, "refresh_scope=true",
		},
		"Strava's scopes": {
			flows.Settings{"scope": "read activity:read"}, flows.Settings{"scope_separator": "comma"},
			func(r *http.Request) bool { return !strings.Contains(r.FormValue("scope"), " ") },
			400, `"invalid_scope"`, "scope_separator=comma",
		},
		"LinkedIn's dislike of PKCE": {
			inBrowserByHand.With(flows.Settings{"client_auth": "post"}), flows.Settings{"pkce": "off"},
			func(r *http.Request) bool { return r.FormValue("code_verifier") == "" },
			401, `"invalid_client","error_description":"Client authentication failed"`, "pkce=off",
		},
		"a Basic header that is not decoded": {
			flows.Settings{"client_secret": "a+b"}, flows.Settings{"client_auth": "basic_raw"},
			func(r *http.Request) bool { _, secret, _ := r.BasicAuth(); return secret == "a+b" },
			401, `"invalid_client"`, "client_auth=basic_raw",
		},
		"the secret in a header": {
			nil, flows.Settings{"token_headers": "X-Id: {client_id}, X-Secret: {client_secret}"},
			func(r *http.Request) bool {
				return r.Header.Get("X-Id")+r.Header.Get("X-Secret")+r.Header.Get("Authorization")+r.FormValue("client_secret") == "apps"
			},
			401, `"invalid_client"`, "check the client",
		},
		"Okta's DPoP": {
			nil, flows.Settings{"dpop": "true"},
			func(r *http.Request) bool { return r.Header.Get("DPoP") != "" },
			400, `"invalid_dpop_proof","error_description":"The DPoP proof JWT header is missing."`, "dpop=true",
		},
		"FAPI 2's audience": {
			flows.Settings{"client_auth": "private_key_jwt", "private_key": flowtest.PEM(t, flowtest.RSAKey()), "issuer": tenant},
			flows.Settings{"assertion_audience": "issuer"},
			func(r *http.Request) bool {
				return string(flows.UnverifiedClaims(r.FormValue("client_assertion"))["aud"]) == `"`+tenant+`"`
			},
			401, `"invalid_client"`, "assertion_audience=issuer",
		},
	} {
		t.Run(name, func(t *testing.T) {
			live := func(settings flows.Settings) error {
				a := openWith(t, settings, func(w http.ResponseWriter, r *http.Request) {
					if r.URL.Path == openIDPath || c.accepts(r) {
						flowtest.Respond(200, `{"issuer":"`+tenant+`","access_token":"t","refresh_token":"r"}`)(w, r)
					} else {
						flowtest.Respond(c.status, `{"error":`+c.refusal+`}`)(w, r)
					}
				})
				credential, err := a.Login(approve)
				if err == nil {
					_, err = a.Refresh(credential)
				}
				return err
			}
			if err := live(c.account); err == nil || !strings.Contains(err.Error(), c.advice) {
				t.Errorf("without the setting: %v, want %q", err, c.advice)
			}
			flowtest.Must(t, live(c.account.With(c.cure)))
		})
	}
}

func TestAScopeInAnArrayKeepsItsCommas(t *testing.T) {
	typed, problems := Provider().Accept(flows.Settings{"scope": `["read,write", "admin"]`})
	flowtest.Must(t, problems.Err())
	a := openWith(t, typed, flowtest.Respond(200, `{"access_token":"t","scope":"read,write admin"}`))
	flowtest.Want(t, "missing", a.MustLogin().Identity.MissingScopes, nil)
	flowtest.Want(t, "scope", flowtest.Form(a.Sent("")[0]).Get("scope"), "read,write admin")
}

func TestADeviceLoginHasPKCEWhereDiscoveryListsIt(t *testing.T) {
	for _, c := range []struct {
		methods, setting string
		want             bool
	}{{`"plain","S256"`, "", true}, {`"plain"`, "", false}, {`"S256"`, "off", false}} {
		synctest.Test(t, func(t *testing.T) {
			server := flowtest.Respond(200, deviceCodes+`,"issuer":"`+tenant+`","access_token":"t","code_challenge_methods_supported":[`+c.methods+`]}`)
			a := openWith(t, flows.Settings{"grant": "device_code", "issuer": tenant, "device_url": "https://id.example/codes", "pkce": c.setting}, server)
			_, err := a.Login(approve)
			flowtest.Must(t, err)
			flowtest.Want(t, "challenge", flowtest.Form(a.Sent("/codes")[0]).Get("code_challenge_method") == "S256", c.want)
			flowtest.Want(t, "verifier", flowtest.Form(a.Sent("/token")[0]).Has("code_verifier"), c.want)
		})
	}
}

// withSettings opens the issuer's account again with some changes, and with this issuer in its document.
func (i *issuer) withSettings(t *testing.T, changes flows.Settings, documented string) {
	settings := i.Settings.With(changes)
	i.Account = flowtest.Open(t, Provider(), settings, flowtest.Env(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.URL.Path == "/keys":
			i.keys(w, r)
		case r.URL.Path == "/token":
			flowtest.Respond(200, `{"access_token":"t","id_token":"`+i.idToken(t)+`"}`)(w, r)
		case r.URL.String() == settings["discovery_url"], settings["discovery_url"] == "" && strings.HasSuffix(r.URL.Path, openIDDocument):
			flowtest.Respond(200, `{"issuer":"`+documented+`","jwks_uri":"https://id.example/keys"}`)(w, r)
		default:
			http.NotFound(w, r)
		}
	}))
}

func TestAnOptionalNonceMayBeMissingButNotWrong(t *testing.T) {
	i := newIssuer(t, tenant)
	i.changes = claims{"nonce": nil}
	_, err := i.Login(i.approve)
	flowtest.WantError(t, err, flows.Failed, "nonce=optional")
	i.withSettings(t, flows.Settings{"nonce": "optional"}, tenant)
	i.mustLogin(t)
	i.changes = claims{"nonce": "another"}
	_, err = i.Login(i.approve)
	flowtest.WantError(t, err, flows.Failed, "its nonce is not this login's")
}

func TestTheIssuerMayBeElsewhereOrForManyTenants(t *testing.T) {
	const many, common, one, two = "https://id.example/{tenantid}/v2.0", "https://id.example/common/v2.0", "https://id.example/1/v2.0", "https://id.example/2/v2.0"
	const elsewhere = "https://inside.example/document"
	for _, c := range []struct{ issuer, discovery, documented, iss, tid, failure string }{
		{common, "", many, one, "1", ""},
		{many, elsewhere, many, one, "1", ""},
		{common, "", many, one, "2", "issuer or audience is wrong"},
		{common, "", many, "https://id.example//v2.0", "", "names no tenant"},
		{common, "", many, many, "", "issuer or audience is wrong"},
		{one, elsewhere, many, one, "1", ""},
		{one, elsewhere, many, two, "2", "issuer or audience is wrong"},
		{"https://other.example/common/v2.0", "", many, one, "1", "is not the issuer"},
		{one, elsewhere, one, one, "", ""},
		{"", elsewhere, one, one, "", ""},
		{"", elsewhere, one, two, "", "issuer or audience is wrong"},
		{two, elsewhere, one, one, "", "is not the issuer"},
	} {
		i := newIssuer(t, tenant)
		i.changes = claims{"iss": c.iss, "tid": c.tid}
		i.withSettings(t, flows.Settings{"issuer": c.issuer, "discovery_url": c.discovery}, c.documented)
		if _, err := i.Login(i.approve); (err == nil) != (c.failure == "") || !strings.Contains(fmt.Sprint(err), c.failure) {
			t.Errorf("%+v: %v", c, err)
		}
		if i.key.Key = newECKey(t, elliptic.P256()); c.failure == "" {
			_, err := i.Login(i.approve)
			flowtest.WantError(t, err, flows.Failed, "none of the issuer's keys signed it")
		}
	}
}

func TestAnAssertionNamesTheCertificateBesideAnEncryptedKey(t *testing.T) {
	var text string
	for _, name := range []string{"pkcs8", "certificate"} {
		data, err := os.ReadFile("../internal/keyfile/testdata/" + name + ".pem")
		flowtest.Must(t, err)
		text += string(data)
	}
	settings := flows.Settings{"client_auth": "private_key_jwt", "private_key": text, "private_key_password": "open sesame", "key_id": "k"}
	a := openWith(t, settings, issuing)
	a.MustLogin()
	token, err := jwt.ParseSigned(flowtest.Form(a.Sent("")[0]).Get("client_assertion"), []jose.SignatureAlgorithm{jose.RS256})
	flowtest.Must(t, err)
	flowtest.Want(t, "key ID", token.Headers[0].KeyID, "k")
	flowtest.Want(t, "thumbprints, as OpenSSL computes them", token.Headers[0].ExtraHeaders,
		map[jose.HeaderKey]any{"typ": "JWT", "x5t": "lYNoVB8wtMQtpfFmEmAhT2DNStE", "x5t#S256": "yW3jMLNbrvJnu4FhBsU5f__G7hLI696vPuuzCFQTWgw"})

	_, err = openWith(t, settings.With(flows.Settings{"private_key_password": "wrong"}), nil).Login(nil)
	flowtest.WantError(t, err, flows.Invalid, "private_key_password does not open")
}

func TestTheClaimsOfAJWTGrant(t *testing.T) {
	key := flowtest.PEM(t, flowtest.RSAKey())
	google := fmt.Sprintf(`{"type":"service_account","private_key_id":"k1","private_key":%q,"client_email":"robot@example.com","token_uri":"https://g.example/token"}`, key)
	for _, c := range []struct {
		settings     flows.Settings
		claims, form string
	}{
		{flows.Settings{"private_key": google}, `k1 {"aud":"https://g.example/token","iss":"robot@example.com","scope":"a b"}`, ""},
		{
			flows.Settings{"private_key": google, "jwt_claims": "sub=ada@example.com"},
			`k1 {"aud":"https://g.example/token","iss":"robot@example.com","scope":"a b","sub":"ada@example.com"}`, "",
		},
		{
			flows.Settings{"private_key": key, "client_id": "app", "token_url": "https://id.example/token", "jwt_claims": "sub=007\naud=x\naud=y\nadmin=true\nnote=\"},\n"},
			` {"admin":true,"aud":["x","y"],"iss":"app","note":"\"},","sub":"007"}`, "client_id=app&scope=a+b",
		},
	} {
		a := flowtest.Open(t, Provider(), c.settings.With(flows.Settings{"grant": "jwt_bearer", "scope": "a b"}), flowtest.Env(issuing))
		a.MustLogin()
		form := flowtest.Form(a.Sent("")[0])
		token, err := jwt.ParseSigned(form.Get("assertion"), []jose.SignatureAlgorithm{jose.RS256})
		flowtest.Must(t, err)
		var got flows.Object
		flowtest.Must(t, token.Claims(flowtest.RSAKey().Public(), &got))
		flowtest.Want(t, "lifetime", got.Time("exp").Sub(got.Time("iat")), 3*time.Minute)
		flowtest.Want(t, "grant", form.Get("grant_type"), "urn:ietf:params:oauth:grant-type:jwt-bearer")
		for _, name := range []string{"exp", "iat", "jti", "assertion", "grant_type"} {
			delete(got, name)
			delete(form, name)
		}
		text, _ := json.Marshal(got)
		flowtest.Want(t, "claims", token.Headers[0].KeyID+" "+string(text), c.claims)
		flowtest.Want(t, "form", form.Encode(), c.form)
	}
}

func TestTheOtherFieldsOfTheReplyAndTheCallbackAreKept(t *testing.T) {
	body := `{"access_token":"t","renew":"r","ttl":60,"instance_url":"https://eu1.example/","signature":"c2ln","subject":"x","team":{"name":"Blue","bot_token":"xoxb"}}`
	a := openWith(t, inBrowserByHand.With(flows.Settings{"api_url_path": "instance_url", "refresh_token_path": "renew", "expires_in_path": "ttl"}),
		func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) })
	c, err := a.Login(func(ctx context.Context, page string) (string, error) {
		landing, err := approve(ctx, page)
		return landing + "&realmId=9130357766211806&api_key=k", err
	})
	flowtest.Must(t, err)
	flowtest.Want(t, "under other names", fmt.Sprint(c.RefreshToken, " ", c.Lifetime()), "r 1m0s")
	body = `{"access_token":"t","team":{"name":"Red"}}`
	c, err = a.Refresh(c)
	flowtest.Must(t, err)
	flowtest.Want(t, "API", c.API, "https://eu1.example")
	flowtest.Want(t, "fields", c.Memo, map[string]string{
		"instance_url": "https://eu1.example/", "realmId": "9130357766211806", "team.name": "Red",
		"signature": flows.Masked, "team.bot_token": flows.Masked, "api_key": flows.Masked,
	})
	c, err = a.Login(approve)
	flowtest.Must(t, err)
	flowtest.WantText(t, c.Identity.Notice, "api_url_path")
}

func TestAPushedLoginLeavesOnlyAReferenceInTheBrowser(t *testing.T) {
	server := flowtest.Respond(201, `{"request_uri":"urn:x","access_token":"t"}`)
	a := openWith(t, inBrowserByHand.With(flows.Settings{"par_url": "https://id.example/par", "dpop": "true"}), server)
	_, err := a.Login(func(_ context.Context, page string) (string, error) {
		flowtest.Want(t, "page", flowtest.Query(page), url.Values{"client_id": {"app"}, "request_uri": {"urn:x"}})
		pushed := a.Sent("/par")[0]
		flowtest.WantText(t, pushed.Body+pushed.HeaderValue("Authorization"), "code_challenge=", "dpop_jkt=", "Basic ")
		return "?code=c&state=" + flowtest.Form(pushed).Get("state"), nil
	})
	flowtest.Must(t, err)
}

func TestAServerThatAlwaysWantsAnotherNonceIsAskedTwice(t *testing.T) {
	a := openWith(t, flows.Settings{"dpop": "true"}, flowtest.Respond(400, `{"error":"use_dpop_nonce"}`, "DPoP-Nonce", "n"))
	_, err := a.Refresh(flows.Credential{RefreshToken: "r"})
	flowtest.WantError(t, err, flows.Failed, "use_dpop_nonce")
	flowtest.Want(t, "requests", len(a.Sent("")), 2)
}

func TestATokenThatWasNotBoundIsSentAsBearer(t *testing.T) {
	a := openWith(t, flows.Settings{"dpop": "true"}, flowtest.Respond(200, `{"access_token":"t","token_type":"Bearer"}`))
	c := a.MustLogin()
	signature, err := a.Flow.Sign(c, flows.Get("https://api.example"))
	flowtest.Must(t, err)
	flowtest.Want(t, "header", flows.HeaderLines(signature.Header), "Authorization: Bearer t")
	flowtest.WantText(t, c.Identity.Notice, "ignored DPoP")
}

func BenchmarkSignWithDPoP(b *testing.B) {
	a := flowtest.Open(b, Provider(), byHand.With(flows.Settings{"dpop": "true"}), flowtest.Env(issuing))
	c, req := a.MustLogin(), flows.Get("https://api.example/orders")
	for b.Loop() {
		_, err := a.Flow.Sign(c, req)
		flowtest.Must(b, err)
	}
}
