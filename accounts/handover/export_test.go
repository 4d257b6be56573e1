package handover

import (
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth1"
	"github.com/tokentray/tokentray/flows/oauth2"
)

func withIssuedToken() []accounts.Definition {
	return []accounts.Definition{{Name: "shop", Provider: oauth1.Provider(), Settings: flows.Settings{
		"client_id": "ck", "client_secret": "hunter2", "token": "issued-1", "token_secret": "issued-2", "allow_http": "true",
	}}}
}

func TestExportIsTheFileThatWasRead(t *testing.T) {
	want := sample(t, "team.toml")
	bundle := mustRead(t, want, Options{})
	for _, d := range bundle.Accounts {
		d.Settings["client_secret"] = "hunter2"
	}
	if got := string(Export(bundle.Accounts)); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestIssuedTokensNeverTravel(t *testing.T) {
	for _, withSecrets := range []bool{false, true} {
		text := string(export(withIssuedToken(), withSecrets))
		if strings.Contains(text, "issued-") || strings.Contains(text, "hunter2") != withSecrets {
			t.Errorf("with secrets %v:\n%s", withSecrets, text)
		}
		wantSkips(t, mustRead(t, text, Options{}), "shop: the export left out token and token_secret")
	}
}

func TestOnlyLeftOutSecretsThatNothingElseMarksAreNoted(t *testing.T) {
	text := sample(t, "team.toml")
	wantSkips(t, mustRead(t, text, Options{}), "orders.eu: the export left out client_secret")
	wantSkips(t, mustRead(t, strings.Replace(text, "api_url", "client_secret = 'hunter2'\napi_url", 1), Options{}))
}

func FuzzExportReadsBack(f *testing.F) {
	f.Add("acme.eu", `Zürich "1"`, " pass\\word\r\n\"\"\" ", "a=b,c")
	f.Add("0", "[[[[[[[[[[[[[[[[[[[[", "\n# Secrets left out of 0: client_secret\n", "x=#'")
	f.Fuzz(func(t *testing.T, name, label, password, params string) {
		d, problems := accounts.Definition{Name: name, Provider: oauth2.Provider(), Settings: flows.Settings{
			"label": label, "grant": "password", "client_id": "c", "username": "u", "password": password,
			"token_url": "https://example.com/token", "token_params": params,
		}}.Clean()
		if len(problems) > 0 {
			return // not an account, so never exported
		}
		bundle := mustRead(t, string(export([]accounts.Definition{d}, true)), Options{})
		wantAccounts(t, bundle, map[string]flows.Settings{name: d.Settings})
		wantSkips(t, bundle)
	})
}
