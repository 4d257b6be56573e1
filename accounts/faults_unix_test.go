//go:build unix

package accounts

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
)

// hide makes opening path fail, even for root, until the returned function is called. A file that
// has been written meanwhile stays.
func (w *world) hide(path string) (show func()) {
	away, loop := filepath.Join(w.t.TempDir(), "away"), filepath.Join(w.t.TempDir(), "loop")
	ok(w.t, os.Link(path, away))
	ok(w.t, os.Symlink(filepath.Base(path), loop))
	ok(w.t, os.Rename(loop, path))
	return func() {
		if _, err := os.Readlink(path); err == nil {
			ok(w.t, os.Rename(away, path))
		}
	}
}

// An unsteadyKeyring is not running while down is set.
type unsteadyKeyring struct {
	vault.Keyring
	down atomic.Bool
}

func (k *unsteadyKeyring) Get(name string) (string, error) {
	if k.down.Load() {
		return "", vault.ErrNoKeyring
	}
	return k.Keyring.Get(name)
}

// An ordeal is a tray app, and now and then a second process, in a folder where things keep going wrong.
// It stays clear of the gaps that docs/security.md lists, and says so where it does.
type ordeal struct {
	*simulation
	dice     *rand.Rand
	names    []string
	keyring  *unsteadyKeyring
	stopTray func()
	backups  map[string][][]byte
	faults   []lastingFault
	// behind has the accounts whose older file came back while they could not be written.
	behind map[string]bool
	tried  map[string]int
}

type lastingFault struct {
	what string
	end  func()
}

func (o *ordeal) startTray() {
	o.Manager = o.other()
	tray := o.Manager
	tray.store.Stay()
	_ = tray.Load(o.ctx) // the snapshot has the error
	ctx, cancel := context.WithCancel(o.ctx)
	var parts sync.WaitGroup
	parts.Go(func() { tray.refresher.KeepFresh(ctx) })
	parts.Go(func() { tray.store.Mend(ctx) })
	o.stopTray = func() {
		cancel()
		parts.Wait()
		ok(o.t, tray.Close())
	}
}

// follow stands in for the watch on the folder, which cannot run in a bubble.
func (o *ordeal) follow(name string) {
	_, _ = o.Account(o.ctx, name) // the snapshot has the error
	o.log.Changed(name)
	synctest.Wait()
}

func (o *ordeal) has(what string) bool {
	return slices.ContainsFunc(o.faults, func(f lastingFault) bool { return f.what == what })
}

func (o *ordeal) begin(what string, start func() (end func())) {
	if !o.has(what) {
		o.faults = append(o.faults, lastingFault{what, start()})
	}
}

func (o *ordeal) endFault(i int) {
	o.faults[i].end()
	o.faults = slices.Delete(o.faults, i, i+1)
}

// strike makes one thing go wrong. For a process that is about to exit, a write fails only briefly.
func (o *ordeal) strike(name, when string) {
	secrets := o.store.Vault.Path(name)
	kind := []string{"write", "write", "read", "freeze", "restore", "restore", "keyring"}[o.dice.IntN(7)]
	o.tried[kind+" "+when]++
	switch kind {
	case "write":
		if when != "while the second process refreshes" {
			o.begin("write "+name, func() func() { return o.jam(secrets) })
		} else if !o.has("write " + name) {
			unjam := o.jam(secrets)
			time.Sleep(2 * time.Second)
			unjam()
		}
	case "read":
		path := []string{secrets, secrets, o.SettingsPath(name), filepath.Join(o.Dir(), "vault.json")}[o.dice.IntN(4)]
		o.begin("read "+filepath.Base(path), func() func() { return o.hide(path) })
	case "freeze":
		o.suspend(time.Duration(o.dice.Int64N(int64(time.Hour))))
	case "restore":
		o.restore(name)
	case "keyring":
		o.begin("keyring", func() func() {
			o.keyring.down.Store(true)
			return func() { o.keyring.down.Store(false) }
		})
	}
}

// restore brings back an older file, if the tray app can know better and can say so to the other process.
func (o *ordeal) restore(name string) {
	backups := o.backups[name]
	if len(backups) == 0 || o.Snapshot().Err != nil || o.has("read vault.json") || o.has("read "+name+".age") {
		return
	}
	ok(o.t, os.WriteFile(o.store.Vault.Path(name), backups[o.dice.IntN(len(backups))], 0o600))
	o.follow(name)
	o.behind[name] = o.store.Unsaved(name) != nil || o.store.IsLocking(name)
}

