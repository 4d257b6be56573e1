package handover

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestOpenAPI3(t *testing.T) {
	const api = "https://eu.depot.example.com/v2"
	bundle := mustRead(t, sample(t, "openapi.yaml"), Options{})
	wantAccounts(t, bundle, map[string]flows.Settings{
		"depot-partner": {
			"label": "Dépôt / partner", "grant": "client_credentials", "token_url": "https://eu.depot.example.com/oauth/token",
			"client_id": "?", "client_secret": "?", "scope": "reports\n", "api_url": api,
		},
		"depot": {
			"label": "Dépôt", "login_url": api + "/sessions", "login_body": `{"email":"{username}","password":"{password}"}`,
			"username": "?{{email}}", "password": "?{{password}}", "token_path": "result.accessToken", "api_url": api,
		},
	})
	wantDoubts(t, bundle)
	wantSkips(t, bundle, "other: it is described in another file")
}

func TestSwagger2(t *testing.T) {
	const api = "https://depot.example.com/v1"
	wantAccounts(t, mustRead(t, sample(t, "swagger.json"), Options{}), map[string]flows.Settings{
		"depot": {"label": "Dépôt", "token_header": "X-Depot-Key: {token}", "api_url": api},
		"depot-person": {
			"label": "Dépôt / person", "authorize_url": "https://login.example.com/authorize", "token_url": "https://login.example.com/token",
			"client_id": "?", "client_secret": "?", "scope": "crates\n", "api_url": api,
		},
		"depot-plain": {"label": "Dépôt / plain", "username": "?", "api_url": api},
	})
}

func TestOpenAPISchemes(t *testing.T) {
	const form = "application/x-www-form-urlencoded: {schema: {properties: {username: {}, password: {}}}}"
	const login = "paths: {/a: {get: {}}, /token: {post: {requestBody: {content: {" + form + "}}}}}"
	for _, c := range []struct {
		scheme, more, provider string
		want                   flows.Settings
	}{
		{"{type: http, scheme: Digest}", "", "basic", flows.Settings{"scheme": "digest", "api_url": "?{{host}}"}},
		{"{type: apiKey, in: query, name: k}", "servers: [{url: /v3}]", "apikey", flows.Settings{"token_query": "k", "api_url": "?{{host}}/v3"}},
		{"{type: apiKey, in: header, name: Authorization, description: 'Write Bearer first'}", "", "apikey", flows.Settings{"token_header": ""}},
		{"{type: apiKey, in: cookie, name: sid}", login, "session", flows.Settings{"cookies": "true"}},
		{"{type: oauth2, flows: {password: {tokenUrl: token}}}", login, "session", flows.Settings{"login_url": "?{{host}}/token", "login_format": "form"}},
		{"{type: openIdConnect, openIdConnectUrl: /oidc}", "", "oauth2", flows.Settings{"discovery_url": "?{{host}}/oidc"}},
		{"{type: openIdConnect, openIdConnectUrl: 'https://example.com/oidc'}", "", "oauth2", flows.Settings{
			"discovery_url": "https://example.com/oidc", "token_url": "",
		}},
	} {
		t.Run(c.scheme, func(t *testing.T) {
			text := "openapi: 3.0.0\nsecurity: [{s: []}]\ncomponents: {securitySchemes: {s: " + c.scheme + "}}\n" + c.more
			wantOne(t, mustRead(t, text, Options{}), c.provider, c.want)
		})
	}
}

func TestABasicSchemeIsDoubtedIfItsOperationsAskForABearerToken(t *testing.T) {
	describing := func(header string) Bundle {
		return mustRead(t, openAPIHead+"components: {securitySchemes: {s: {type: http, scheme: basic}}}\n"+
			"paths: {/a: {get: {parameters: [{in: header, name: Authorization, description: "+header+"}]}}}", Options{})
	}
	wantDoubts(t, describing("Bearer and your token"), "also ask for a bearer token")
	wantOne(t, describing("Your name and password"), "basic", flows.Settings{"api_url": "https://api.example.com"})
}

const openAPIHead = "openapi: 3.0.0\nservers: [{url: 'https://api.example.com'}]\nsecurity: [{s: []}]\n"

func withLoginPath(item string) string {
	return openAPIHead + "components: {securitySchemes: {s: {type: http, scheme: bearer}}}\npaths: {/a: {get: {}}, /login: {" + item + "}}"
}

