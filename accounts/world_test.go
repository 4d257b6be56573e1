package accounts

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// nowhere is an address for settings that no request may reach.
const nowhere = "https://nowhere.invalid"

// A world is a folder of accounts with its Manager, and providers that share its clock.
type world struct {
	*Manager
	t     *testing.T
	ctx   context.Context
	box   *sandbox.Sandbox // nil in an offline world
	ahead atomic.Int64     // of the system's clock
}

func offlineWorld(t *testing.T) *world {
	w, home := &world{t: t, ctx: t.Context()}, t.TempDir()
	w.Manager = New(Options{Dir: filepath.Join(home, "profile"), Keyring: fileKeyring(home), Now: w.now})
	return w
}

// newWorld has the named sandbox accounts, logged in.
func newWorld(t *testing.T, names ...string) *world {
	t.Helper()
	w := offlineWorld(t)
	w.box = must(sandbox.Start(sandbox.Options{Now: w.now}))
	t.Cleanup(w.box.Close)
	for _, name := range names {
		w.add(name, nil)
		w.login(name)
	}
	return w
}

func (w *world) now() time.Time { return time.Now().Add(time.Duration(w.ahead.Load())) }

// sleep moves every clock on, as closing the lid does.
func (w *world) sleep(d time.Duration) { w.ahead.Add(int64(d)) }

// other is the same folder as another process sees it.
func (w *world) other() *Manager { return New(w.options) }

func (w *world) definition(name string, changes flows.Settings) Definition {
	account := w.box.Account(name)
	return Definition{Name: name, Provider: must(catalog.Find(account.Provider)), Settings: flows.Settings(account.Settings).With(changes)}
}

func (w *world) add(name string, changes flows.Settings) {
	w.t.Helper()
	ok(w.t, w.Add(w.ctx, w.definition(name, changes)))
}

// begin starts a login, and returns its prompt, if it has one, and a way to wait for its end.
func (w *world) begin(ctx context.Context, name string) (prompt flows.Prompt, wait func() error) {
	prompts, ended := make(chan flows.Prompt, 1), make(chan error, 1)
	go func() { ended <- w.Login(ctx, name, LoginOptions{Show: func(p flows.Prompt) { prompts <- p }}) }()
	select {
	case prompt = <-prompts:
		return prompt, func() error { return <-ended }
	case err := <-ended:
		return prompt, func() error { return err }
	}
}

// tryLogin plays the person too.
func (w *world) tryLogin(name string) error {
	w.t.Helper()
	prompt, wait := w.begin(w.ctx, name)
	if prompt.URL != "" {
		switch landing := must(sandbox.Approve(w.ctx, prompt.URL)); prompt.Return {
		case flows.ByRedirect:
			get(landing)
		case flows.ByAddress, flows.ByVerifier:
			ok(w.t, w.Paste(name, landing))
		}
	}
	return wait()
}

func (w *world) login(name string) {
	w.t.Helper()
	ok(w.t, w.tryLogin(name))
}

func (w *world) token(name string) string {
	w.t.Helper()
	c, err := w.Token(w.ctx, name)
	ok(w.t, err)
	return c.Token
}

func (w *world) expect(name string, status Status) Account {
	w.t.Helper()
	a := must(w.Account(w.ctx, name))
	if a.Status != status {
		w.t.Fatalf("%s is %s (%v), want %s", name, a.Status, a.Problem, status)
	}
	return a
}

// run runs the Manager until the test ends.
func (w *world) run() {
	var running sync.WaitGroup
	running.Go(func() { w.Run(w.ctx) })
	w.t.Cleanup(running.Wait)
	w.await("the first load", func() bool { return w.Snapshot().Loaded })
}

// await returns once the condition holds, looking again after every event.
func (w *world) await(what string, holds func() bool) {
	w.t.Helper()
	happened := wake.NewSignal()
	defer w.Subscribe(func(Event) { happened.Raise() })()
	hung := time.After(time.Minute)
	for !holds() {
		select {
		case <-happened:
		case <-hung:
			w.t.Fatalf("still waiting for %s in %+v", what, w.Snapshot())
		}
	}
}

