package exchange

import (
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

const (
	publicClient = "[accounts.a]\nprovider = 'oauth2'\nclient_id = 'app'\nissuer = 'https://id.invalid'\n"
	plainExport  = publicClient + "# Secrets left out of a: client_secret\n"
)

func TestASecretThatAnExportLeftOutIsMissingUntilItIsAnswered(t *testing.T) {
	w := newWorld(t)
	form := w.imports(pasted(plainExport))[0]
	w.must(w.fills(form, nil)) // an empty field does not say that there is none
	if a := w.account("a"); a.Status != accounts.Invalid || !slices.Equal(a.MissingSecrets, []string{"client_secret"}) {
		t.Errorf("it is %s and lacks %v", a.Status, a.MissingSecrets)
	}
	err := w.Manager.Login(t.Context(), "a", accounts.LoginOptions{NoBrowser: true})
	if flows.KindOf(err) != flows.Invalid || !strings.Contains(err.Error(), "client_secret") {
		t.Errorf("the login ended with: %v", err)
	}
	w.must(w.fills(form, map[string]string{"client_secret": "hunter2"}))
	if a := w.account("a"); a.Status != accounts.SignedOut || len(w.imports(pasted(plainExport))) > 0 {
		t.Errorf("it is %s, or the secret was asked for again", a.Status)
	}
}

func TestThatThereIsNoSecretHoldsUntilTheClientIsAnother(t *testing.T) {
	w := newWorld(t)
	form := w.imports(pasted(plainExport))[0]
	w.must(form.Submit(t.Context(), w.Manager, Answers{form.Questions[0]: ""}))
	if a := w.account("a"); a.Status != accounts.SignedOut || len(w.imports(pasted(plainExport))) > 0 {
		t.Errorf("it is %s, or the secret was asked for again", a.Status)
	}
	if forms := w.imports(pasted(strings.Replace(plainExport, "'app'", "'other'", 1))); len(forms) != 1 {
		t.Error("the other client's secret was not asked for")
	}
}

func TestWhichSecretsAFileLacks(t *testing.T) {
	const (
		heading = "# TokenTray accounts. Drop this file on the TokenTray window, or run: tokenctl import FILE\n"
		session = "[accounts.a]\nprovider = 'session'\nlogin_url = 'https://api.invalid/login'\nusername = 'ada'\n"
		oauth1  = "[accounts.a]\nprovider = 'oauth1'\nclient_id = 'app'\nclient_secret = 's'\n"
		proxy   = "proxy = 'http://ada@proxy.invalid:8080'\n"
		machine = publicClient + "grant = 'client_credentials'\n"
	)
	w := newWorld(t)
	for text, want := range map[string]string{
		session + "# Secrets left out of a: password, proxy_password, client_key_password\n": "password proxy_password client_key_password",

		oauth1 + "# Tokens never travel, and are left out of a: token, token_secret\n": "token token_secret",
		oauth1 + "api_headers = ['X-Copy: {token}']\n":                                 "",

		publicClient:      "",
		heading + machine: "",
		machine:           "client_secret",
		session + proxy:   "password proxy_password",

		publicClient + "api_headers = ['X-Key: {client_secret}']\n": "client_secret",
		publicClient + "client_cert_file = 'me.PFX'\n":              "", // such a file may have no password
	} {
		if got := strings.Join(w.plan(pasted(text)).Items[0].MissingSecrets, " "); got != want {
			t.Errorf("got %q, want %q for:\n%s", got, want, text)
		}
	}
}