func TestALoginAmongOpenAPIOperations(t *testing.T) {
	const (
		body = "requestBody: {content: {application/json: {schema: {properties: {user: {}, password: {}}}}}}"
		own  = "servers: [{url: 'https://id.example.com/'}]"
	)
	elsewhere := flows.Settings{"login_url": "https://id.example.com/login", "api_url": "https://api.example.com"}
	sent := flows.Settings{"login_body": `{"password":"{password}","user":"{username}"}`}
	for name, c := range map[string]struct {
		item string
		want flows.Settings
	}{
		"its own server":       {"post: {security: [], " + own + ", " + body + "}", elsewhere},
		"its path's server":    {own + ", post: {security: [], " + body + "}", elsewhere},
		"a charset":            {"post: {" + strings.Replace(body, "json", "json;charset=utf-8", 1) + "}", sent},
		"an optional password": {"post: {" + strings.Replace(body, "properties", "required: [user], properties", 1) + "}", sent},
		"its path's header": {
			"parameters: [{in: header, name: X-Tenant, required: true}], post: {" + body + "}",
			flows.Settings{"login_headers": "?X-Tenant: {{X-Tenant}}\n"},
		},
		"a GET": {
			"get: {security: [], parameters: [{in: query, name: user, required: true}, {in: query, name: password, required: true}]}",
			flows.Settings{"login_method": "GET", "login_body": "user={username}&password={password}"},
		},
	} {
		t.Run(name, func(t *testing.T) { wantOne(t, mustRead(t, withLoginPath(c.item), Options{}), "session", c.want) })
	}
}

func TestAReferenceThatIsNotFollowedIsNamed(t *testing.T) {
	for want, text := range map[string]string{
		"paths: it is described in another file":      openAPIHead + "paths: {$ref: paths.yaml}",
		"components: it is described in another file": openAPIHead + "components: {$ref: parts.yaml}",
		"schemes: it is described in another file":    openAPIHead + "components: {securitySchemes: {$ref: schemes.yaml}}",
		"s: its $ref leads to nothing":                openAPIHead + "components: {securitySchemes: {s: {$ref: '#/none'}}}",
		"or in a circle":                              openAPIHead + "components: {securitySchemes: {s: {$ref: '#/components/securitySchemes/s'}}}",
		"its body is in another file":                 withLoginPath("post: {requestBody: {$ref: login.yaml}}"),
	} {
		t.Run(want, func(t *testing.T) { wantSkips(t, mustRead(t, text, Options{}), want) })
	}
}

func TestABearerSchemeBesideOAuthIsAnAccountOfItsOwn(t *testing.T) {
	wantNames(t, mustRead(t, `openapi: 3.0.0
components:
  securitySchemes:
    app: {type: oauth2, flows: {clientCredentials: {tokenUrl: "https://example.com/token"}}}
    personal: {type: http, scheme: bearer}
`, Options{}), "api-app", "api")
}

func TestAnHTTPFileTakesItsEnvironments(t *testing.T) {
	dir := folderWith(t, map[string]string{
		"depot.http":                   sample(t, "depot.http"),
		"http-client.env.json":         "{\n// ours\n" + `"test": {"host": "https://test.example.com"}, "live": {"host": "https://example.com"},}`,
		"http-client.private.env.json": `{"test": {"PASSWORD": "hunter2"}}`,
	})
	path, private := filepath.Join(dir, "depot.http"), filepath.Join(dir, "http-client.private.env.json")
	in := func(name, host, password string) flows.Settings {
		return flows.Settings{
			"label": "depot (" + name + ")", "login_url": host + "/v2/enter", "login_body": `{"user":"{username}","password":"{password}"}`,
			"username": "clerk", "password": password, "token_path": "result.jwt", "token_header": "Authorization: Token {token}", "api_url": host + "/v2",
		}
	}
	for environment, password := range map[string]string{"": "?{{PASSWORD}}", private: "hunter2"} {
		wantAccounts(t, mustReadFile(t, path, Options{Environment: environment}), map[string]flows.Settings{
			"depot-live": in("live", "https://example.com", "?{{PASSWORD}}"), "depot-test": in("test", "https://test.example.com", password),
		})
	}
	if _, err := ReadFile(private, Options{}); flows.AsError(err).Remedy != flows.GiveEnvironment {
		t.Errorf("an environment by itself: %v", err)
	}
}

func TestAnHTTPFileSaysWhereItsValuesComeFrom(t *testing.T) {
	dir := folderWith(t, map[string]string{
		"a.http":                       "@v=1\n###\nPOST {{host}}/{{v}}/login\n\nuser=u&password=hunter2&site={{site}}\n###\n@v=2",
		"http-client.env.json":         `{"test": {"host": "https://example.com"}}`,
		"http-client.private.env.json": `{"test": {"site": "hunter3"}}`,
	})
	bundle := mustReadFile(t, filepath.Join(dir, "a.http"), Options{Environment: filepath.Join(dir, "http-client.private.env.json")})
	wantOne(t, bundle, "session", flows.Settings{"login_body": "?user={username}&password={password}&site={{site}}"})
	if !slices.Equal(bundle.SecretVariables, []string{"site"}) {
		t.Errorf("the secret variables are %q", bundle.SecretVariables)
	}
	for _, want := range []string{"the variables in http-client.env.json", "the last value of v"} {
		if got := fmt.Sprint(bundle.Evidence); !strings.Contains(got, want) {
			t.Errorf("got %s, want %q", got, want)
		}
	}
}

