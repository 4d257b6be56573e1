package accounts

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

// offer is a sandbox account as a colleague's file has it: clean, and without secrets unless changes have them.
func (w *world) offer(name string, changes flows.Settings) Definition {
	w.t.Helper()
	d := w.definition(name, nil)
	open, _ := d.Provider.Split(d.Settings)
	d.Settings = open.With(changes)
	d, problems := d.Clean()
	ok(w.t, problems.Err())
	return d
}

func (w *world) preview(d Definition) Preview { return must(w.Preview(w.ctx, []Definition{d}))[0] }

func (w *world) replace(d Definition) {
	w.t.Helper()
	ok(w.t, w.Import(w.ctx, []Definition{d}, ImportOptions{Replace: true}))
}

func TestImportDoesWhatThePreviewSaysAndReplacesNothingUnasked(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon", "obp")
	w.write("renteon", "# mine\n"+w.text("renteon"))
	file := []Definition{w.offer("wallee", nil), w.offer("renteon", flows.Settings{"label": "New", "culture": "en"}), w.offer("obp", nil)}
	w.untouched(func() {
		for i, p := range must(w.Preview(w.ctx, file)) {
			equal(t, p.Name, fmt.Sprint(p.Effect, p.Changed, p.MissingSecrets), []string{"new[] [client_secret]", "changed[label] []", "unchanged[] []"}[i])
			equal(t, "hosts", strings.Join(p.Hosts, " "), file[i].Settings["base_url"])
		}
		fails(t, w.Import(w.ctx, file, ImportOptions{}), flows.Invalid, "renteon", "nothing was imported", "replaced")
	})
	ok(t, w.Import(w.ctx, file, ImportOptions{Replace: true}))
	equal(t, "label", w.expect("renteon", Ready).Label, "New")
	says(t, w.text("renteon"), "# mine")
	equal(t, "to fill in", fmt.Sprint(w.expect("wallee", Invalid).MissingSecrets), "[client_secret]")
	w.untouched(func() { ok(t, w.Import(w.ctx, file, ImportOptions{})) })
}

func TestImportIsAllOrNothing(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "renteon", "adaptix")
	ok(t, os.Remove(w.SettingsPath("adaptix"))) // its secrets stay behind
	file := []Definition{w.offer("adaptix", nil), w.offer("renteon", flows.Settings{"password": "new"}), w.offer("wallee", nil)}
	w.untouched(func() {
		fails(t, w.Import(w.ctx, file, ImportOptions{}), flows.Invalid, "nothing was imported", "replaced")
		fails(t, w.Import(w.ctx, append(file, file[0]), ImportOptions{Replace: true}), flows.Invalid, "adaptix twice")
		fails(t, w.Import(w.ctx, append(file, Definition{Name: "z/z"}), ImportOptions{Replace: true}), flows.Invalid, "name")
	})
	file = file[1:]
	w.jam(w.SettingsPath("wallee"))
	w.untouched(func() { fails(t, w.Import(w.ctx, file, ImportOptions{Replace: true}), flows.Failed, "unchanged") })
}

func TestImportNeverPointsStoredSecretsAtAnotherHost(t *testing.T) {
	t.Parallel()
	const api = "https://api.invalid"
	for _, c := range []struct{ name, key, value string }{
		{"renteon", "base_url", nowhere},
		{"renteon", "check_url", nowhere},
		{"wallee", "base_url", ""}, // the default
		{"sensaru", "auth_servers", ""},
		{"oauth2", "revoke_url", nowhere},
		{"oauth2", "token_url", api}, // which has had tokens, but never the client's secret
		{"oauth2", "introspect_url", api},
		{"oauth2", "api_query", "key={client_secret}\n"},
		{"oauth2", "api_headers", "X-Key: {client_id}:{client_secret}\n"},
	} {
		w := newWorld(t, c.name)
		ok(t, w.Set(w.ctx, c.name, flows.Settings{"api_url": api}))
		d := w.offer(c.name, flows.Settings{"api_url": api, c.key: c.value})
		equal(t, c.key+" drops the secrets", w.preview(d).DropsSecrets, true)
		w.replace(d)
		in := must(w.Inspect(w.ctx, c.name))
		equal(t, c.key+" leaves a secret", len(in.Secrets) > 0 || in.HasLogin, false)
	}
}

func TestImportKeepsSecretsForTheHostsThatHaveThem(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	issuer := w.box.Account("oauth2").Settings["issuer"]
	w.replace(w.offer("oauth2", flows.Settings{"check_url": issuer + "/api/me", "revoke_url": issuer + "/revoke"}))
	ok(t, w.Refresh(w.ctx, "oauth2"))
}

func TestImportKeepsASecretThatTheAPIHasHad(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	ok(t, w.Set(w.ctx, "oauth2", flows.Settings{"api_headers": "X-Key: {client_secret}", "api_url": "https://api.invalid"}))
	drops := func(api, header string) bool {
		return w.preview(w.offer("oauth2", flows.Settings{"api_url": api, "api_headers": header + "\n"})).DropsSecrets
	}
	equal(t, "in another header", drops("https://api.invalid/v2", "X-Other: {client_secret}"), false)
	equal(t, "no longer sent", drops("https://api.invalid", "X-Key: {client_id} {token}"), false)
	equal(t, "to another API", drops("https://other.invalid", "X-Key: {client_secret}"), true)
}

func TestImportTakesCommandsAndPathsOnlyWithConsent(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "obp")
	ok(t, w.Set(w.ctx, "obp", flows.Settings{"browser": "mine"}))
	d := w.offer("obp", flows.Settings{"label": "New", "browser": "theirs", "ca_file": "ca.pem"})
	equal(t, "to consent to", fmt.Sprint(w.preview(d).Local), "[{browser theirs} {ca_file ca.pem}]")
	local := func() string { s := w.expect("obp", Ready).Settings; return s["browser"] + " " + s["ca_file"] }
	w.replace(d)
	equal(t, "without consent", local(), "mine ")
	ok(t, w.Import(w.ctx, []Definition{d}, ImportOptions{Replace: true, AllowLocal: true}))
	equal(t, "with consent", local(), "theirs ca.pem")
	equal(t, "to consent to again", len(w.preview(d).Local), 0)
}

func TestImportFixesABrokenFile(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "obp")
	for _, lines := range []string{"colour = 1", "[table]"} {
		w.write("obp", w.text("obp")+lines)
		equal(t, lines, w.preview(w.offer("obp", nil)).Effect, Replaced)
		w.replace(w.offer("obp", nil))
		w.expect("obp", Ready)
	}
}
