package handover

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func posting(name, url, body, test string) string {
	return fmt.Sprintf(`{"name": %q, "event": [{"listen": "test", "script": {"exec": [%q]}}], "request": {"method": "POST", "url": %q, "body": {"mode": "raw", "raw": %q}}}`,
		name, test, url, body)
}

func sending(header, value string) string {
	return requestItem("Orders", "https://api.example.com/orders", fmt.Sprintf(`"header": [{"key": %q, "value": %q}, {"key": "X-Version", "value": "2"}]`, header, value))
}

func TestSmallCollections(t *testing.T) {
	client := flows.Settings{
		"label": "Shop", "grant": "client_credentials", "client_id": "shop-client", "client_secret": "invented-secret", "client_auth": "basic_raw",
		"token_url": "https://login.example.com/token", "api_url": "https://api.example.com",
	}
	public := client.With(flows.Settings{"label": "Shop / Orders", "client_secret": ""})
	for file, want := range map[string]map[string]flows.Settings{
		"token-request.json":         {"shop": client.With(flows.Settings{"client_auth": "post", "scope": "orders\n"})},
		"api-url-is-login-host.json": {"shop-get-token": client.With(flows.Settings{"label": "Shop / Get token"})},
		"client-id-empty.json":       {"shop": client.With(flows.Settings{"client_id": "?{{client_id}}", "client_secret": "?{{client_secret}}"})},
		"flow-style.yaml":            {"shop-orders": public},
		"insomnia-v3.json":           {"shop-orders": public},
		"placeholders.json":          {"shop": {"label": "Shop", "client_id": "?", "client_secret": "?", "api_url": "https://api.example.com"}},
		"oauth1-in-query.json": {
			"shop": {"label": "Shop", "client_id": "shop-key", "client_secret": "invented-secret", "placement": "query", "api_url": "https://api.example.com"},
		},
	} {
		t.Run(file, func(t *testing.T) { wantAccounts(t, mustRead(t, sample(t, file), Options{}), want) })
	}
}

func TestVariablesMarkedSecretNeedConsentOutsideTheVault(t *testing.T) {
	for allowed, want := range map[bool]string{false: "?{{client_id}}", true: "shop-client"} {
		bundle := mustRead(t, sample(t, "client-id-empty.json"), Options{Environment: "testdata/secret-typed.env.json", AllowSecretVariables: allowed})
		if got := settingsByName(bundle)["shop"]; got["client_id"] != want || got["client_secret"] != "invented-secret" || !slices.Equal(bundle.SecretVariables, []string{"client_id"}) {
			t.Errorf("got %q and %q", got, bundle.SecretVariables)
		}
	}
}

func TestLoginRefreshAndLoginPageMakeOneAccount(t *testing.T) {
	bundle := mustRead(t, postman(items(
		posting("Refresh", "{{host}}/token", "grant_type=refresh_token&client_id={{id}}&refresh_token={{r}}", "pm.environment.set('t', pm.response.json().access_token)"),
		requestItem("Authorize", "{{host}}/authorize?response_type=code&client_id={{id}}&scope=a%20b&state=x&prompt=consent&redirect_uri=http://localhost:8400/", ""),
		posting("Token", "{{host}}/token", "grant_type=authorization_code&client_id={{id}}&code={{code}}", ""),
		posting("Token with a wrong code", "{{host}}/token", "grant_type=authorization_code&client_id=other&code=x", ""),
		sending("Authorization", "Zoho-oauthtoken {{t}}"), sending("Authorization", "Zoho-oauthtoken {{t}}"),
	)), Options{})
	wantAccounts(t, bundle, map[string]flows.Settings{"c": {
		"label": "C", "client_id": "?{{id}}", "client_auth": "post", "token_url": "?{{host}}/token", "authorize_url": "?{{host}}/authorize",
		"scope": "a\nb\n", "authorize_params": "prompt=consent\n", "redirect_uri": "http://localhost:8400/",
		"token_header": "Authorization: Zoho-oauthtoken {token}", "api_url": "https://api.example.com", "api_headers": "X-Version: 2\n",
	}})
	wantSkips(t, bundle, "C / Token with a wrong code: its name says that it is meant to fail")
}

