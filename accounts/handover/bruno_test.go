package handover

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/flows"
)

func mustReadFile(t *testing.T, path string, options Options) Bundle {
	t.Helper()
	bundle, err := ReadFile(path, options)
	if err != nil {
		t.Fatal(err)
	}
	checkPromises(t, bundle)
	return bundle
}

func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "c")
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestEveryFormOfABrunoCollectionGivesTheSameAccount(t *testing.T) {
	for _, path := range []string{"bruno", "bruno/bruno.json", "bruno/collection.bru", "bruno-export.json", "opencollection", "opencollection/opencollection.yml"} {
		t.Run(path, func(t *testing.T) {
			bundle := mustReadFile(t, filepath.Join("testdata", path), Options{})
			wantAccounts(t, bundle, map[string]flows.Settings{"cafe": {
				"label": "Café", "login_url": "https://staging.example.com/api/login", "login_body": `{"email":"{username}","password":"{password}"}`,
				"username": "support@example.com", "password": "?{{password}}", "token_path": "data.jwt", "api_url": "https://staging.example.com/api",
			}})
			wantSkips(t, bundle)
		})
	}
}

const bruOAuth = `auth {
  mode: oauth2
}

auth:oauth2 {
  grant_type: client_credentials
  access_token_url: https://{{host}}/token
  client_id: id
  client_secret: {{process.env.SHOP_SECRET}}
  credentials_placement: basic_auth_header
  token_header_prefix: Token
}

auth:oauth2:additional_params:access_token_req:body {
  audience: orders
  ~unused: 1
}
`

func TestBrunoOAuthInEachEnvironment(t *testing.T) {
	want := flows.Settings{
		"grant": "client_credentials", "client_id": "id", "client_secret": "?{{SHOP_SECRET}}", "client_auth": "basic_raw",
		"token_header": "Authorization: Token {token}", "token_params": "audience=orders\n",
	}
	wantAccounts(t, mustReadFile(t, folderWith(t, map[string]string{
		"collection.bru": strings.ReplaceAll("\uFEFF"+bruOAuth, "\n", "\r\n"), ".env": "SHOP_SECRET=hunter2", "node_modules/a.bru": "broken",
		"environments/Live.bru": "vars {\n  host: example.com\n}\n", "environments/Test.bru": "vars {\n  host: test.example.com\n}\n",
	}), Options{}), map[string]flows.Settings{
		"c-live": want.With(flows.Settings{"label": "c (Live)", "token_url": "https://example.com/token"}),
		"c-test": want.With(flows.Settings{"label": "c (Test)", "token_url": "https://test.example.com/token"}),
	})
}

func TestOpenCollectionOAuth(t *testing.T) {
	wantAccounts(t, mustRead(t, `opencollection: 1.0.0
info: {name: C}
request:
  auth:
    type: oauth2
    flow: resource_owner_password_credentials
    accessTokenUrl: https://example.com/token
    credentials: {clientId: id, placement: body}
    resourceOwner: {username: u, password: hunter2}
    tokenConfig: {placement: {query: t}}
`, Options{}), map[string]flows.Settings{"c": {
		"label": "C", "grant": "password", "token_url": "https://example.com/token", "client_id": "id", "client_auth": "post",
		"username": "u", "password": "hunter2", "token_query": "t",
	}})
}

const bruLogin = "post {\n  url: {{host}}/login\n  body: json\n}\n\nbody:json {\n  {\"user\": \"u\", \"password\": \"hunter2\"}\n}\n"

func TestOneBadFileDoesNotRefuseAFolder(t *testing.T) {
	bundle := mustReadFile(t, folderWith(t, map[string]string{
		"b.bru": "meta {\n}\n\nget {\n  url: hunter2", "bruno.json": "{", "login.bru": bruLogin, "environments/Bad.bru": "vars {",
	}), Options{})
	wantNames(t, bundle, "c")
	wantSkips(t, bundle, "b.bru: line 4: this is not a whole block", "bruno.json: line 1", "Bad.bru: line 1")
}

func TestACollectionInsideAFolderHasItsOwnEnvironments(t *testing.T) {
	got := settingsByName(mustReadFile(t, folderWith(t, map[string]string{
		"a/bruno.json": `{"name": "A"}`, "a/login.bru": bruLogin, "a/environments/Test.bru": "vars {\n  host: https://a.example.com\n}\n",
		"a/b/bruno.json": `{"name": "B"}`, "a/b/login.bru": bruLogin, "a/b/environments/Test.bru": "vars {\n  host: https://b.example.com\n}\n",
	}), Options{}))
	if len(got) != 2 || got["a"]["login_url"] != "https://a.example.com/login" || got["b"]["login_url"] != "https://b.example.com/login" {
		t.Errorf("got %q", got)
	}
}

func TestAFolderHasTheLimitsOfOneFile(t *testing.T) {
	half := strings.Repeat("\n", source.MaxSlowValues/2+1)
	_, err := ReadFile(folderWith(t, map[string]string{"a.bru": half, "b.bru": half}), Options{})
	if err == nil || !strings.Contains(err.Error(), "limit of 16 MiB or 500000 lines") {
		t.Error(err)
	}
}

const bruWithBareBody = `meta {
  name: Sign in
}

post {
  url: {{host}}/signin
}

body {
  {"email": "u", "password": "hunter2"}
}
`

func brunoWithLogin(t *testing.T, login string, hosts map[string]string) Bundle {
	t.Helper()
	files := map[string]string{"bruno.json": `{"version": "1", "name": "Shop", "type": "collection"}`, "signin.bru": login}
	for name, host := range hosts {
		files["environments/"+name+".bru"] = "vars {\n  host: " + host + "\n}\n"
	}
	return mustReadFile(t, folderWith(t, files), Options{})
}

func TestABruLoginIsReadAsPeopleWriteIt(t *testing.T) {
	for name, login := range map[string]string{
		"a body that names no type":           bruWithBareBody,
		"a zero-width space on the last line": bruWithBareBody + "\u200b\n",
		"a word joiner after each block":      strings.ReplaceAll(bruWithBareBody, "\n}", "\n}\u2060"),
		"a byte-order mark before a block":    strings.Replace(bruWithBareBody, "post {", "\ufeffpost {", 1),
	} {
		t.Run(name, func(t *testing.T) {
			bundle := brunoWithLogin(t, login, map[string]string{"live": "https://api.example.com"})
			wantOne(t, bundle, "session", flows.Settings{"login_url": signIn, "login_body": `{"email":"{username}","password":"{password}"}`})
			wantSkips(t, bundle)
		})
	}
}

func TestALoginThatFailsInOneEnvironmentIsSkippedWithItsName(t *testing.T) {
	bundle := brunoWithLogin(t, bruWithBareBody, map[string]string{"live": "https://api.example.com", "old": "ftp://api.example.com"})
	wantNames(t, bundle, "shop-live")
	wantSkips(t, bundle, "Sign in (old): login_url")
}

func TestQuotationMarksAroundACredentialArePointedOut(t *testing.T) {
	login := strings.Replace(bruWithBareBody, "hunter2", "{{word}}", 1) + "\nvars:pre-request {\n  word: \"hunter2\"\n}\n"
	bundle := brunoWithLogin(t, login, map[string]string{"live": "https://api.example.com"})
	wantOne(t, bundle, "session", flows.Settings{"password": `"hunter2"`})
	if assumed := strings.Join(bundle.Evidence["shop"].Assumed, "\n"); !strings.Contains(assumed, "quotation marks around password") {
		t.Errorf("assumed %q", assumed)
	}
}
