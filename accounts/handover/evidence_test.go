package handover

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

func withoutDoubtful(bundle Bundle) Bundle {
	isDoubtful := func(d accounts.Definition) bool { return bundle.Evidence[d.Name].Doubt != "" }
	bundle.Accounts = slices.DeleteFunc(slices.Clone(bundle.Accounts), isDoubtful)
	return bundle
}

// wantDoubts wants one doubtful account for each text, in order.
func wantDoubts(t *testing.T, bundle Bundle, want ...string) {
	t.Helper()
	var got []string
	for _, d := range bundle.Accounts {
		if doubt := bundle.Evidence[d.Name].Doubt; doubt != "" {
			got = append(got, doubt)
		}
	}
	if !slices.EqualFunc(got, want, strings.Contains) {
		t.Errorf("got the doubts %q, want %q", got, want)
	}
}

// wantOne wants one account without a doubt, which has these settings among others. An empty one must be absent.
func wantOne(t *testing.T, bundle Bundle, provider string, want flows.Settings) {
	t.Helper()
	sure := withoutDoubtful(bundle)
	if len(sure.Accounts) != 1 || sure.Accounts[0].Provider.Name != provider {
		t.Fatalf("got %q, want one %s account; skipped %q", settingsByName(sure), provider, bundle.Skipped)
	}
	got := settingsByName(sure)[sure.Accounts[0].Name]
	for key, value := range want {
		if got[key] != value {
			t.Errorf("%s is %q, want %q", key, got[key], value)
		}
	}
	if evidence := fmt.Sprint(bundle.Evidence); strings.Contains(evidence, "hunter2") {
		t.Errorf("a secret is in %s", evidence)
	}
}

const (
	credentials = `{"email": "u", "password": "hunter2"}`
	keepsToken  = "pm.environment.set('token', pm.response.json().token)"
	signIn      = "https://api.example.com/signin"
)

func collectionOf(list ...string) string { return postman(items(list...)) }