func TestTheRequestWhoseReplyOthersSendIsTheLogin(t *testing.T) {
	const keeps = "const { session } = pm.response.json(); pm.globals.set('sid', session.id)"
	bundle := mustRead(t, postman(items(
		posting("Register", "https://example.com/register", `{"email": "new", "password": "hunter2"}`, keeps),
		posting("Start", "https://example.com/start", `{"email": "u", "password": "hunter2"}`, keeps),
		posting("Web login", "https://example.com/web/login", `{"email": "u", "password": "hunter2"}`, ""),
		sending("X-Session", "{{sid}}"),
	)), Options{})
	wantAccounts(t, withoutDoubtful(bundle), map[string]flows.Settings{"c": {
		"label": "C", "login_url": "https://example.com/start", "login_body": `{"email":"{username}","password":"{password}"}`, "username": "u", "password": "hunter2",
		"token_path": "session.id", "token_header": "X-Session: {token}", "api_url": "https://api.example.com",
	}})
	wantDoubts(t, bundle, "nothing in the file uses a token from it")
}

func TestASecretUnderAnUnknownNameGoesToTheVault(t *testing.T) {
	bundle := mustRead(t, postman(items(
		posting("Login", "https://example.com/login", `{"kto": "u", "heslo": "hunter2"}`, "pm.globals.set('t', 'Bearer ' + pm.response.json().t)"),
		sending("Authorization", "{{t}}"),
	)), Options{})
	if got := settingsByName(bundle)["c"]; got["login_body"] != `{"kto":"u","heslo":"{password}"}` || got["password"] != "hunter2" || got["token_header"] != "" {
		t.Errorf("got %q", got)
	}
}

func TestInsomniasResponseTagNamesTheLogin(t *testing.T) {
	bundle := mustRead(t, insomniaHead+`collection:
- {name: Enter, meta: {id: req_1}, method: POST, url: "https://example.com/enter", body: {text: '{"login": "u", "password": "hunter2"}'}}
- {name: Orders, url: "https://example.com/orders", authentication: {type: bearer, token: "{{ _.token }}"}}
environments: {data: {token: "{% response 'body', 'req_1', 'b64::JC5kYXRhLnRva2Vu::46b', 'never', 60 %}"}}
`, Options{})
	if got := settingsByName(bundle)["c"]; len(bundle.Accounts) != 1 || got["token_path"] != "data.token" {
		t.Errorf("got %q", settingsByName(bundle))
	}
}

func TestASavedReplyShowsWhereTheTokenIs(t *testing.T) {
	login := strings.TrimSuffix(posting("Login", "https://example.com/login", "user=u&password=hunter2", ""), "}") +
		`, "response": [{"body": "{\"result\": {\"refreshToken\": \"a\", \"accessToken\": \"b\"}}"}]}`
	bundle := mustRead(t, postman(items(login, sending("Authorization", "Bearer eyJpasted"))), Options{})
	if got := settingsByName(bundle)["c"]; len(bundle.Accounts) != 1 || got["token_path"] != "result.accessToken" {
		t.Errorf("got %q", settingsByName(bundle))
	}
}