func TestTheWaysOfHTTPFiles(t *testing.T) {
	const login = "POST https://example.com/login\n\nuser=u&\npassword=hunter2\n"
	for _, c := range []struct {
		text, provider string
		want           flows.Settings
	}{
		{login + "\n> {%\n client.global.set('t', response.body.data.id)\n%}\n###\nhttps://example.com/a\nX-Token: {{t}}", "session", flows.Settings{
			"token_path": "data.id", "token_header": "X-Token: {token}", "password": "hunter2",
		}},
		{"# @name a\n" + login + "###\nGET https://example.com/a\nAuthorization: Bearer {{a.response.headers.X-Id}}", "session", flows.Settings{
			"token_path": "header:X-Id",
		}},
		{"GET https://example.com/a\n\n" + login + "\nGET https://example.com/b\nX-Token: {{t}}", "session", flows.Settings{
			"password": "hunter2", "token_header": "X-Token: {token}",
		}},
		{"GET /a\nHost: example.com\nAuthorization: Basic u hunter2", "basic", flows.Settings{"password": "hunter2", "api_url": "https://example.com"}},
		{"GET https://example.com/a\nAuthorization: Basic u:hunter2", "basic", flows.Settings{"username": "u", "password": "hunter2"}},
		{"GET https://example.com/a\nAuthorization: AWS AKIA1 hunter2 region:r service:s", "aws", flows.Settings{"region": "r", "service": "s"}},
	} {
		t.Run(c.provider, func(t *testing.T) { wantOne(t, mustRead(t, c.text, Options{}), c.provider, c.want) })
	}
	wantSkips(t, mustRead(t, "POST https://example.com/login\n\n< ./login.json", Options{}), "its body is in another file")
}

func TestClientFiles(t *testing.T) {
	google, keycloak := sample(t, "google.json"), sample(t, "keycloak.json")
	for i, c := range []struct {
		text string
		want flows.Settings
	}{
		{google, flows.Settings{
			"client_id": "4711.apps.example.com", "client_secret": "hunter2", "authorize_url": "https://accounts.example.com/o/oauth2/auth",
			"token_url": "https://oauth2.example.com/token", "redirect_uri": "http://localhost:8400/back", "scope": "?",
		}},
		{strings.Replace(google, `"web"`, `"installed"`, 1), flows.Settings{"redirect_uri": flows.DefaultRedirect}},
		{`{"type": "service_account", "client_id": "1", "token_uri": "https://example.com/token"}`, flows.Settings{"grant": "jwt_bearer"}},
		{keycloak, flows.Settings{
			"issuer": "https://login.example.com/auth/realms/depot", "grant": "client_credentials", "client_id": "stocktaking",
			"client_secret": "hunter2", "token_url": "",
		}},
		{strings.Replace(keycloak, `"credentials": {"secret": "hunter2"}`, `"public-client": true`, 1), flows.Settings{"grant": "", "scope": "openid\n"}},
		{`{"realm": "", "auth-server-url": "https://example.com", "resource": "a"}`, flows.Settings{"issuer": "?https://example.com/realms/{{realm}}"}},
		{`{"realm": "r", "auth-server-url": "/auth", "resource": "a"}`, flows.Settings{"issuer": "?{{host}}/auth/realms/r"}},
		{strings.Replace(keycloak, "hunter2", "${env.SECRET}", 1), flows.Settings{"client_secret": "?{{SECRET}}"}},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) { wantOne(t, mustRead(t, c.text, Options{}), "oauth2", c.want) })
	}
}

// BenchmarkTenTimesTheRequests shows that time and memory grow as the file does.
func BenchmarkTenTimesTheRequests(b *testing.B) {
	for _, format := range []struct {
		name string
		file func(requests int) string
	}{
		{"Postman", func(n int) string {
			item := requestItem("Order %[1]d", "https://example.com/%[2]d", `"header": [{"key": "Authorization", "value": "Bearer {{token}}"}]`)
			return postman(items(repeated(n, item+",") + posting("Sign in", signIn, credentials, keepsToken)))
		}},
		{"OpenAPI", func(n int) string {
			const path = "  /o%d: {post: {summary: Order %d, requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/O'}}}}}}\n"
			return "openapi: 3.0.0\nsecurity: [{s: []}]\npaths:\n" + repeated(n, path) +
				"components: {securitySchemes: {s: {type: http, scheme: bearer}}, schemas: {O: {properties: {a: {}, b: {}}}}}"
		}},
		{"http", func(n int) string {
			const request = "### Order %d\nGET https://example.com/%d\nAuthorization: Bearer {{in.response.body.token}}\n"
			return "# @name in\nPOST " + signIn + "\n\n" + credentials + "\n" + repeated(n, request)
		}},
	} {
		for _, requests := range []int{1000, 10_000} {
			data := []byte(format.file(requests))
			b.Run(fmt.Sprint(format.name, "/", requests), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if bundle, err := Read("in", data, Options{}); err != nil || len(bundle.Accounts) != 1 {
						b.Fatal(len(bundle.Accounts), err)
					}
				}
			})
		}
	}
}
