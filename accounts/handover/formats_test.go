package handover

import (
	"fmt"
	"path/filepath"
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
