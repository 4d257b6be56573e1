package exchange

import (
	"errors"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/demo"
	"github.com/tokentray/tokentray/internal/sandbox"
)

type world struct {
	demo.Demo
	t   *testing.T
	dir string
}

func newWorld(t *testing.T) world {
	t.Helper()
	box, err := sandbox.Start(sandbox.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(box.Close)
	dir := t.TempDir()
	return world{demo.Demo{Sandbox: box, Manager: accounts.New(accounts.Options{Dir: dir, Keyring: &vault.MemoryKeyring{}})}, t, dir}
}

func (w world) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func file(name string) Source   { return Source{Path: filepath.Join("testdata", name)} }
func pasted(text string) Source { return Source{Path: "the text", Text: []byte(text)} }

func (w world) plan(source Source) Plan {
	w.t.Helper()
	bundle, err := source.Read()
	w.must(err)
	plan, err := NewPlan(w.t.Context(), w.Manager, bundle)
	w.must(err)
	return plan
}

func (w world) imports(source Source) []Form {
	w.t.Helper()
	forms, err := w.plan(source).Apply(w.t.Context(), w.Manager, accounts.ImportOptions{Replace: true})
	w.must(err)
	return forms
}

func (w world) fills(form Form, values map[string]string) error {
	return form.Submit(w.t.Context(), w.Manager, form.Typed(func(q *Question) string { return values[q.Name] }))
}

func (w world) account(name string) accounts.Account {
	w.t.Helper()
	a, err := w.Manager.Account(w.t.Context(), name)
	w.must(err)
	return a
}

func (w world) wantUnchanged(source Source) {
	w.t.Helper()
	for _, item := range w.plan(source).Chosen() {
		w.t.Errorf("importing again would leave %s %s: %q", item.Name, item.Effect, item.Changed)
	}
}

func TestAnAccountFromEachKindOfSourceWorksOnceItIsFilledIn(t *testing.T) {
	for source, c := range map[string]struct {
		standIn, probe string
		blanks         map[string]string // the stand-in's setting that answers each; "" for its address
	}{
		"postman-token-request.json": {"oauth2-client", "/me", map[string]string{"host": "", "id": "client_id", "secret": "client_secret"}},
		"postman-code.json":          {"oauth2", "/me", map[string]string{"host": "", "id": "client_id", "client_secret": "client_secret", "back": "redirect_uri"}},
		"postman-oauth1.json":        {"oauth1-issued", "/me", map[string]string{"host": "", "client_id": "client_id", "client_secret": "client_secret", "t": "token", "ts": "token_secret"}},
		"postman-key.json":           {"apikey", "/forecast", map[string]string{"host": "", "key": "token"}},
		"postman-session.json":       {"session", "/me", map[string]string{"host": "", "email": "username", "password": "password"}},
		"insomnia-session.yaml":      {"session", "/me", map[string]string{"host": "", "email": "username", "password": "password"}},
		"bruno":                      {"oauth2-password", "/me", map[string]string{"host": "", "id": "client_id", "secret": "client_secret", "user": "username", "pass": "password"}},
		"bruno-export.json":          {"oauth2-device", "/me", map[string]string{"host": "", "id": "client_id", "secret": "client_secret"}},
		"client.curl":                {"oauth2-client", "", map[string]string{"HOST": "", "CLIENT_ID": "client_id", "CLIENT_SECRET": "client_secret"}},
	} {
		t.Run(source, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t)
			standIn, forms := w.Sandbox.Account(c.standIn), w.imports(file(source))
			if len(forms) != 1 || len(forms[0].Accounts) != 1 {
				t.Fatalf("got the forms %v", forms)
			}
			name, values := forms[0].Accounts[0], map[string]string{}
			for _, q := range forms[0].Questions {
				if values[q.Name] = standIn.Settings[c.blanks[q.Name]]; c.blanks[q.Name] == "" {
					values[q.Name] = flows.Host(standIn.Probe)
				}
			}
			if asked := slices.Sorted(maps.Keys(values)); !slices.Equal(asked, slices.Sorted(maps.Keys(c.blanks))) {
				t.Fatalf("it asks for %q", asked)
			}
			w.wantUnchanged(file(source))
			w.must(w.fills(forms[0], values))
			w.must(w.Login(t.Context(), name))
			if c.probe == "" {
				c.probe = standIn.Probe
			}
			call, err := w.Manager.Call(t.Context(), name, flows.Get(c.probe))
			if err != nil || call.Reply.Status != http.StatusOK {
				t.Errorf("the API answered %d, %v", call.Reply.Status, err)
			}
			if w.wantUnchanged(file(source)); strings.Contains(w.settingsFile(name), "fill_in") {
				t.Errorf("the settings are still:\n%s", w.settingsFile(name))
			}
		})
	}
}