func (o *ordeal) generation(name string) (generation int) {
	o.locked(func() { generation = o.clients[name].generation })
	return generation
}

// askForToken wants either an error, or a token that has neither expired nor been replaced.
func (o *ordeal) askForToken(m *Manager, name string) {
	synctest.Wait()
	newest := o.generation(name)
	c, err := m.Token(o.ctx, name)
	if err != nil {
		equal(o.t, "the login is said to have ended", flows.KindOf(err) == flows.LoginNeeded, false)
		return
	}
	o.tried["a token"]++
	got := must(strconv.Atoi(strings.TrimPrefix(c.RefreshToken, "generation-")))
	mayBeOld := m != o.Manager && o.behind[name] && o.store.Unsaved(name) != nil
	if !o.isLive(c.Token) || got < newest && !mayBeOld {
		o.t.Errorf("%s: got %s of generation %d, and the newest is %d", name, c.Token, got, newest)
	}
}

// wantNoSilence wants each account either to have a live token or to show that something is wrong.
func (o *ordeal) wantNoSilence() {
	for _, a := range o.Snapshot().Accounts {
		if a.Expiry.Passed(o.now()) && a.Status != Invalid && !a.NeedsAttention {
			o.t.Errorf("%s has expired, and is shown as %s (%v) during %v", a.Name, a.Status, a.Problem, o.faults)
		}
	}
}

// wantStored wants no login to stay in memory once its file can be written again.
func (o *ordeal) wantStored() {
	for _, name := range o.names {
		if err := o.store.Unsaved(name); err != nil && !o.has("write "+name) {
			o.t.Errorf("%s is still only in memory: %v", name, err)
		}
	}
}

func (o *ordeal) step() {
	name := o.names[o.dice.IntN(len(o.names))]
	if data, err := os.ReadFile(o.store.Vault.Path(name)); err == nil {
		o.backups[name] = append(o.backups[name], data)
	}
	strikeDuringRefresh := func(m *Manager, when string) {
		var refresh sync.WaitGroup
		refresh.Go(func() { _ = m.Refresh(o.ctx, name) }) // the fault may make it fail
		time.Sleep(100 * time.Millisecond)                // half of the way to the reply
		o.strike(name, when)
		refresh.Wait()
	}
	// The tray app can keep only the logins that it has seen.
	isWatched := o.Snapshot().Err == nil && !o.has("read "+name+".age")
	switch roll := o.dice.IntN(12); {
	case roll == 0:
		o.strike(name, "at rest")
	case roll == 1:
		strikeDuringRefresh(o.Manager, "while the tray app refreshes")
	case roll == 2 && isWatched:
		strikeDuringRefresh(o.other(), "while the second process refreshes")
		o.follow(name)
	case roll == 3:
		o.askForToken(o.Manager, name)
	case roll == 4:
		o.askForToken(o.other(), name)
		o.follow(name)
	case roll == 5 && !slices.ContainsFunc(o.faults, func(f lastingFault) bool { return f.what != "keyring" }):
		o.tried["a restart"]++
		o.stopTray()
		o.startTray()
	case roll <= 7:
		time.Sleep(2*time.Minute + time.Duration(o.dice.Int64N(int64(10*time.Minute))))
		synctest.Wait()
		o.wantNoSilence()
		o.wantStored()
	case len(o.faults) > 0:
		o.endFault(o.dice.IntN(len(o.faults)))
	}
}

