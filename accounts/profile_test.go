package accounts

import (
	"encoding/base64"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// unpack writes out an archive of a profile and its keyring, and opens it on the day it was made.
func unpack(t *testing.T, archive *txtar.Archive, passphrase string) *Manager {
	home := t.TempDir()
	for _, file := range archive.Files {
		name, isEncoded := strings.CutSuffix(file.Name, ".base64")
		if isEncoded {
			file.Data = must(base64.StdEncoding.DecodeString(string(file.Data)))
		}
		ok(t, os.MkdirAll(filepath.Dir(filepath.Join(home, name)), 0o700))
		ok(t, os.WriteFile(filepath.Join(home, name), file.Data, 0o600))
	}
	return New(Options{
		Dir: filepath.Join(home, "profile"), Keyring: fileKeyring(filepath.Join(home, "keyring")), Passphrase: passphrase,
		Now: func() time.Time { return time.Date(2026, time.March, 2, 9, 0, 0, 0, time.UTC) },
	})
}

// describe spells out all that is stored for an account, without leaning on how the types print.
func describe(t *testing.T, m *Manager, name string) string {
	in, d, s := must(m.Inspect(t.Context(), name)), must(m.Definition(t.Context(), name)), must(m.store.Read(t.Context(), name))
	var out strings.Builder
	say := func(what string, value any) {
		if text := fmt.Sprint(value); text != "" && text != "[]" && text != "false" && text != (time.Time{}).String() {
			fmt.Fprintf(&out, "%s %s: %q\n", name, what, text)
		}
	}
	say("provider", d.Provider.Name)
	say("settings", d.Settings)
	say("status", in.Status)
	for _, token := range in.Tokens {
		say(string(token.Kind), token.Value)
	}
	say("issued", in.IssuedAt.UTC())
	say("expires", in.Expiry.At.UTC())
	say("never expires", in.Expiry.Never)
	say("expiry is estimated", in.Expiry.Estimated)
	say("renews", in.Renews)
	say("user", in.Identity.User)
	say("place", in.Identity.Place)
	say("scopes", in.Identity.Scopes)
	say("missing scopes", in.Identity.MissingScopes)
	say("notice", in.Identity.Notice)
	say("memo", in.Memo)
	say("login was refused", s.Record.LoginRefused)
	if trouble := s.Record.LastFailure; trouble != nil {
		say("trouble", fmt.Sprint(trouble.Error.Kind, " ", trouble.Attempts, " ", trouble.Error.RetryAfter, " ", trouble.Error.Said))
		say("trouble at", trouble.At.UTC())
		say("retry at", in.RetryAt.UTC())
		say("found by a check", trouble.ByCheck)
	}
	if check := s.Record.FailedCheck; check != nil {
		say("failed check", fmt.Sprint(check.Outcome, " ", check.Error.Cause, " ", check.At.UTC()))
	}
	if next := s.Record.Successor; next != nil {
		say("successor", next.RefreshToken)
	}
	if login := s.Record.Login; login != nil {
		say("DPoP key", login.Credential.Proof.Key)
	}
	say("logged out", s.Record.LoggedOut)
	say("local address", s.Record.GatewayKey)
	say("unfilled", slices.Sorted(maps.Values(d.Unfilled)))
	for _, r := range in.Requests {
		say("request", strings.Join([]string{r.Method, r.URL, flows.HeaderLines(r.Header), r.Body}, " | "))
	}
	return out.String()
}

// The archives stand for the folders that people have. If this fails, fix the code: never make them anew.
func TestAVersion1ProfileOpensWhole(t *testing.T) {
	t.Parallel()
	for kind, passphrase := range map[string]string{"keyring": "", "passphrase": "made-up päss phrase", "second-release": ""} {
		path := filepath.Join("testdata", "profile-v1", kind)
		m := unpack(t, txtar.Parse([]byte(must(textfile.Read(path+".txtar", 1<<20)))), passphrase)
		for _, when := range []string{" as it was found", " once it has been written again"} {
			var got strings.Builder
			for _, name := range must(m.Names()) {
				got.WriteString(describe(t, m, name))
				ok(t, m.store.Change(t.Context(), name, func(s *account.State) error {
					return m.store.Write(store.Update{Name: name, Record: s.Record})
				}))
			}
			equal(t, kind+when, got.String(), must(textfile.Read(path+".want", 1<<20)))
		}
	}
}