func (w world) settingsFile(name string) string {
	w.t.Helper()
	text, err := os.ReadFile(filepath.Join(w.dir, "accounts", name+".toml"))
	w.must(err)
	return string(text)
}

func TestNothingIsSentUntilTheAccountIsComplete(t *testing.T) {
	w := newWorld(t)
	var requests atomic.Int64
	w.Sandbox.Intercept(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
		requests.Add(1)
		next.ServeHTTP(rw, r)
	})
	form := w.imports(pasted("curl " + flows.Origin(w.Sandbox.Account("oauth2").Probe) + "/token -u id:hunter2 -d 'grant_type=client_credentials&scope=$SCOPE'"))[0]
	name := form.Accounts[0]
	if a := w.account(name); a.Status != accounts.Invalid || !slices.Equal(a.MissingSettings, []string{"scope"}) {
		t.Errorf("it is %s and lacks %q", a.Status, a.MissingSettings)
	}
	if err := w.Login(t.Context(), name); !errors.Is(err, flows.ErrMissing) || requests.Load() > 0 || strings.Contains(w.settingsFile(name), "hunter2") {
		t.Errorf("got %v after %d requests", err, requests.Load())
	}
	w.must(w.fills(form, nil)) // there is no scope
	if a := w.account(name); a.Status != accounts.SignedOut {
		t.Errorf("it is %s: %v", a.Status, a.Problem)
	}
}

const twoClients = `{"info": {"name": "C"}, "item": [
	{"name": "A", "request": {"method": "POST", "url": "https://{{tenant}}.example.com/token", "body": {"raw": "grant_type=client_credentials&client_id=<id>&client_secret={{secret}}&t={{tenant}}"}}},
	{"name": "B", "request": {"method": "POST", "url": "https://{{tenant}}.example.com/token", "body": {"raw": "grant_type=client_credentials&client_id=<id>&scope=b"}}}]}`

func TestOneAnswerFillsEveryPlaceOfItsVariable(t *testing.T) {
	w := newWorld(t)
	form := w.imports(pasted(twoClients))[0]
	var titles []string
	for _, q := range form.Questions {
		titles = append(titles, q.Title+": "+form.About(q))
	}
	if want := []string{"Client ID: C / A", "secret: Client secret of C / A", "tenant: Token URL, Extra token parameters", "Client ID: C / B"}; !slices.Equal(titles, want) {
		t.Errorf("got %q", titles)
	}
	if err := w.fills(form, map[string]string{"tenant": "a b", "client_id": "id"}); err == nil || w.account("c-a").Settings["client_id"] != "" {
		t.Errorf("a bad host gave %v, and the rest was stored", err)
	}
	w.must(w.fills(form, map[string]string{"tenant": "north"}))
	a, b := w.account("c-a"), w.account("c-b")
	if a.Settings["token_params"] != "t=north\n" || b.Settings["token_url"] != "https://north.example.com/token" || !slices.Equal(a.MissingSettings, []string{"client_id", "client_secret"}) {
		t.Errorf("got %q and %q, lacking %q", a.Settings, b.Settings, a.MissingSettings)
	}
	w.wantUnchanged(pasted(twoClients))
}

func TestLeavingAccountsOut(t *testing.T) {
	w := newWorld(t)
	plan := w.plan(pasted(twoClients))
	if err := plan.Choose(nil, []string{"c-c"}); flows.KindOf(err) != flows.Invalid {
		t.Errorf("an unknown name gave %v", err)
	}
	w.must(plan.Choose([]string{"c-b"}, nil))
	_, err := plan.Apply(t.Context(), w.Manager, accounts.ImportOptions{})
	w.must(err)
	if got := w.plan(pasted(twoClients)).Summary(); got != "Postman collection: 1 new, 1 unchanged" {
		t.Error(got)
	}
}

func TestACommandForAnotherClientGetsAnotherName(t *testing.T) {
	w := newWorld(t)
	first, second := pasted("curl https://example.com/token -u a:s -d grant_type=client_credentials"), pasted("curl https://example.com/token -u b:s -d grant_type=client_credentials")
	w.imports(first)
	w.imports(second)
	if a, b := w.account("example-com").Settings["client_id"], w.account("example-com-2").Settings["client_id"]; a != "a" || b != "b" {
		t.Errorf("got %q and %q", a, b)
	}
	w.wantUnchanged(first)
	w.wantUnchanged(second)
}

