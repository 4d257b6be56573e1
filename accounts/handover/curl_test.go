package handover

import (
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestShellVariablesOfACurlCommandAreBlanks(t *testing.T) {
	want := map[string]flows.Settings{"curl": {
		"label": "curl", "grant": "client_credentials", "token_url": "?https://{{DOMAIN}}/oauth/token", "client_auth": "basic_raw",
		"client_id": "?{{CLIENT_ID}}", "client_secret": "?{{CLIENT_SECRET}}", "scope": "orders:read\norders:write\n", "token_headers": "X-Tenant: café\n",
	}}
	for _, command := range []string{
		sample(t, "login.curl"),
		"curl.exe \"https://${env:DOMAIN}/oauth/token\" `\n -u \"$env:CLIENT_ID`:$env:CLIENT_SECRET\" -H 'X-Tenant: café' `\n -d 'grant_type=client_credentials&scope=orders:read+orders:write'",
		"curl https://%DOMAIN%/oauth/token ^\n -u %CLIENT_ID%:%CLIENT_SECRET% -H \"X-Tenant: café\" ^\n -d \"grant_type=client_credentials&scope=orders:read%20orders:write\"",
	} {
		wantAccounts(t, mustRead(t, command, Options{}), want)
	}
}

// Each command is read as a request in a collection would be, so this covers those too.
func TestARequestBecomesTheAccountThatSendsIt(t *testing.T) {
	const address, post = "https://example.com/token", "curl https://example.com/token "
	client := flows.Settings{"grant": "client_credentials", "token_url": address, "client_id": "id", "client_secret": "hunter2", "client_auth": "post"}
	inBasic := client.With(flows.Settings{"client_auth": "basic_raw"})
	session := flows.Settings{"login_url": address, "api_url": "https://example.com"}
	for name, c := range map[string]struct {
		command string
		want    flows.Settings
		note    string
	}{
		"form":      {post + "-d grant_type=client_credentials -d client_id=id -d client_secret=hunter2", client, ""},
		"multipart": {post + `-F grant_type=client_credentials -F 'client_id="id"' -F client_secret=hunter2`, client, "as an ordinary form"},
		"query":     {"curl -X POST '" + address + "?grant_type=client_credentials&client_id=id&client_secret=hunter2'", client, "sent in the body"},
		"JSON with a comment": {
			post + `-d '{"grant_type": "client_credentials", /* ours */ "client_id": "id", "client_secret": "hunter2", "audience": "a",}'`,
			client.With(flows.Settings{"token_format": "json", "token_params": "audience=a\n"}), "",
		},
		"Basic header":      {post + "-H 'Authorization: Basic aWQ6aHVudGVyMg==' -d grant_type=client_credentials", inBasic, ""},
		"Basic, described":  {post + "-H 'Authorization: Basic <base64 of id:secret>' -d grant_type=client_credentials", inBasic.With(flows.Settings{"client_id": "?", "client_secret": "?"}), ""},
		"dollar in a value": {post + "-u 'id:pa$word' -d grant_type=client_credentials", inBasic.With(flows.Settings{"client_secret": "pa$word"}), ""},
		"client in headers": {
			post + "-H 'X-Client-Id: id' -H 'X-Client-Secret: hunter2' -H 'Cookie: a=b' -d grant_type=client_credentials",
			client.With(flows.Settings{"client_auth": "", "token_headers": "X-Client-Id: {client_id}\nX-Client-Secret: {client_secret}\n"}), "",
		},
		"vendor's grant": {
			post + "-u id:hunter2 -d grant_type=account_credentials -d 'account_id={accountId}'",
			inBasic.With(flows.Settings{"token_params": "?grant_type=account_credentials\naccount_id={{account_id}}\n"}), "",
		},
		"password": {
			post + "-u id:hunter2 -d 'grant_type=password&username=u&password='",
			inBasic.With(flows.Settings{"grant": "password", "username": "u", "password": "?"}), "",
		},
		"code": {
			post + "-u id:hunter2 -d 'grant_type=authorization_code&code=c&code_verifier=v&redirect_uri=https://example.com/back'",
			inBasic.With(flows.Settings{"grant": "", "authorize_url": "?", "redirect_uri": "https://example.com/back"}), "",
		},
		"code, with nothing filled in": {
			post + "-u id:hunter2 -d 'grant_type=authorization_code&code=&redirect_uri='", inBasic.With(flows.Settings{"grant": "", "authorize_url": "?"}), "no callback address",
		},
		"empty parameter":    {post + "-u id:hunter2 -d 'grant_type=client_credentials&audience=&id_token='", inBasic.With(flows.Settings{"token_params": "?audience={{audience}}\n"}), ""},
		"client certificate": {post + "-u id:hunter2 -d grant_type=client_credentials -E me.pem:hunter2", inBasic, "set client_cert_file"},
		"token in the query": {"curl 'https://example.com/orders?token=hunter2'", flows.Settings{"token": "hunter2", "token_query": "token", "api_url": "https://example.com"}, ""},
		"refresh":            {post + "-u id:hunter2 -d 'grant_type=refresh_token&refresh_token=r'", inBasic.With(flows.Settings{"grant": "refresh_token", "refresh_token": "?"}), ""},
		"kept by a script":   {"# Log in\nexport ID=id\nSECRET='hunter2'\nTOKEN=$(" + post + `-u "$ID:$SECRET" -d grant_type=client_credentials | jq -r .access_token)`, inBasic, ""},
		"placeholders":       {post + "-u <client id>:<secret> -d grant_type=client_credentials", inBasic.With(flows.Settings{"client_id": "?", "client_secret": "?"}), ""},
		"no client":          {post + "-d grant_type=client_credentials", client.With(flows.Settings{"client_id": "?", "client_secret": "?", "client_auth": ""}), ""},
		"assertion": {
			post + "-d 'grant_type=client_credentials&client_id=id&client_assertion_type=t&client_assertion=hunter2'",
			client.With(flows.Settings{"client_auth": "private_key_jwt", "client_secret": ""}), "",
		},
		"password without a client": {
			post + "-d 'grant_type=password&username=u&password=hunter2'",
			session.With(flows.Settings{"login_format": "form", "login_body": "grant_type=password&username={username}&password={password}", "username": "u", "password": "hunter2"}), "",
		},
		"GET": {
			"curl '" + address + "?grant_type=client_credential&appid=id&secret=hunter2'",
			session.With(flows.Settings{
				"login_method": "GET", "login_format": "form", "login_body": "grant_type=client_credential&appid={client_id}&secret={client_secret}", "client_id": "id", "client_secret": "hunter2",
			}), "",
		},
		"nested JSON": {
			post + `--json '{"user": {"email": "u", "password": "hunter2"}, "rememberPassword": true, "site": "$SITE"}'`,
			session.With(flows.Settings{
				"login_body": `?{"user":{"email":"{username}","password":"{password}"},"rememberPassword":true,"site":"{{SITE}}"}`, "username": "u", "password": "hunter2",
			}), "",
		},
		"Basic alone": {
			post + "-X POST -u u:hunter2",
			session.With(flows.Settings{"login_headers": "Authorization: Basic {basic}\n", "username": "u", "password": "hunter2"}), "",
		},
		"bearer token": {"curl https://example.com/orders -H 'Authorization: Bearer hunter2'", flows.Settings{"token": "hunter2", "api_url": "https://example.com"}, ""},
		"key in a header": {
			"curl https://example.com/orders -H 'X-Api-Key: YOUR_KEY' -d 'a=b'", flows.Settings{"token": "?", "token_header": "X-Api-Key: {token}", "api_url": "https://example.com"}, "",
		},
		"key in the query": {"curl 'https://example.com/orders?api_key=hunter2'", flows.Settings{"token": "hunter2", "token_query": "api_key", "api_url": "https://example.com"}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			bundle := mustRead(t, c.command, Options{})
			wantAccounts(t, bundle, map[string]flows.Settings{"example-com": c.want.With(flows.Settings{"label": "example.com"})})
			if c.note == "" {
				wantSkips(t, bundle)
			} else {
				wantSkips(t, bundle, c.note)
			}
		})
	}
}

func TestCurlCommandsThatGiveNoAccountSayWhy(t *testing.T) {
	for command, want := range map[string]string{
		"curl 'https://example.com/reset?token=hunter2'":                                                               "no login, token or API key",
		"curl https://example.com/token -d grant_type=urn:ietf:params:oauth:grant-type:jwt-bearer -d id_token=hunter2": "trades a token from another login",
		"curl https://example.com/token -d grant_type=urn:ietf:params:oauth:grant-type:uma-ticket -d audience=shop":    "trades a token from another login",
		"curl https://example.com/orders": "no login, token or API key",
		"curl https://example.com/token -d grant_type=urn:ietf:params:oauth:grant-type:token-exchange -d subject_token=hunter2": "trades a token from another login",
		"curl https://example.com/login -u a:hunter2 -d '<login/>'":                                                             "neither JSON nor a form",
		"curl https://example.com/login -d 'password=hunter2&secret=b&api_key=c'":                                               "more secrets than the two",
	} {
		bundle := mustRead(t, command, Options{})
		wantNames(t, bundle)
		wantSkips(t, bundle, want)
	}
	wantRefusal(t, "curl https://example.com/token -d @body.json", "reads its body from a file")
}