func TestALoginIsSentAsTheFileSendsIt(t *testing.T) {
	bearer := sending("Authorization", "Bearer {{token}}")
	login := func(body string) string { return collectionOf(posting("Sign in", signIn, body, keepsToken), bearer) }
	for name, c := range map[string]struct {
		file string
		want flows.Settings
	}{
		"no word on where the token is": {
			collectionOf(posting("Sign in", signIn, credentials, ""), bearer), flows.Settings{"token_path": "", "cookies": ""},
		},
		"Bearer before a placeholder": {
			collectionOf(posting("Sign in", signIn, credentials, ""), sending("Authorization", "Bearer TOKEN_GOES_HERE")),
			flows.Settings{"token_header": ""},
		},
		"a header of the API's own": {
			collectionOf(posting("Sign in", signIn, credentials, keepsToken), sending("X-Depot", "{{token}}")),
			flows.Settings{"token_header": "X-Depot: {token}"},
		},
		"a kept key that a GET sends back": {
			collectionOf(posting("Sign in", signIn, credentials, "pm.globals.set('key', pm.response.json().me.key)"),
				requestItem("Me", signIn+"?api_key={{key}}", "")),
			flows.Settings{"token_path": "me.key", "token_query": "api_key"},
		},
		"cookies": {
			collectionOf(posting("Sign in", signIn, credentials, ""), requestItem("Stock", "https://api.example.com/stock", "")),
			flows.Settings{"cookies": "true", "token_path": ""},
		},
		"an empty password in a vendor's grant": {
			login("grant_type=realm&client_id=a&username=&password="),
			flows.Settings{"login_body": "grant_type=realm&client_id={client_id}&username={username}&password={password}", "password": "?"},
		},
		"unused OAuth fields": {
			login("grant_type=&username=u&password=hunter2&client_id="),
			flows.Settings{"login_body": "grant_type=&username={username}&password={password}&client_id=", "client_id": ""},
		},
		"GraphQL arguments": {
			login(`{"query": "mutation { enter(user: \"u\", password: \"hunter2\") {token} }"}`),
			flows.Settings{
				"login_body": `{"query":"mutation { enter(user: \"{username}\", password: \"{password}\") {\ntoken\n} }"}`, "password": "hunter2",
			},
		},
		"GraphQL variables": {
			login(`{"query": "mutation($password: String!)", "variables": {"password": "password"}}`),
			flows.Settings{"login_body": `{"query":"mutation($password: String!)","variables":{"password":"{password}"}}`},
		},
		"parameters by position": {
			login(`{"method": "enter", "params": ["u", "hunter2"], "id": "1"}`),
			flows.Settings{"login_body": `{"method":"enter","params":["u","{password}"],"id":"1"}`, "password": "hunter2"},
		},
		"a one-time code": {
			collectionOf(posting("Verify", "https://api.example.com/verify", `{"mobile": "1", "otp": "123456"}`, keepsToken), bearer),
			flows.Settings{"login_body": `{"mobile":"{username}","otp":"{otp}"}`, "password": ""},
		},
		"a code at a long path": {
			collectionOf(posting("Verify", signIn+"/otp/verify", `{"mobile": "1", "otp": "123456"}`, keepsToken), bearer),
			flows.Settings{"login_url": signIn + "/otp/verify"},
		},
		"its refresh": {
			collectionOf(posting("Sign in", signIn, credentials, keepsToken), bearer,
				posting("Renew token", "https://api.example.com/renew", `{"renewal": "{{r}}"}`, keepsToken)),
			flows.Settings{"refresh_url": "https://api.example.com/renew", "refresh_body": `{"renewal":"{refresh_token}"}`},
		},
		"a slash too many": {
			collectionOf(posting("Sign in", "https:///api.example.com/signin", credentials, "")), flows.Settings{"login_url": signIn},
		},
		"a name that only sounds like a failure": {
			collectionOf(posting("Failover login without SSO", signIn, credentials, "")), flows.Settings{"login_url": signIn},
		},
		"Basic beside a body": {
			"curl " + signIn + " -u app:key -d '" + credentials + "'",
			flows.Settings{"login_headers": "Authorization: Basic {client_secret}\n", "client_secret": "YXBwOmtleQ==", "password": "hunter2"},
		},
		"a key in Authorization": {
			"curl " + signIn + " -H 'Authorization: gate-7' -d '" + credentials + "'",
			flows.Settings{"login_headers": "Authorization: {client_secret}\n", "client_secret": "gate-7"},
		},
		"a CSRF header": {
			"curl " + signIn + " -b 'a=b; csrftoken=old' -H 'X-CSRFToken: old' -d '" + credentials + "'",
			flows.Settings{"login_headers": "X-CSRFToken: {cookie:csrftoken}\n", "client_secret": "", "cookies": "true", "prepare_url": signIn},
		},
		"a CSRF field": {
			"curl " + signIn + " -d '_csrf=old&user=u&password=hunter2'",
			flows.Settings{"login_body": "_csrf={field:_csrf}&user={username}&password={password}", "cookies": "true"},
		},
		"the path after jq":      {"curl " + signIn + " -d '" + credentials + "' | jq -r '.result.id'", flows.Settings{"token_path": "result.id"}},
		"joined lines":           {"curl -X POST \\ --url " + signIn + " \\ -d '" + credentials + "'", flows.Settings{"password": "hunter2"}},
		"a curly closing quote":  {"curl " + signIn + " -d '" + credentials + "’", flows.Settings{"password": "hunter2"}},
		"no host":                {"curl /signin -d '" + credentials + "'", flows.Settings{"login_url": "?{{host}}/signin"}},
		"a host called failover": {"curl https://error.failover.example.com/signin -d '" + credentials + "'", flows.Settings{"username": "u"}},
		"a browser's multipart body": {
			"curl " + signIn + ` --data-raw $'--b\r\nContent-Disposition: form-data; name="password"\r\n\r\nhunter2\r\n--b--\r\n'`,
			flows.Settings{"login_body": "password={password}", "password": "hunter2"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			bundle := mustRead(t, c.file, Options{})
			wantOne(t, bundle, "session", c.want)
			wantDoubts(t, bundle)
		})
	}
}

func TestDoubtfulAccountsSayWhy(t *testing.T) {
	bearer := sending("Authorization", "Bearer {{token}}")
	jwt := "eyJhbGciOiJIUzI1NiJ9." + base64.RawURLEncoding.EncodeToString([]byte(`{"iat":1000,"exp":4600}`)) + ".c2ln"
	for want, file := range map[string]string{
		"pasted in from the login": collectionOf(posting("Sign in", signIn, credentials, keepsToken), bearer, sending("Authorization", "Bearer 77ab")),
		"may create a user":        "curl https://api.example.com/v1/members -d '" + credentials + "'",
		"to work only once":        collectionOf(posting("Sign in", signIn, `{"code": "77ab"}`, keepsToken), bearer),
		"one in its address":       collectionOf(posting("Sign in", signIn+"/tulip", "", keepsToken), bearer),
		"a secret in its path":     collectionOf(posting("Enter", signIn+"/u/tulip", `{"device": "d"}`, keepsToken), bearer),
		"without encryption":       "@password=tulip\nPOST https://api.example.com/{{password}}/signin\n\n" + `{"apiKey": "k"}`,
		"in their body": collectionOf(posting("Sign in", signIn, credentials, keepsToken),
			posting("Stock", "https://api.example.com/stock", `{"ticket": "{{token}}"}`, "")),
		"meant to fail":            collectionOf(posting("Wrong password", signIn, credentials, "")),
		"called a login, but":      collectionOf(posting("Sign in", signIn, `{"kto": "u", "heslo": "hunter2"}`, "")),
		"nothing in the file uses": collectionOf(posting("", "https://api.example.com/auth", credentials, ""), posting("", signIn, credentials, "")),
		"soon expires":             collectionOf(sending("Authorization", "Bearer "+jwt)),
	} {
		t.Run(want, func(t *testing.T) { wantDoubts(t, mustRead(t, file, Options{}), want) })
	}
}

