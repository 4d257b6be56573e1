package accounts

import (
	"encoding/pem"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func (w *world) warningsWith(changes flows.Settings) string {
	w.t.Helper()
	settings := flows.Settings{"grant": "password", "token_url": nowhere, "client_id": "c", "username": "u", "password": "p"}
	name := ProposeName("account", must(w.Names()))
	ok(w.t, w.Add(w.ctx, Definition{Name: name, Provider: must(catalog.Find("oauth2")), Settings: settings.With(changes)}))
	return strings.Join(w.expect(name, SignedOut).Warnings, "\n")
}

func TestWhatCouldBeMeantIsKeptWithAWarning(t *testing.T) {
	t.Parallel()
	w := offlineWorld(t)
	for _, c := range []struct{ key, value, want string }{
		{"client_id", "'hunter2'", "client_id is in quotes"},
		{"client_secret", `"hunter2"`, "client_secret is in quotes"},
		{"client_secret", "C:/Program Files/Git/hunter2==", "MSYS_NO_PATHCONV"},
		{"password", "“hunter2”", "password is in quotes"},
		{"password", "hunter2 ", "password has a space at one end"},
		{"password", "hunter2\u200b3", "invisible character"},
		{"password", "hunter2\nsecond line", "a line break"},
		{"client_secret", "{{hunter2}}", "client_secret seems to have a placeholder"},
		{"scope", "api://<hunter2>/.default", "scope seems to have a placeholder"},
		{"api_headers", "x-api-key: {client_id}:hunter2hunter2", "such as {client_secret}"},
		{"token_params", "subject_token=hunter2hunter2", "token_params seems to have a secret"},
		{"token_params", "on_behalf_of=eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.hunter2", "token_params seems to have a secret"},
		{"token_params", `audience="hunter2"`, "token_params is in quotes"},
	} {
		warnings := w.warningsWith(flows.Settings{c.key: c.value})
		says(t, warnings, c.want)
		equal(t, "the warning quotes the value", strings.Contains(warnings, "hunter2"), false)
	}
	says(t, w.warningsWith(flows.Settings{"client_secret": "hunter2hunter2", "api_headers": "X-App: c:hunter2hunter2"}), "a secret")
	equal(t, "warnings", w.warningsWith(flows.Settings{
		"api_headers": "x-api-key: {client_id}:{token}", "authorize_params": "want_refresh_token=true",
		"label": `"Test"`, "client_id": "“c”", "password": "it's <a> \"so\r\n", "scope": `["a", "b"]`, "token_params": "a=1&b=2",
		"check_url": nowhere + "/?query=%7Bme%7D",
	}), "")
}

func TestASessionsOwnPlaceholdersEarnNoWarning(t *testing.T) {
	t.Parallel()
	w := offlineWorld(t)
	ok(t, w.Add(w.ctx, Definition{Name: "site", Provider: must(catalog.Find("session")), Settings: flows.Settings{
		"login_url": nowhere, "prepare_url": nowhere, "logout_url": nowhere + "/sessions/{reply:r.id}", "login_format": "xml",
		"login_body": `<in check="{field:csrf}"><password>{password}</password></in>`, "api_headers": "X-Csrf-Token: {cookie:csrf}",
		"refresh_url": nowhere, "refresh_headers": "Authorization: Bearer {refresh_token}", "api_query": "site={header:X-Site}",
	}}))
	equal(t, "warnings", strings.Join(w.expect("site", SignedOut).Warnings, "\n"), "")
}

func TestCertificateFilesAreTriedWhenTheyAreSet(t *testing.T) {
	t.Parallel()
	w, folder := offlineWorld(t), t.TempDir()
	server := httptest.NewTLSServer(nil)
	server.Close()
	file := func(name, text string) string {
		ok(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
		return filepath.Join(folder, name)
	}
	cert := file("indented.pem", "  "+strings.ReplaceAll(string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})), "\n", "\n  "))
	key := file("one-line.pem", strings.ReplaceAll(flowtest.PEM(t, server.TLS.Certificates[0].PrivateKey), "\n", " "))
	for want, settings := range map[string]flows.Settings{
		"ca_file cannot be read":            {"ca_file": filepath.Join(folder, "missing.pem")},
		"is not a file":                     {"client_cert_file": folder},
		"ca_file has no certificate":        {"ca_file": key},
		"client_key_file cannot be read":    {"client_cert_file": cert, "client_key_file": "missing.pem"},
		"and its key are not a usable pair": {"client_cert_file": cert},
	} {
		says(t, w.warningsWith(settings), want)
	}
	equal(t, "warnings", w.warningsWith(flows.Settings{"ca_file": cert, "client_cert_file": cert, "client_key_file": key}), "")
}

func TestStoredValuesThatWouldNowBeTidiedKeepTheirLogin(t *testing.T) {
	t.Parallel()
	w := offlineWorld(t)
	w.write("old", `provider = "oauth2"
grant = "password"
token_url = "https://nowhere.invalid/%7Btenant%7D/token"
client_id = "“c\u200bd”"
username = "u"
scope = ["[\"a\"", "\"b\"]"]
token_params = ["audience=x&resource=y"]
api_url = "https://https//nowhere.invalid"
`)
	ok(t, w.store.PrepareFor(w.ctx, "old"))
	ok(t, w.store.Write(store.Update{Name: "old", Record: account.Record{Secrets: flows.Settings{"password": "p\r"}, Login: &account.Login{
		ID: "1", Provider: "oauth2", Credential: flows.Credential{Token: "issued"},
		IssuedFor: flows.Settings{"grant": "password", "username": "u", "token_url": nowhere + "/%7Btenant%7D/token", "client_id": "“c\u200bd”", "scope": "[\"a\"\n\"b\"]\n"},
	}}}))
	ok(t, w.Set(w.ctx, "old", flows.Settings{"label": "Still here"}))

	equal(t, "token", w.token("old"), "issued")
	settings := must(w.Exportable(w.ctx, "old")).Settings
	equal(t, "password", settings["password"], "p\r")
	equal(t, "token_params", settings["token_params"], "audience=x&resource=y\n")
	says(t, strings.Join(w.expect("old", Ready).Warnings, "\n"), "token_url seems to have a placeholder", "client_id has a line end, curly quotes",
		"scope has brackets", "token_params has brackets, quotes or several items", "api_url starts with https:// or http:// twice", "password has a line end")
}