// The first release left out a scope without a value, and an api_url that not all requests shared.
func TestAnAccountFromTheFirstReleaseKeepsItsLogin(t *testing.T) {
	w := newWorld(t)
	old := w.Sandbox.Account("oauth2-client")
	tokenURL := old.Settings["issuer"] + "/token"
	old.Name, old.Label = "c", "C"
	old.Settings = flows.Settings(old.Settings).With(flows.Settings{"issuer": "", "api_url": "", "scope": "", "token_url": tokenURL, "client_auth": "post"})
	w.must(w.Add(t.Context(), old))
	w.must(w.Login(t.Context(), "c"))
	source := pasted(`{"info": {"name": "C"}, "auth": {"type": "oauth2", "oauth2": {"grant_type": "client_credentials", "client_authentication": "body",
		"accessTokenUrl": "` + tokenURL + `", "clientId": "` + old.Settings["client_id"] + `", "clientSecret": "{{secret}}", "scope": "{{scope}}"}},
		"item": [{"request": "https://api.example.com/a"}, {"request": "https://api.example.com/b"}, {"request": "about:blank"}]}`)
	w.wantUnchanged(source)
	if changed := w.plan(source).Changed; len(changed) != 1 || !strings.Contains(changed[0].Why, "api_url stays as it is") {
		t.Errorf("got %q", changed)
	}
}

func TestNamingTheVariableOfAMissingSecretChangesNothing(t *testing.T) {
	w := newWorld(t)
	const account = "[accounts.a]\nprovider = 'apikey'\n"
	w.imports(pasted(account))
	w.wantUnchanged(pasted(account + "fill_in.token = '{{key}}'"))
}

func TestStoredSecretsDoNotFollowABlankToAnotherHost(t *testing.T) {
	w := newWorld(t)
	const account = "[accounts.a]\nprovider = 'oauth2'\ngrant = 'client_credentials'\nclient_id = 'id'\n"
	w.imports(pasted(account + "client_secret = 'hunter2'\ntoken_url = 'https://example.com/token'"))
	for _, template := range []string{"https://other.example.com/{{path}}", "https://{{host}}.other.example/token"} {
		if item := w.plan(pasted(account + "fill_in.token_url = '" + template + "'")).Items[0]; !item.DropsSecrets || !strings.HasPrefix(template, item.Hosts[0]) {
			t.Errorf("%s: the secret is kept for %q", template, item.Hosts)
		}
	}
}

func TestADoubtfulAccountIsImportedOnlyWhenItIsChosen(t *testing.T) {
	w := newWorld(t)
	plan := w.plan(pasted("curl https://example.com/users -d 'email=new&password=hunter2'"))
	w.must(plan.Choose(nil, nil))
	if len(plan.Chosen()) != 0 || plan.Summary() != "curl command: 1 doubtful" {
		t.Errorf("%d are chosen of %q", len(plan.Chosen()), plan.Summary())
	}
	w.must(plan.Choose([]string{"example-com"}, nil))
	if len(plan.Chosen()) != 1 {
		t.Error("naming it does not choose it")
	}
}

func TestAnEnvironmentIsTheGroupOfANewAccountOnly(t *testing.T) {
	w := newWorld(t)
	source := pasted(`type: collection.insomnia.rest/5.0
name: Shop
collection: [{name: Orders, url: "{{ _.host }}/orders", authentication: {type: bearer, token: hunter2}}]
environments: {subEnvironments: [{name: Test, data: {host: "https://test.example.com"}}, {name: Live, data: {host: "https://example.com"}}]}`)
	w.imports(source)
	if got := w.account("shop-test").Settings; got["group"] != "Test" || got["api_url"] != "https://test.example.com" {
		t.Errorf("got %q", got)
	}
	w.must(w.Manager.Set(t.Context(), "shop-live", flows.Settings{"group": "Mine"}))
	w.wantUnchanged(source)
}

func TestAnswersAreStoredForAllAccountsOrForNone(t *testing.T) {
	w := newWorld(t)
	w.imports(pasted("[accounts.a]\nprovider = 'apikey'\n[accounts.b]\nprovider = 'apikey'"))
	if err := w.Manager.FillAll(t.Context(), map[string]map[string]string{"a": {"token": "hunter2"}, "b": {"token": ""}}); err == nil {
		t.Error("an empty token was taken")
	}
	if len(w.account("a").MissingSecrets) == 0 {
		t.Error("the first account was filled in")
	}
}
