package handover

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

// postman returns a collection called C with these further members.
func postman(members string) string {
	return `{"info": {"name": "C", "schema": "https://schema.getpostman.com/json/collection/v2.1.0/collection.json"}, ` + members + `}`
}

// machineAuth is a working client-credentials auth, whose fields the given ones override.
func machineAuth(fields string) string {
	return `"auth": {"type": "oauth2", "oauth2": {"grant_type": "client_credentials", "accessTokenUrl": "https://example.com/token", ` +
		strings.TrimSuffix(`"clientId": "id", `+fields, ", ") + `}}`
}

func requestItem(name, url, members string) string {
	return fmt.Sprintf(`{"name": %q, "request": {%s}}`, name, strings.TrimSuffix(fmt.Sprintf(`"url": %q, %s`, url, members), ", "))
}

func items(list ...string) string { return `"item": [` + strings.Join(list, ", ") + `]` }

func TestPostmanV21WithItsEnvironment(t *testing.T) {
	bundle := mustRead(t, sample(t, "postman-v2.1.json"), Options{Environment: "testdata/postman-environment.json"})
	wantNames(t, bundle, "cafe-api", "cafe-api-reports", "cafe-api-status")
	bundle.Accounts = bundle.Accounts[:2]
	wantAccounts(t, bundle, map[string]flows.Settings{
		"cafe-api": {
			"label": "Café API", "client_id": "cafe-web", "client_secret": "sample-client-secret", "client_auth": "basic_raw",
			"authorize_url": "https://login.staging.example.com/oauth/authorize", "token_url": "https://login.staging.example.com/oauth/token",
			"scope": "openid\norders:read\n", "authorize_params": "prompt=consent\n", "api_url": "https://api.staging.example.com/v2",
		},
		"cafe-api-reports": {
			"label": "Café API / Reports", "grant": "client_credentials", "client_id": "reports", "client_secret": "sample-reports-secret",
			"client_auth": "post", "token_url": "https://login.staging.example.com/oauth/token", "token_params": "audience=reports\n",
			"api_url": "https://reports.staging.example.com",
		},
	})
	wantSkips(t, bundle,
		"Café API / Old widget: the grant type implicit is not supported",
		"it gets "+flows.DefaultRedirect+"; register that",
		"cafe-api-reports: the extra parameter api_key is left out")
}

func TestPostmanV20(t *testing.T) {
	text := sample(t, "postman-v2.0.json")
	for _, text := range []string{text, `{"collection": ` + text + `}`} {
		wantAccounts(t, mustRead(t, text, Options{}), map[string]flows.Settings{
			"shop": {
				"label": "Shop", "client_id": "ck-4711", "client_secret": "sample-consumer-secret", "signature_method": "HMAC-SHA256",
				"token": "sample-token", "token_secret": "sample-token-secret", "realm": "shop", "api_url": "https://shop.example.com",
			},
			"shop-back-office": {
				"label": "Shop / Back office", "grant": "password", "client_id": "20417", "client_auth": "basic_raw", "username": "ada",
				"password": "sample-password", "token_url": "https://office.example.com/token", "api_url": "https://office.example.com",
			},
		})
	}
}