// shown is the account as the window has it.
func (w *world) shown(name string) Account {
	for _, a := range w.Snapshot().Accounts {
		if a.Name == name {
			return a
		}
	}
	return Account{}
}

// answer has every provider give the same reply.
func (w *world) answer(status int, body string, header ...string) *atomic.Int32 {
	var asked atomic.Int32
	w.box.Intercept(func(out http.ResponseWriter, _ *http.Request, _ http.Handler) {
		asked.Add(1)
		for i := 0; i < len(header); i += 2 {
			out.Header().Set(header[i], header[i+1])
		}
		out.WriteHeader(status)
		_, _ = io.WriteString(out, body)
	})
	return &asked
}

// stall holds up the next request until release is called.
func (w *world) stall() (arrived <-chan struct{}, release func()) {
	reached, released := make(chan struct{}), make(chan struct{})
	var taken atomic.Bool
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if !taken.Swap(true) {
			close(reached)
			<-released
		}
		next.ServeHTTP(out, r)
	})
	release = sync.OnceFunc(func() { close(released) })
	w.t.Cleanup(release)
	return reached, release
}

// jam makes writing path fail, even for root, until the returned function is called.
func (w *world) jam(path string) (unjam func()) {
	_ = os.Remove(atomicfile.TempName(path)) // the space that a refresh under way has set aside
	ok(w.t, os.MkdirAll(filepath.Join(atomicfile.TempName(path), "jam"), 0o700))
	// In one step, since the background may be trying to write.
	return func() { ok(w.t, os.Rename(atomicfile.TempName(path), filepath.Join(w.t.TempDir(), "jam"))) }
}

// write saves a settings file as a text editor would.
func (w *world) write(name, text string) {
	ok(w.t, os.MkdirAll(filepath.Dir(w.SettingsPath(name)), 0o700))
	ok(w.t, os.WriteFile(w.SettingsPath(name), []byte(text), 0o600))
}

func (w *world) text(name string) string { return string(must(os.ReadFile(w.SettingsPath(name)))) }

// files returns the content of every file in the folder but the locks, which are empty.
func (w *world) files() map[string][]byte {
	files := map[string][]byte{}
	_ = filepath.WalkDir(w.Dir(), func(path string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() && filepath.Ext(path) != ".lock" {
			files[path] = must(os.ReadFile(path))
		}
		return nil
	})
	return files
}

// untouched fails the test if work changes a byte in the folder.
func (w *world) untouched(work func()) {
	w.t.Helper()
	before := w.files()
	work()
	if !maps.EqualFunc(before, w.files(), bytes.Equal) {
		w.t.Error("the files have changed")
	}
}

// fetch sends a request without following redirects.
func fetch(req *http.Request) flows.Reply {
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(req)
	if err != nil {
		panic(err)
	}
	defer response.Body.Close()
	return flows.Reply{Status: response.StatusCode, Header: response.Header, Body: must(io.ReadAll(response.Body))}
}

func get(url string) flows.Reply { return fetch(must(http.NewRequest(http.MethodGet, url, nil))) }

// peek returns a request's body and leaves it to be read again.
func peek(r *http.Request) string {
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(bytes.NewReader(body))
	return string(body)
}

// background runs work in a goroutine, and returns a way to wait for it.
func background(work func() error) (wait func() error) {
	ended := make(chan error, 1)
	go func() { ended <- work() }()
	return func() error { return <-ended }
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errOf[T any](_ T, err error) error { return err }

func ok(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// fails wants an error of a kind, with some words in it.
func fails(t testing.TB, err error, kind flows.Kind, words ...string) {
	t.Helper()
	if flows.KindOf(err) != kind {
		t.Fatalf("got %q of kind %q, want kind %s", cmp.Or(err, errors.New("no error")), flows.KindOf(err), kind)
	}
	says(t, err.Error(), words...)
}

func says(t testing.TB, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q is not in %q", word, text)
		}
	}
}
