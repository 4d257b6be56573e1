package oauth2

import (
	"cmp"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

const (
	tenant       = "https://id.example/tenant"
	openIDPath   = "/tenant/.well-known/openid-configuration"
	rfc8414Path  = "/.well-known/oauth-authorization-server/tenant"
	withEndpoint = `","token_endpoint":"https://id.example/token"}`
)

func discovering(t *testing.T, changes flows.Settings, path string, document http.HandlerFunc) *flowtest.Account {
	mux := http.NewServeMux()
	mux.Handle("GET "+path, document)
	mux.Handle("POST /{endpoint}", issuing)
	discovered := byHand.With(flows.Settings{"token_url": "", "issuer": tenant})
	return flowtest.Open(t, Provider(), discovered.With(changes), flowtest.Env(mux.ServeHTTP))
}

func TestTheDocumentIsFoundHoweverTheIssuerIsSpelled(t *testing.T) {
	for name, c := range map[string]struct{ typed, path, named string }{
		"as it is":                        {},
		"with a slash typed":              {typed: tenant + "/"},
		"with a slash named":              {named: tenant + "/"},
		"with its default port":           {typed: "https://ID.example:443/tenant", named: "https://ID.example:443/tenant"},
		"as the document's address":       {typed: "https://id.example" + openIDPath},
		"where RFC 8414 has it":           {path: rfc8414Path},
		"as RFC 8414's address":           {typed: "https://id.example" + rfc8414Path, path: rfc8414Path},
		"with RFC 8414's name at the end": {typed: tenant + "/.well-known/oauth-authorization-server", path: "/tenant/.well-known/oauth-authorization-server"},
	} {
		t.Run(name, func(t *testing.T) {
			document := flowtest.Respond(200, `{"issuer":"`+cmp.Or(c.named, tenant)+withEndpoint)
			a := discovering(t, flows.Settings{"issuer": cmp.Or(c.typed, tenant)}, cmp.Or(c.path, openIDPath), document)
			flowtest.Want(t, "token", a.MustLogin().Token, "t")
		})
	}
}

// Django OAuth Toolkit 1.7 answers 404 without the slash, and does not redirect.
func TestADocumentIsFoundWhoseAddressEndsInASlash(t *testing.T) {
	for _, typed := range []string{tenant, "https://id.example" + openIDPath + "/"} {
		mux := http.NewServeMux()
		mux.Handle(openIDPath, http.NotFoundHandler())
		mux.Handle(openIDPath+"/", flowtest.Respond(200, `{"issuer":"`+tenant+withEndpoint))
		mux.Handle("/token", issuing)
		a := openWith(t, flows.Settings{"token_url": "", "issuer": typed}, mux.ServeHTTP)
		flowtest.Want(t, typed, a.MustLogin().Token, "t")
	}
}

// Azure B2C has a document for each policy, and names the tenant by its ID.
func TestAQueryInTheIssuerGoesWithTheLookUp(t *testing.T) {
	for _, typed := range []string{tenant + "?p=B2C_1_login", tenant + "/?p=B2C_1_login", "https://id.example" + openIDPath + "?p=B2C_1_login"} {
		a := discovering(t, flows.Settings{"issuer": typed}, openIDPath, flowtest.Respond(200, `{"issuer":"https://id.example/775527ff/v2.0/`+withEndpoint))
		a.MustLogin()
		flowtest.Want(t, typed, a.Sent("")[0].URL, "https://id.example"+openIDPath+"?p=B2C_1_login")

		_, err := discovering(t, flows.Settings{"issuer": typed}, openIDPath, flowtest.Respond(200, `{"issuer":"https://other.example`+withEndpoint)).Login(nil)
		flowtest.WantError(t, err, flows.Invalid, "is not the issuer")
	}
}

func TestDiscoveryGoesOnWhenTheFirstAddressHasNoDocument(t *testing.T) {
	for name, c := range map[string]struct {
		first    http.HandlerFunc
		document string
	}{
		"Nextcloud's redirect": {flowtest.Respond(301, "", "Location", "/index.php"+openIDPath), "/index.php" + openIDPath},
		"a redirect elsewhere": {flowtest.Respond(302, "", "Location", "https://other.example/"), rfc8414Path},
		"a redirect to itself": {flowtest.Respond(302, "", "Location", openIDPath), rfc8414Path},
		"a 401":                {flowtest.Respond(401, `{"error":"unauthorized"}`), rfc8414Path},
		"a web page":           {flowtest.Respond(200, "<html>App</html>"), rfc8414Path},
		"other JSON":           {flowtest.Respond(200, `{"hello":1}`), rfc8414Path},
	} {
		t.Run(name, func(t *testing.T) {
			mux := http.NewServeMux()
			mux.Handle(openIDPath, c.first)
			mux.Handle(c.document, flowtest.Respond(200, `{"issuer":"`+tenant+withEndpoint))
			mux.Handle("/token", issuing)
			a := openWith(t, flows.Settings{"token_url": "", "issuer": tenant}, mux.ServeHTTP)
			flowtest.Want(t, "token", a.MustLogin().Token, "t")
			flowtest.Want(t, "requests elsewhere", len(a.Sent("other.example")), 0)
		})
	}
}

func TestTheSecretGoesInTheBodyWhereDiscoveryListsOnlyThat(t *testing.T) {
	for _, c := range []struct {
		setting, supported string
		inBody             bool
	}{
		{"", `["client_secret_post","private_key_jwt"]`, true},
		{"", `["client_secret_post","client_secret_basic"]`, false},
		{"", `null`, false},
		{"basic", `["client_secret_post"]`, false},
	} {
		document := flowtest.Respond(200, `{"token_endpoint_auth_methods_supported":`+c.supported+`,"issuer":"`+tenant+withEndpoint)
		a := discovering(t, flows.Settings{"client_auth": c.setting}, openIDPath, document)
		a.MustLogin()
		sent := a.Sent("/token")[0]
		flowtest.Want(t, c.setting+c.supported, []bool{strings.Contains(sent.Body, "client_secret=s"), sent.HeaderValue("Authorization") == ""}, []bool{c.inBody, c.inBody})
	}
}

func TestADocumentThatCannotBeTrustedOrUsedGetsNoSecret(t *testing.T) {
	for _, c := range []struct {
		status int
		body   string
		kind   flows.Kind
		words  string
	}{
		{200, `{"issuer":"https://id.example/other` + withEndpoint, flows.Invalid, "is not the issuer"},
		{200, `{"issuer":"` + withEndpoint, flows.Invalid, "is not the issuer"},
		{200, `{"issuer":"` + tenant + `"}`, flows.Invalid, "token_url is not in"},
		{200, `{"issuer":"` + tenant + `","token_endpoint":"http://id.example/token"}`, flows.Invalid, "plain http"},
		{404, "", flows.Invalid, "has no discovery document"},
		{200, "<html>Hotel</html>", flows.Passing, "web page"},
		{503, "", flows.Passing, "busy or down"},
	} {
		a := discovering(t, nil, openIDPath, flowtest.Respond(c.status, c.body))
		_, err := a.Login(nil)
		flowtest.WantError(t, err, c.kind, c.words)
		flowtest.Want(t, "token requests", len(a.Sent("/token")), 0)
	}
}

func TestADiscoveredLoginPageMustBeASafeWebAddress(t *testing.T) {
	for page, words := range map[string]string{"file:///etc/passwd": "authorize_url is not in", "http://id.example/login": "plain http"} {
		document := flowtest.Respond(200, `{"issuer":"`+tenant+`","authorization_endpoint":"`+page+withEndpoint)
		_, err := discovering(t, flows.Settings{"grant": "authorization_code"}, openIDPath, document).Login(nil)
		flowtest.WantError(t, err, flows.Invalid, words)
	}
}

func TestASettingOrAClientCertificateChoosesAnotherEndpoint(t *testing.T) {
	document := flowtest.Respond(200, `{"mtls_endpoint_aliases":{"token_endpoint":"https://mtls.example/token"},"issuer":"`+tenant+withEndpoint)
	for want, changes := range map[string]flows.Settings{
		"https://id.example/token":   nil,
		"https://id.example/mine":    {"token_url": "https://id.example/mine", "client_cert_file": "me.pem"},
		"https://mtls.example/token": {"client_cert_file": "me.pem"},
	} {
		a := discovering(t, changes, openIDPath, document)
		a.MustLogin()
		flowtest.Want(t, "endpoint", a.Sent("")[1].URL, want)
	}
}

func TestTheDocumentIsKeptForHalfADay(t *testing.T) {
	rig := flowtest.Start(t)
	a := rig.Open(Provider(), "oauth2-client", nil)
	for _, want := range []int{1, 1, 2} {
		a.MustLogin()
		flowtest.Want(t, "look-ups", len(a.Sent("/.well-known/")), want)
		rig.Wait(6 * time.Hour)
	}
}