func TestKeysAndFixedTokens(t *testing.T) {
	for auth, want := range map[string]flows.Settings{
		`"bearer", "bearer": {"token": "hunter2"}`:                            {"token": "hunter2"},
		`"bearer", "bearer": {"token": "{{pat}}"}`:                            {"token": "?{{pat}}"},
		`"oauth2", "oauth2": {"accessToken": "{{t}}"}`:                        {"token": "?{{t}}"},
		`"apikey", "apikey": {"key": "X-Key", "value": "hunter2"}`:            {"token": "hunter2", "token_header": "X-Key: {token}"},
		`"apikey", "apikey": {"key": "Authorization", "value": "SSWS {{k}}"}`: {"token": "?{{k}}", "token_header": "Authorization: SSWS {token}"},
		`"apikey", "apikey": {"key": "k", "value": "hunter2", "in": "query"}`: {"token": "hunter2", "token_query": "k"},
	} {
		bundle := mustRead(t, postman(`"auth": {"type": `+auth+`}, `+items(requestItem("A", "https://example.com/a", ""), requestItem("B", "https://example.com/b", ""))), Options{})
		wantAccounts(t, bundle, map[string]flows.Settings{"c": want.With(flows.Settings{"label": "C", "api_url": "https://example.com"})})
	}
}

func TestATokenFetchedInAScriptIsNamedAsSkipped(t *testing.T) {
	bundle := mustRead(t, postman(`"event": [{"listen": "prerequest", "script": {"exec": ["pm.sendRequest(login, (_, r) => pm.globals.set('token', r.json().token))"]}}], `+
		items(sending("Authorization", "Bearer {{token}}"))), Options{})
	wantNames(t, bundle)
	wantSkips(t, bundle, "C: it fetches a token in a script")
}

func TestAccountsThatTheFirstReleaseImportedKeepTheirNames(t *testing.T) {
	bundle := mustRead(t, postman(items(
		requestItem("A", "", machineAuth(`"clientId": "{{unset}}"`)), requestItem("B", "", machineAuth(`"clientId": "{{unset}}"`)),
		requestItem("C", "", machineAuth("")), requestItem("D", "", machineAuth(`"headerPrefix": "Token"`)),
		sending("X-Api-Key", "hunter2"),
	)), Options{})
	wantNames(t, bundle, "c-a", "c", "c-orders")
}

func TestBlanksSurviveAnExport(t *testing.T) {
	bundle := mustRead(t, sample(t, "login.curl"), Options{})
	wantAccounts(t, mustRead(t, string(Export(bundle.Accounts)), Options{}), settingsByName(bundle))
}

func TestAnExportCannotLeaveJustAnythingToFillIn(t *testing.T) {
	const account = "provider = 'oauth2'\nclient_id = 'a'\nissuer = 'https://example.com'\n"
	wantRefusal(t, account+"fill_in.browser = 'program {{x}}'", "line 4: browser cannot be left to fill in")
	for _, key := range []string{"gateway", "gateway_origins", "proxy", "allow_http"} {
		wantRefusal(t, account+"fill_in."+key+" = ''", key+" cannot be left to fill in")
	}
	wantRefusal(t, account+"fill_in.client_secret = 'hunter2{{x}}'", "can only be one variable")
	wantRefusal(t, account+"fill_in = 'hunter2'", "is not a table")
}

func TestAnOpaqueTokenBesideALoginThatKeepsNoneWasPastedFromIt(t *testing.T) {
	bundle := mustRead(t, postman(items(
		posting("Token", "https://example.com/token", "grant_type=client_credentials&client_id=id", ""), sending("X-Access-Token", "hunter2"),
	)), Options{})
	wantAccounts(t, withoutDoubtful(bundle), map[string]flows.Settings{"c": {
		"label": "C", "grant": "client_credentials", "client_id": "id", "client_auth": "post", "token_url": "https://example.com/token",
		"token_header": "X-Access-Token: {token}", "api_url": "https://api.example.com",
	}})
	wantDoubts(t, bundle, "its token seems to be pasted in")
}

