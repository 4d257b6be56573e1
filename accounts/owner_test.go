package accounts

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
)

// backUp returns a function that puts the account's secrets file back as it is now.
func (w *world) backUp(name string) (restore func()) {
	data := must(os.ReadFile(w.store.Vault.Path(name)))
	return func() { ok(w.t, os.WriteFile(w.store.Vault.Path(name), data, 0o600)) }
}

// asEarlierRelease does work in another process, and leaves the file of the account oauth2
// without the fields that earlier releases drop.
func (w *world) asEarlierRelease(work func(*Manager) error) {
	const name = "oauth2"
	ok(w.t, work(w.other()))
	var fields map[string]json.RawMessage
	ok(w.t, json.Unmarshal(must(w.store.Vault.Read(name)), &fields))
	delete(fields, "account")
	delete(fields, "history")
	ok(w.t, os.WriteFile(w.store.Vault.Path(name), must(w.store.Vault.Seal(must(json.Marshal(fields)))), 0o600))
}

// awaitToken waits until the file has the token, and so another process gets it.
func (w *world) awaitToken(name, want string) {
	w.t.Helper()
	w.await("the token in the file", func() bool {
		s, err := w.other().store.Read(w.ctx, name)
		return err == nil && s.Credential(w.clock.Read()).Token == want
	})
}

// notices collects the notices of a Manager that is used from one goroutine.
func notices(m *Manager) *strings.Builder {
	var told strings.Builder
	m.Subscribe(func(e Event) {
		if e.Kind == Notice {
			told.WriteString(e.Title)
		}
	})
	return &told
}

func TestSecretsFilesThatChangePlacesAreRefused(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2-client", "oauth2-password")
	a, b := w.store.Vault.Path("oauth2-client"), w.store.Vault.Path("oauth2-password")
	swap := func() { ok(t, errors.Join(os.Rename(a, a+"~"), os.Rename(b, a), os.Rename(a+"~", b))) }
	token := w.token("oauth2-client")
	swap()
	w.untouched(func() {
		for _, m := range []*Manager{w.Manager, w.other()} {
			fails(t, errOf(m.Token(w.ctx, "oauth2-client")), flows.Failed, "has the secrets of the account oauth2-password")
			fails(t, m.Login(w.ctx, "oauth2-password", LoginOptions{}), flows.Failed, "has the secrets of the account oauth2-client")
		}
	})
	swap()
	equal(t, "token", w.token("oauth2-client"), token)

	swap()
	files := len(w.files())
	must(w.Remove(w.ctx, "oauth2-client"))
	equal(t, "files, with the other account's secrets as a backup", len(w.files()), files-1)
}

func TestARecordOfAnEarlierReleaseGetsItsNameAtTheNextWrite(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	w.asEarlierRelease(func(*Manager) error { return nil })
	w.untouched(func() { w.token("oauth2") })
	ok(t, w.other().Refresh(w.ctx, "oauth2"))
	says(t, string(must(w.store.Vault.Read("oauth2"))), `"version":1,`, `"account":"oauth2"`)
}

func TestAnOlderFileNeverReplacesANewerLogin(t *testing.T) {
	t.Parallel()
	const name = "oauth2"
	refresh := func(m *Manager) error { return m.Refresh(t.Context(), name) }
	logOut := func(m *Manager) error { return errOf(m.Logout(t.Context(), name)) }
	label := func(m *Manager) error { return m.Set(t.Context(), name, flows.Settings{"label": "New"}) }
	// Each story returns the step that brings the older file back.
	for story, tell := range map[string]func(w *world) (restore func()){
		"a refresh": func(w *world) func() {
			defer func() { ok(t, refresh(w.Manager)) }()
			return w.backUp(name)
		},
		"a refresh by another process": func(w *world) func() {
			defer func() { ok(t, refresh(w.other())) }()
			return w.backUp(name)
		},
		"a refresh with the clock set back": func(w *world) func() {
			restore := w.backUp(name)
			w.sleep(-time.Minute)
			ok(t, refresh(w.other()))
			return restore
		},
		"a refresh by an earlier release": func(w *world) func() {
			defer w.asEarlierRelease(refresh)
			return w.backUp(name)
		},
		"refreshes by an earlier release and then by this one": func(w *world) func() {
			restore := w.backUp(name)
			w.asEarlierRelease(refresh)
			ok(t, refresh(w.other()))
			return restore
		},
		"an update from an earlier release": func(w *world) func() {
			w.asEarlierRelease(refresh)
			defer func() { ok(t, refresh(w.Manager)) }()
			return w.backUp(name)
		},
		"a refresh, and another process writes on top of the older file": func(w *world) func() {
			restore := w.backUp(name)
			ok(t, refresh(w.Manager))
			return func() {
				restore()
				ok(t, label(w.other()))
			}
		},
		"a login": func(w *world) func() {
			ok(t, logOut(w.Manager))
			defer w.login(name)
			return w.backUp(name)
		},
		"a logout": func(w *world) func() {
			defer func() { ok(t, logOut(w.other())) }()
			return w.backUp(name)
		},
		"a logout by an earlier release": func(w *world) func() {
			defer w.asEarlierRelease(logOut)
			return w.backUp(name)
		},
	} {
		w := newWorld(t, name)
		restore := tell(w)
		newest := must(w.other().store.Read(w.ctx, name)).Record
		equal(t, "login after "+story, must(w.store.Read(w.ctx, name)).Record.LoginID(), newest.LoginID())
		restore()
		equal(t, "login once the file from before "+story+" is back", must(w.store.Read(w.ctx, name)).Record.LoginID(), newest.LoginID())
		if newest.Login != nil {
			w.run()
			w.awaitToken(name, newest.Login.Credential.Token)
			ok(t, refresh(w.other()))
		}
	}
}