// It is not parallel, because it moves the temporary folder.
func TestNoMixOfFaultsLosesALoginOrStopsTheRefreshing(t *testing.T) {
	quickTemp(t)
	tried := map[string]int{}
	for seed := range uint64(8) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			simulate(t, func(t *testing.T, s *simulation) {
				o := &ordeal{
					simulation: s, dice: rand.New(rand.NewPCG(seed, 18)), names: []string{"a", "b"}, tried: tried,
					keyring: &unsteadyKeyring{Keyring: s.options.Keyring}, backups: map[string][][]byte{}, behind: map[string]bool{},
				}
				s.options.Keyring = o.keyring
				for _, name := range o.names {
					s.enrol(name, "auth.invalid", &client{lifetime: 15 * time.Minute, password: "correct horse"})
				}
				o.startTray()
				defer func() { o.stopTray() }()
				for range 200 {
					o.step()
				}
				for len(o.faults) > 0 {
					o.endFault(0)
				}
				time.Sleep(time.Hour)
				equal(t, "accounts", len(o.store.States()), len(o.names))
				o.allFresh("an hour after the last fault")
				for _, name := range o.names {
					ok(t, o.other().Refresh(o.ctx, name))
					s.locked(func() { equal(t, "spent refresh tokens sent for "+name, s.clients[name].refusals, 0) })
				}
			})
		})
	}
	const faults, moments, others = 5, 3, 2
	equal(t, fmt.Sprint("kinds of step among ", tried), len(tried), faults*moments+others)
}

func TestAFileThatCannotBeOpenedForAMomentIsReadAgain(t *testing.T) {
	t.Parallel()
	for _, file := range []string{"accounts/a.toml", "secrets/a.age", "vault.json"} {
		simulate(t, func(t *testing.T, s *simulation) {
			s.enrol("a", "auth.invalid", &client{lifetime: time.Hour, password: "correct horse"})
			s.run()
			show := s.hide(filepath.Join(s.Dir(), file))
			time.Sleep(50 * time.Minute)
			equal(t, file+" is shown as a problem", s.Snapshot().Err != nil || s.shown("a").Status == Invalid, true)
			show()
			time.Sleep(time.Minute)
			equal(t, "accounts", len(s.Snapshot().Accounts), 1)
			s.allFresh("after " + file)
			s.locked(func() { equal(t, "requests", s.requests, 2) })
		})
	}
}

func TestANamedPipeStopsOnlyItsOwnAccount(t *testing.T) {
	t.Parallel()
	for _, file := range []string{"accounts/oauth2.toml", "secrets/oauth2.age", "locks/oauth2.lock", "locks/asking/oauth2.lock"} {
		w := newWorld(t, "oauth2", "renteon")
		ok(t, w.Refresh(w.ctx, "oauth2"))
		path := filepath.Join(w.Dir(), file)
		ok(t, os.Rename(path, path+".away"))
		ok(t, syscall.Mkfifo(path, 0o600))
		w.Manager = w.other()
		w.run()
		says(t, fmt.Sprint(w.Refresh(w.ctx, "oauth2")), file, "a pipe")
		shown := w.shown("oauth2")
		equal(t, file+" is shown", shown.Status == Invalid || shown.NeedsAttention, true)
		ok(t, w.Refresh(w.ctx, "renteon"))

		ok(t, os.Rename(path+".away", path))
		w.awaitStatus("oauth2", Ready)
	}
}

func TestANamedPipeInPlaceOfTheKeyFileOrACertificateIsRefused(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2-client")
	pipe := filepath.Join(w.Dir(), "pipe")
	ok(t, syscall.Mkfifo(pipe, 0o600))
	settings := strings.ReplaceAll(w.text("oauth2-client"), "http://", "https://")
	for _, key := range []string{"ca_file", "client_cert_file"} {
		w.write("oauth2-client", settings+key+" = 'pipe'\n")
		says(t, fmt.Sprint(w.Login(w.ctx, "oauth2-client", LoginOptions{})), key, "a pipe")
	}
	ok(t, os.Rename(pipe, filepath.Join(w.Dir(), "vault.json")))
	says(t, fmt.Sprint(w.Load(w.ctx)), "vault.json", "a pipe")
}

func TestAProfileThatIsReplacedByACopyIsFollowed(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "oauth2")
	backup := filepath.Join(t.TempDir(), "backup")
	ok(t, os.CopyFS(backup, os.DirFS(w.Dir())))
	w.run()
	ok(t, w.Refresh(w.ctx, "oauth2"))
	newest := w.token("oauth2")

	ok(t, os.Rename(w.Dir(), w.Dir()+".old"))
	w.awaitStatus("oauth2", "")
	ok(t, os.Rename(backup, w.Dir()))
	w.awaitToken("oauth2", newest)
	ok(t, w.other().Set(w.ctx, "oauth2", flows.Settings{"label": "Seen"}))
	w.await("the new label", func() bool { return w.shown("oauth2").Label == "Seen" })
}
