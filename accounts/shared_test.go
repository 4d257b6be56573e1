package accounts

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

const (
	oldSecret = "the-old-secret"
	newSecret = "the-new-secret"
)

// sharingWorld has accounts with the old secret for one server, and others that differ in one way each.
func sharingWorld(t *testing.T) *world {
	w := offlineWorld(t)
	for name, changes := range map[string]flows.Settings{
		"admin":        nil,
		"buyer":        {"client_id": "buyer", "token_url": "https://login.example.com/other/path"},
		"discovered":   {"issuer": "https://login.example.com", "token_url": "", "authorize_url": ""},
		"other-secret": {"client_secret": "another-secret"},
		"other-server": {"token_url": "https://login.example.org/token"}, // with the same login page
		"other-port":   {"token_url": "https://login.example.com:8443/token"},
		"other-key":    {"client_secret": "", "client_key_password": oldSecret},
	} {
		settings := flows.Settings{
			"authorize_url": "https://www.example.com/login", "token_url": "https://login.example.com/token",
			"api_url": "https://api.example.com", "client_id": "orders", "client_secret": oldSecret,
		}
		ok(t, w.Add(t.Context(), Definition{Name: name, Provider: oauth2.Provider(), Settings: settings.With(changes)}))
	}
	return w
}

func TestASharedSecretIsChangedWhereValueAndServerAreTheSame(t *testing.T) {
	w := sharingWorld(t)
	changes := flows.Settings{"client_secret": " " + newSecret + "\n", "label": "Admin"}
	equal(t, "those offered", fmt.Sprint(must(w.Sharing(t.Context(), "admin", changes))), "[buyer discovered]")
	equal(t, "those changed", fmt.Sprint(must(w.SetEverywhere(t.Context(), "admin", changes))), "[buyer discovered]")
	for name, want := range map[string]string{
		"admin": newSecret, "buyer": newSecret, "discovered": newSecret,
		"other-secret": "another-secret", "other-server": oldSecret, "other-port": oldSecret, "other-key": "",
	} {
		settings := must(w.other().Definition(t.Context(), name)).Settings
		equal(t, name+"'s secret", settings["client_secret"], want)
		equal(t, name+" has the label", settings["label"] != "", name == "admin")
	}
}

func TestOnlyAReplacedSecretIsShared(t *testing.T) {
	w := sharingWorld(t)
	for what, changes := range map[string]flows.Settings{
		"the same secret":         {"client_secret": oldSecret},
		"a removed secret":        {"client_secret": ""},
		"a first secret":          {"proxy_password": newSecret},
		"no secret":               {"client_id": "seller"},
		"another server's secret": {"client_secret": newSecret, "token_url": "https://login.example.net/token"},
	} {
		equal(t, what, len(must(w.Sharing(t.Context(), "admin", changes))), 0)
	}
}

func TestASharedSecretIsChangedInAllAccountsOrInNone(t *testing.T) {
	w := sharingWorld(t)
	w.untouched(func() {
		_, err := w.SetEverywhere(t.Context(), "admin", flows.Settings{"client_secret": newSecret, "token_url": "not an address"})
		fails(t, err, flows.Invalid, "token_url")
	})
	unjam := w.jam(filepath.Join(w.options.Dir, "secrets", "discovered.age"))
	_, err := w.SetEverywhere(t.Context(), "admin", flows.Settings{"client_secret": newSecret})
	fails(t, err, flows.Failed, "unchanged")
	unjam()
	for _, name := range []string{"admin", "buyer", "discovered"} {
		equal(t, name+"'s secret", must(w.other().Definition(t.Context(), name)).Settings["client_secret"], oldSecret)
	}
}