func TestPostmanEnvironmentMustBeOne(t *testing.T) {
	for text, want := range map[string]string{
		sample(t, "postman-v2.0.json"): "env.json is not a Postman environment",
		"":                             "env.json is not a Postman environment",
		"{\n“values”: []}":             "env.json, line 2: it has curly quotes",
	} {
		_, err := ReadFile("testdata/postman-v2.1.json", Options{Environment: tempFile(t, "env.json", text)})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBlankEnvironmentValueDoesNotFallBackOnTheCollectionsSecret(t *testing.T) {
	environment := tempFile(t, "env.json", `{"environment": {"values": [{"key": "s", "value": ""}]}}`)
	text := postman(machineAuth(`"clientSecret": "{{s}}"`) + `, "variable": [{"key": "s", "value": "hunter2"}]`)
	bundle := mustRead(t, text, Options{Environment: environment})
	if got := settingsByName(bundle)["c"]["client_secret"]; got != "?{{s}}" {
		t.Errorf("got %q", got)
	}
}

func TestPostmanFields(t *testing.T) {
	const browser = `"grant_type": "authorization_code", "authUrl": "https://example.com/login", `
	const variables = `, "variable": [{"key": "hidden", "value": "hunter2", "type": "secret"}, {"key": "appSecret", "value": "hunter2"}]`
	param := func(name, text, sendAs string) string {
		return fmt.Sprintf(`"tokenRequestParams": [{"key": %q, "value": %q, "send_as": %q}]`, name, text, sendAs)
	}
	for name, c := range map[string]struct{ fields, key, want, skip string }{
		"long number as ID":    {`"clientId": 12345678901234567890`, "client_id", "12345678901234567890", ""},
		"key in another case":  {`"SCOPE": "a,b"`, "scope", "a\nb\n", ""},
		"stale field":          {`"username": "{{gone}}", "authUrl": "{{gone}}"`, "username", "", ""},
		"unset scope":          {`"scope": "{{s}}"`, "scope", "?{{s}}", ""},
		"braces in a secret":   {`"clientSecret": "a{{hunter2}}b"`, "client_secret", "?", ""},
		"secret to the vault":  {`"clientSecret": "{{hidden}}"`, "client_secret", "hunter2", ""},
		"secret in a scope":    {`"scope": "{{hidden}}"`, "scope", "?{{hidden}}", ""},
		"own callback":         {browser + `"redirect_uri": "https://app.example.com/cb"`, "redirect_uri", "https://app.example.com/cb", ""},
		"hosted callback":      {browser + `"redirect_uri": "https://oauth.pstmn.io/v1/browser-callback"`, "redirect_uri", "", "register that"},
		"old hosted callback":  {browser + `"redirect_uri": "https://www.getpostman.com/oauth2/callback"`, "redirect_uri", "", "register that"},
		"use browser":          {browser + `"redirect_uri": "https://app.example.com/cb", "useBrowser": true`, "redirect_uri", "", "register that"},
		"local settings":       {browser + `"redirect_uri": "app://cb", "browser": "program", "ca_file": "ca.pem"`, "browser", "", ""},
		"resources by ID":      {`"resource": {"b": "two", "a": "one"}`, "token_params", "resource=one\nresource=two\n", ""},
		"harmless parameter":   {param("token_access_type", "a,b=c", ""), "token_params", "token_access_type=a,b=c\n", ""},
		"parameter in URL":     {param("tenant", "a b", "request_url"), "token_url", "https://example.com/token?tenant=a+b", ""},
		"parameter in header":  {param("X-Tenant", "a", "request_header"), "token_headers", "X-Tenant: a\n", ""},
		"reserved parameter":   {param("client_id", "a", ""), "token_params", "", "sends that one itself"},
		"secret name":          {param("X-Api-Key", "hunter2", ""), "token_params", "", "looks like a secret"},
		"secret variable":      {param("x", "{{hidden}}", ""), "token_params", "?x={{hidden}}\n", ""},
		"secret-named one":     {param("x", "{{appSecret}}", ""), "token_params", "", "looks like a secret"},
		"secret repeated":      {`"clientSecret": "hunter2", ` + param("x", "hunter2", ""), "token_params", "", "looks like a secret"},
		"two lines":            {param("x", "a\nb=c", ""), "token_params", "", "on one line"},
		"secret in a query":    {`"accessTokenUrl": "https://example.com/t?p=1&client_secret=hunter2"`, "token_url", "https://example.com/t?p=1", "query of token_url"},
		"token in the URL":     {`"addTokenTo": "queryParams"`, "token_query", "access_token", ""},
		"other prefix":         {`"headerPrefix": "Token"`, "token_header", "Authorization: Token {token}", ""},
		"commas":               {`"scope": "a,b"`, "scope_separator", "comma", ""},
		"commas and spaces":    {`"scope": "a, b"`, "scope_separator", "", ""},
		"scope in capitals":    {`"scope": "READ_ID"`, "scope", "READ_ID\n", ""},
		"unset host":           {`"accessTokenUrl": "{{login}}/token"`, "token_url", "?{{login}}/token", ""},
		"no token URL":         {`"accessTokenUrl": ""`, "token_url", "?", ""},
		"tenant placeholder":   {`"accessTokenUrl": "https://example.com/{tenant id}/token"`, "token_url", "?https://example.com/{{tenant_id}}/token", ""},
		"host placeholder":     {`"accessTokenUrl": "https://YOUR_DOMAIN/token"`, "token_url", "?https://{{YOUR_DOMAIN}}/token", ""},
		"plain http":           {`"accessTokenUrl": "http://example.com/token"`, "token_url", "?{{example.com}}/token", "uses plain http"},
		"no client":            {`"clientId": "", "accessToken": "hunter2"`, "client_id", "?", ""},
		"client in capitals":   {`"clientId": "CLIENT_ID"`, "client_id", "?", ""},
		"client marked secret": {`"clientId": "{{hidden}}"`, "client_id", "?{{hidden}}", ""},
		"refresh URL":          {`"refreshTokenUrl": "https://example.com/renew"`, "client_id", "id", "refreshes as it logs in"},
	} {
		t.Run(name, func(t *testing.T) {
			bundle := mustRead(t, postman(machineAuth(c.fields)+variables), Options{})
			wantNames(t, bundle, "c")
			if got := settingsByName(bundle)["c"][c.key]; got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
			if c.skip == "" {
				wantSkips(t, bundle)
			} else {
				wantSkips(t, bundle, c.skip)
			}
		})
	}
}

func TestWhatCannotLogInIsSkippedWithTheReason(t *testing.T) {
	for members, want := range map[string]string{
		machineAuth(`"accessTokenUrl": "https://a:hunter2@b/"`):                                       "it has a user name or password in it",
		`"auth": {"type": "oauth1", "oauth1": {"consumerKey": "a", "signatureMethod": "RSA-SHA512"}}`: "the signature method RSA-SHA512 is not supported",
		`"auth": {"type": "ntlm", "ntlm": {"password": "hunter2"}}`:                                   "its auth is ntlm",
		items(requestItem("R", "https://example.com", "")):                                            "it has no login, token or API key",
	} {
		bundle := mustRead(t, postman(members), Options{})
		wantNames(t, bundle)
		wantSkips(t, bundle, want)
	}
}

func TestOAuth1SecretsThatAreOfNoUseAreLeftToFillIn(t *testing.T) {
	bundle := mustRead(t, postman(`"auth": {"type": "oauth1", "oauth1": {"consumerKey": "ck", "signatureMethod": "RSA-SHA1",
		"privateKey": "hunter2", "token": "{{token}}", "tokenSecret": "hunter2"}}`), Options{})
	wantAccounts(t, bundle, map[string]flows.Settings{"c": {"label": "C", "client_id": "ck", "signature_method": "RSA-SHA1", "token": "?{{token}}", "token_secret": "hunter2"}})
	wantSkips(t, bundle, "private_key is left to fill in")
}