func TestAVariableCalledAPIKeyIsAKeyAlsoInAuthorization(t *testing.T) {
	login := strings.Replace(posting("Login", "https://example.com/login", "user=u&password=hunter2", ""),
		`"method"`, `"header": [{"key": "Authorization", "value": "{{api_key}}"}], "method"`, 1)
	got := settingsByName(mustRead(t, postman(items(login, sending("Authorization", "{{api_key}}"))), Options{}))
	if got["c-orders"]["token"] != "?{{api_key}}" || got["c-login"]["client_secret"] != "?{{api_key}}" || got["c-login"]["login_headers"] != "Authorization: {client_secret}\n" {
		t.Errorf("got %q", got)
	}
}

func TestATokenMayFollowTheWordBasic(t *testing.T) {
	bundle := mustRead(t, postman(items(posting("Logon", "https://example.com/logon", "user=u&password=hunter2", ""), sending("Authorization", "basic {{TOKEN}}"))), Options{})
	if got := settingsByName(bundle)["c"]; got["token_header"] != "Authorization: basic {token}" {
		t.Errorf("got %q", got)
	}
}

func TestASavedReplyMayHaveTheTokenInAHeader(t *testing.T) {
	login := strings.TrimSuffix(posting("Login", "https://example.com/login", "user=u&password=hunter2", ""), "}") +
		`, "response": [{"header": [{"key": "Set-Cookie", "value": "a"}, {"key": "X-Refresh-Token", "value": "b"}, {"key": "X-Token", "value": "c"}]}]}`
	if got := settingsByName(mustRead(t, postman(items(login)), Options{}))["c"]; got["token_path"] != "header:X-Token" {
		t.Errorf("got %q", got)
	}
}

func TestALoginThatAScriptSignsIsSkipped(t *testing.T) {
	login := strings.Replace(posting("Login", "https://example.com/login", "secret=hunter2&proof={{proof}}", ""),
		`"event": [`, `"event": [{"listen": "prerequest", "script": {"exec": ["pm.globals.set('proof', CryptoJS.HmacSHA256(now, key))"]}}, `, 1)
	bundle := mustRead(t, postman(items(login)), Options{})
	wantNames(t, bundle)
	wantSkips(t, bundle, "it sends proof, which its script computes")
}

func TestABodyThatWasCopiedFromATokenRequestMakesNoLogin(t *testing.T) {
	wantNames(t, mustRead(t, postman(items(posting("Me", "https://example.com/userinfo", "grant_type=password&password=hunter2", ""))), Options{}))
	const body = `"body": {"mode": "urlencoded", "urlencoded": [{"key": "grant_type", "value": "password"}, {"key": "password", "value": "hunter2"}]}`
	wantNames(t, mustRead(t, postman(items(requestItem("Me", "https://example.com/me", body))), Options{}))
}

func TestLoginsInOneFolderAreToldApartByTheirNames(t *testing.T) {
	wantNames(t, mustRead(t, postman(items(`{"name": "All of the many ways in which to get an access token", `+items(
		posting("As a machine", "https://example.com/token", "grant_type=client_credentials&client_id=id", ""),
		posting("As a person", "https://example.com/token", "grant_type=password&client_id=id&username=&password=", ""),
	)+"}")), Options{}), "c-as-a-machine", "c-as-a-person")
}

func TestATokenThatIsSentElsewhereThanTheLoginsIsAKey(t *testing.T) {
	wantNames(t, mustRead(t, postman(items(
		posting("Login", "https://example.com/login", "user=u&password=hunter2", "pm.globals.set('t', pm.response.json().token)"),
		sending("Authorization", "Bearer {{t}}"), sending("Authorization", "Bearer {{pasted}}"), sending("Admin-Token", "{{admin}}"),
	)), Options{}), "c-login", "c-orders")
}

func TestThisComputerIsReachedByHTTPWhateverItsPort(t *testing.T) {
	bundle := mustRead(t, postman(items(posting("Login", "localhost:{{port}}/login", "user=u&password=hunter2", ""))), Options{})
	if got := settingsByName(bundle)["c"]; got["login_url"] != "?http://localhost:{{port}}/login" {
		t.Errorf("got %q", got)
	}
}