func TestWhatAnotherProcessDoesOnPurposeIsNotTakenForAnOlderFile(t *testing.T) {
	t.Parallel()
	const name = "oauth2-password"
	w := newWorld(t, name)
	restore := w.backUp(name)
	ok(t, w.Refresh(w.ctx, name))
	restore()
	must(w.other().Logout(w.ctx, name))
	w.expect(name, SignedOut)

	w.login(name)
	w.sleep(-time.Hour)
	must(w.other().Remove(w.ctx, name))
	ok(t, w.other().Add(w.ctx, w.definition(name, flows.Settings{"password": "another"})))
	w.expect(name, SignedOut)
	equal(t, "password", must(w.Definition(w.ctx, name)).Settings["password"], "another")
}

func TestATokenIsNotHandedOutAfterARefreshThatStoredNothing(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	old := w.token("oauth2")
	arrived, release := w.stall()
	refreshed := background(func() error { return w.Refresh(w.ctx, "oauth2") })
	<-arrived
	equal(t, "token while the provider is being asked", must(w.other().Token(w.ctx, "oauth2")).Token, old)
	asIfKilled := w.backUp("oauth2")
	release()
	ok(t, refreshed())
	asIfKilled()
	fails(t, errOf(w.other().TokenFor(w.ctx, "oauth2", 0)), flows.LoginNeeded)
}

func TestRenamingKeepsEverything(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2-password", "renteon")
	w.run()
	token, text, files := w.token("oauth2-password"), w.text("oauth2-password"), len(w.files())
	key := must(w.GatewayKey(w.ctx, "oauth2-password", false))
	w.untouched(func() {
		fails(t, w.Rename(w.ctx, "oauth2-password", "renteon"), flows.Invalid, "is taken")
		fails(t, w.Rename(w.ctx, "oauth2-password", "oauth2-password"), flows.Invalid, "is taken")
		fails(t, w.Rename(w.ctx, "oauth2-password", "../out"), flows.Invalid, "may have only")
		fails(t, w.Rename(w.ctx, "nobody", "shop"), flows.Invalid, "no such account")
		defer w.jam(w.store.Vault.Path("shop"))()
		fails(t, w.Rename(w.ctx, "oauth2-password", "shop"), flows.Failed, "cannot be stored")
	})

	ok(t, w.other().Rename(w.ctx, "oauth2-password", "shop"))
	w.awaitStatus("shop", Ready)
	w.awaitStatus("oauth2-password", "")
	equal(t, "token", w.token("shop"), token)
	equal(t, "settings file", w.text("shop"), text)
	equal(t, "local address", must(w.GatewayKey(w.ctx, "shop", false)), key)
	equal(t, "files", len(w.files()), files)
	w.add("oauth2-password", nil) // the name is free, and its new owner has no claim to the secrets
	w.login("shop")
}

func TestARenameWaitsForARefreshAndKeepsItsResult(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	arrived, release := w.stall()
	refreshed := background(func() error { return w.Refresh(w.ctx, "oauth2") })
	<-arrived
	other := w.other()
	renamed := untilAtLock(other, "oauth2", func() error { return other.Rename(w.ctx, "oauth2", "shop") })
	release()
	ok(t, errors.Join(refreshed(), renamed()))
	ok(t, w.Refresh(w.ctx, "shop"))
}

func TestARenameOntoARemovedAccountDoesNotBringBackItsLogin(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2-client")
	twin := w.definition("oauth2-client", nil)
	twin.Name = "twin"
	ok(t, w.Add(w.ctx, twin))
	w.login("twin")
	token := w.token("oauth2-client")
	must(w.other().Remove(w.ctx, "twin"))
	ok(t, w.other().Rename(w.ctx, "oauth2-client", "twin"))
	equal(t, "token", w.token("twin"), token)
}

func TestAnAccountThatWasRenamedByHandGetsItsSecretsBack(t *testing.T) {
	t.Parallel()
	for _, names := range [][2]string{{"oauth2", "shop"}, {"shop", "oauth2"}} {
		w := newWorld(t, "oauth2")
		token := w.token("oauth2")
		ok(t, os.Rename(w.SettingsPath("oauth2"), w.SettingsPath("shop")))
		w.Manager = w.other()
		told := notices(w.Manager)
		ok(t, w.Load(w.ctx))
		says(t, told.String(), "oauth2.age belongs to no account", "tokenctl rename oauth2 NEW")
		says(t, fmt.Sprint(w.shown("shop").Warnings), "rename it to oauth2")

		ok(t, w.Rename(w.ctx, names[0], names[1]))
		equal(t, "token", w.token(names[1]), token)
		equal(t, "warnings", len(w.expect(names[1], Ready).Warnings), 0)
		equal(t, "files", len(w.files()), 3)
	}
}

func TestAnAccountWhoseTwoFilesWereRenamedByHandGetsItsNewName(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	token := w.token("oauth2")
	ok(t, os.Rename(w.SettingsPath("oauth2"), w.SettingsPath("shop")))
	ok(t, os.Rename(w.store.Vault.Path("oauth2"), w.store.Vault.Path("shop")))
	equal(t, "token", w.token("shop"), token)
	w.run()
	w.await("the new name in the record", func() bool {
		var r account.Record
		ok(t, json.Unmarshal(must(w.store.Vault.Read("shop")), &r))
		return r.Account == "shop"
	})
}

func TestASecretsFileWithoutSettingsCanBeRemoved(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	ok(t, os.Remove(w.SettingsPath("oauth2")))
	must(w.Remove(w.ctx, "oauth2"))
	equal(t, "files", len(w.files()), 1)
}