func TestEvidenceTellsWhatWasReadFromWhatWasAssumed(t *testing.T) {
	read := mustRead(t, collectionOf(posting("Sign in", signIn, credentials, keepsToken), sending("X-Token", "{{token}}")), Options{}).Evidence["c"]
	want := []string{"the login request “C / Sign in”", "that the reply has the token in token", "that requests send the token in the header X-Token"}
	if !slices.Equal(read.Read, want) || len(read.Assumed) > 0 {
		t.Errorf("got %q", read)
	}
	assumed := mustRead(t, collectionOf(posting("Sign in", signIn, credentials, "")), Options{}).Evidence["c"].Assumed
	if !slices.EqualFunc(assumed, []string{"the first login finds the token", "a bearer token", "the login's server"}, strings.Contains) {
		t.Errorf("got %q", assumed)
	}
}

func TestARefreshAtItsOwnAddressIsNoAccount(t *testing.T) {
	bundle := mustRead(t, collectionOf(
		posting("Token", "https://example.com/token", "grant_type=password&client_id=a&username=u&password=hunter2&totp=123456", ""),
		posting("Again", "https://example.com/again", "grant_type=refresh_token&client_id=a&refresh_token={{r}}", ""),
	), Options{})
	wantOne(t, bundle, "oauth2", flows.Settings{"grant": "password", "token_params": "totp={otp}\n"})
	wantSkips(t, bundle, "C / Again: it refreshes another login")
}

func TestAuthThatNeedsNoLoginBecomesAnAccount(t *testing.T) {
	const orders = "https://api.example.com/orders"
	inPostman := func(kind, fields string) string {
		return postman(fmt.Sprintf(`"auth": {"type": %[1]q, %[1]q: {%s}}, `, kind, fields) + items(requestItem("Orders", orders, "")))
	}
	inInsomnia := func(auth string) string {
		return insomniaHead + "collection: [{url: '" + orders + "', authentication: " + auth + "}]"
	}
	user := flows.Settings{"username": "u", "password": "hunter2", "scheme": "", "api_url": "https://api.example.com"}
	digest := user.With(flows.Settings{"scheme": "digest"})
	aws := flows.Settings{"access_key_id": "AKIA1", "secret_access_key": "hunter2", "region": "eu-west-1", "service": "s3"}
	for i, c := range []struct {
		provider, file string
		want           flows.Settings
	}{
		{"basic", inPostman("basic", `"username": "u", "password": "hunter2"`), user},
		{"basic", collectionOf(sending("Authorization", "Basic dTpodW50ZXIy")), user},
		{"basic", "curl -u u:hunter2 " + orders, user},
		{"basic", inPostman("digest", `"username": "u", "password": "hunter2"`), digest},
		{"basic", inInsomnia("{type: digest, username: u, password: hunter2}"), digest},
		{"basic", "curl --digest -u u:hunter2 " + orders, digest},
		{"apikey", "curl -u key_0123456789abcdefgh: " + orders, flows.Settings{
			"token": "a2V5XzAxMjM0NTY3ODlhYmNkZWZnaDo=", "token_header": "Authorization: Basic {token}",
		}},
		{"aws", inPostman("awsv4", `"accessKey": "AKIA1", "secretKey": "hunter2", "region": "eu-west-1", "service": "s3"`), aws},
		{"aws", inInsomnia("{type: iam, accessKeyId: AKIA1, secretAccessKey: hunter2, region: eu-west-1, service: s3}"), aws},
		{"aws", "curl --aws-sigv4 aws:amz:eu-west-1:s3 -u AKIA1:hunter2 " + orders, aws},
		{"jwt", inPostman("jwt", `"algorithm": "HS384", "secret": "hunter2", "header": "{\"kid\": \"k\"}", "payload": "{\"iss\": \"me\", \"exp\": 5}"`),
			flows.Settings{"algorithm": "HS384", "signing_secret": "hunter2", "key_id": "k", "jwt_claims": "iss=me\n", "private_key": ""}},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) { wantOne(t, mustRead(t, c.file, Options{}), c.provider, c.want) })
	}
}
