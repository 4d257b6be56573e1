package ui

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/demo"
	"github.com/tokentray/tokentray/internal/platform/tray"
	"github.com/tokentray/tokentray/internal/present"
	"github.com/tokentray/tokentray/internal/sandbox"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// giveUp only ends a test that would otherwise hang.
const giveUp = 3 * time.Minute

// A record collects what goroutines report.
type record struct {
	mu    sync.Mutex
	lines []string
}

func (l *record) add(line string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lines = append(l.lines, line)
}

func (l *record) all() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.lines)
}

// fakeApp is Fyne's test app with a tray.
type fakeApp struct {
	fyne.App
	menu          *fyne.Menu
	rebuilds      int
	icon          fyne.Resource
	notifications record
	hasQuit       bool
}

func (f *fakeApp) SetSystemTrayMenu(menu *fyne.Menu)    { f.menu, f.rebuilds = menu, f.rebuilds+1 }
func (f *fakeApp) SetSystemTrayIcon(icon fyne.Resource) { f.icon = icon }
func (f *fakeApp) Quit()                                { f.hasQuit = true }

func (f *fakeApp) SendNotification(n *fyne.Notification) {
	f.notifications.add(n.Title + ": " + n.Content)
}

type fakeDesktop struct {
	noTray, wayland, atLogin atomic.Bool
	done                     record
}

func (d *fakeDesktop) did(what string) error {
	d.done.add(what)
	return nil
}

func (d *fakeDesktop) AllowsTray() bool { return true }
func (d *fakeDesktop) HasTray() bool    { return !d.noTray.Load() }
func (d *fakeDesktop) Confirm(title, text string) bool {
	return d.did("confirm "+title+": "+text) == nil
}
func (d *fakeDesktop) Copy(text string) bool  { return d.wayland.Load() && d.did("copy "+text) == nil }
func (d *fakeDesktop) Uncopy(text string)     { d.done.add("uncopy " + text) }
func (d *fakeDesktop) StartsAtLogin() bool    { return d.atLogin.Load() }
func (d *fakeDesktop) StartDemo() error       { return d.did("demo") }
func (d *fakeDesktop) Open(path string) error { return d.did("open " + path) }

func (d *fakeDesktop) SetStartAtLogin(on bool) error {
	d.atLogin.Store(on)
	return nil
}

// A user drives the app through Fyne's test driver, finding things by the words on them. The test's
// goroutine is the UI thread: what the app posts runs while the test waits.
type user struct {
	*testing.T
	app     *App
	fyne    *fakeApp
	desktop *fakeDesktop
	panel   *panel // nil to have Fyne draw the tray
	posted  chan func()
	raised  chan struct{}
	pages   record       // that the browser was asked to open
	skew    atomic.Int64 // added to the app's clock

	box     *sandbox.Sandbox
	options accounts.Options
	other   *demo.Demo // the same profile, as another process has it
}

// newUser has a profile with these of the sandbox's accounts. The app is not started yet.
func newUser(t *testing.T, names ...string) *user {
	t.Helper()
	u := &user{T: t, desktop: &fakeDesktop{}, panel: &panel{}, posted: make(chan func(), 4096), raised: make(chan struct{})}
	now := func() time.Time { return time.Now().Add(time.Duration(u.skew.Load())) }
	var err error
	u.box, err = sandbox.Start(sandbox.Options{Now: now})
	u.must(err)
	t.Cleanup(u.box.Close)
	u.options = accounts.Options{Dir: t.TempDir(), Keyring: &vault.MemoryKeyring{}, Now: now, Browser: func(page, _ string) error {
		u.pages.add(page)
		return nil
	}}
	u.other = &demo.Demo{Sandbox: u.box, Manager: accounts.New(u.options)}
	for _, name := range names {
		u.must(u.other.Add(t.Context(), u.box.Account(name)))
	}
	return u
}

// loggedIn is newUser with the accounts logged in and the app started.
func loggedIn(t *testing.T, names ...string) *user {
	t.Helper()
	u := newUser(t, names...)
	for _, name := range names {
		u.must(u.other.Login(t.Context(), name))
	}
	return u.start(Options{})
}

func (u *user) launch(options Options) *user {
	u.fyne = &fakeApp{App: test.NewTempApp(u)}
	options.Desktop, options.Raised = u.desktop, u.raised
	u.app = New(u.fyne, accounts.New(u.options), options)
	u.app.onThread = func(f func()) { u.posted <- f }
	if u.panel != nil {
		keeper := tray.NewKeeper()
		go keeper.Run(u.Context(), u.panel)
		u.app.tray = keeper
	}
	u.app.start()
	u.Cleanup(func() { _ = u.app.finish() }) // some tests leave the disk full on purpose
	return u
}

func (u *user) start(options Options) *user {
	u.Helper()
	u.launch(options).until("the accounts are loaded", func() bool { return u.snapshot().Loaded && (options.Hidden || u.hasWindow()) })
	return u
}

func (u *user) hasWindow() bool {
	c := u.app.client
	return c != nil && c.window != nil && c.ctx.Err() == nil
}

func (u *user) window() *window { return u.app.client.window }

func (u *user) closes() {
	u.Helper()
	u.until("there is a tray", func() bool { return u.app.client.HasTray })
	u.shortcut(ctrl, fyne.KeyW)
	u.until("the window closes", func() bool { return !u.hasWindow() })
}

func (u *user) opens() {
	u.Helper()
	u.clicksTray("Open TokenTray")
	u.until("the window opens", u.hasWindow)
}

// snapshot is the window's, while there is one.
func (u *user) snapshot() accounts.Snapshot {
	if u.hasWindow() {
		return u.app.client.Snapshot
	}
	return u.app.m.Snapshot()
}

func (u *user) account(name string) (accounts.Account, bool) { return present.Find(u.snapshot(), name) }

func (u *user) must(err error) {
	u.Helper()
	if err != nil {
		u.Fatal(err)
	}
}

func (u *user) until(what string, holds func() bool) {
	u.Helper()
	for deadline := time.Now().Add(giveUp); !holds(); {
		if time.Now().After(deadline) {
			u.Fatalf("gave up waiting until %s; the window shows:\n%s", what, u.screen())
		}
		select {
		case f := <-u.posted:
			f()
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// walk visits what is visible, in reading order: the top overlay if there is one, else the window.
func (u *user) walk(visit func(fyne.CanvasObject)) {
	var walk func(fyne.CanvasObject)
	walk = func(object fyne.CanvasObject) {
		if !object.Visible() {
			return
		}
		visit(object)
		var children []fyne.CanvasObject
		switch object := object.(type) {
		case *fyne.Container:
			children = object.Objects
		case *container.Scroll:
			children = []fyne.CanvasObject{object.Content}
		case *widget.Label, *widget.RichText, *kit.Entry, *kit.Button, *kit.Choice, *kit.Check:
		case fyne.Widget:
			children = test.WidgetRenderer(object).Objects()
		}
		for _, child := range children {
			walk(child)
		}
	}
	if !u.hasWindow() {
		return
	}
	walk(cmp.Or(u.window().Canvas().Overlays().Top(), u.window().Content()))
}

func wordsOn(object fyne.CanvasObject) string {
	switch object := object.(type) {
	case *widget.Label:
		return object.Text
	case *kit.Line:
		return object.Content
	case *widget.RichText:
		return strings.ReplaceAll(object.String(), "\n", " ")
	case *kit.Button:
		return object.Text
	case *kit.Check:
		return object.Text
	case *kit.Viewer:
		return object.InSight()
	case *kit.Choice:
		return object.Selected
	case *kit.Entry:
		if object.Text == "" {
			return object.PlaceHolder
		} else if !object.Password {
			return object.Text
		}
	}
	return ""
}

func (u *user) screen() string {
	var lines []string
	u.walk(func(object fyne.CanvasObject) {
		if words := wordsOn(object); strings.TrimSpace(words) != "" {
			lines = append(lines, words)
		}
	})
	return strings.Join(lines, "\n")
}

func (u *user) sees(phrases ...string) {
	u.Helper()
	for _, phrase := range phrases {
		u.until(fmt.Sprintf("%q is shown", phrase), func() bool { return strings.Contains(u.screen(), phrase) })
	}
}

func (u *user) doesNotSee(phrases ...string) {
	u.Helper()
	for _, phrase := range phrases {
		if strings.Contains(u.screen(), phrase) {
			u.Fatalf("%q is shown:\n%s", phrase, u.screen())
		}
	}
}

// control waits for the first control of a type that bears some words, or follows a label that does.
func control[Control fyne.CanvasObject](u *user, words string) Control {
	u.Helper()
	var found []Control
	u.until(fmt.Sprintf("there is a %T for %q", *new(Control), words), func() bool {
		var following []Control
		after := false
		u.walk(func(object fyne.CanvasObject) {
			c, isControl := object.(Control)
			switch {
			case isControl && wordsOn(object) == words:
				found = append(found, c)
			case isControl && after:
				following = append(following, c)
			}
			_, isLabel := object.(*widget.Label)
			after = after || isLabel && wordsOn(object) == words
		})
		found = append(found, following...)
		return len(found) > 0
	})
	return found[0]
}

func (u *user) taps(caption string) {
	u.Helper()
	u.until(fmt.Sprintf("there is a button %q", caption), func() bool { return control[*kit.Button](u, caption).Text == caption })
	test.Tap(control[*kit.Button](u, caption))
}

func (u *user) ticks(caption string) {
	u.Helper()
	control[*kit.Check](u, caption).TypedRune(' ')
}

func (u *user) fills(field, text string) *kit.Entry {
	u.Helper()
	e := control[*kit.Entry](u, field)
	e.SetText(text)
	return e
}

func (u *user) chooses(field, option string) {
	u.Helper()
	choice := control[*kit.Choice](u, field)
	if choice.SetSelected(option); choice.Selected != option {
		u.Fatalf("%s offers %q, and not %q", field, choice.Options, option)
	}
}

// picks taps an item of the menu that has dropped down.
func (u *user) picks(prefix string) {
	u.Helper()
	u.until(fmt.Sprintf("a menu has %q", prefix), func() bool {
		var item fyne.Tappable
		u.walk(func(object fyne.CanvasObject) {
			if w, ok := object.(fyne.Widget); ok && strings.HasSuffix(fmt.Sprintf("%T", object), "menuItem") {
				for _, part := range test.WidgetRenderer(w).Objects() {
					if text, ok := part.(*canvas.Text); ok && item == nil && strings.HasPrefix(text.Text, prefix) {
						item = object.(fyne.Tappable)
					}
				}
			}
		})
		if item != nil {
			test.Tap(item)
		}
		return item != nil
	})
}

// presses sends keys as Fyne's desktop driver does: to the focus, or else to the window.
func (u *user) presses(keys ...fyne.KeyName) {
	surface := u.window().Canvas()
	for _, key := range keys {
		switch focused := surface.Focused(); {
		case key == fyne.KeyTab:
			surface.FocusNext()
		case focused != nil:
			focused.TypedKey(&fyne.KeyEvent{Name: key})
		default:
			surface.OnTypedKey()(&fyne.KeyEvent{Name: key})
		}
	}
}

func (u *user) types(text string) {
	for _, r := range text {
		if surface := u.window().Canvas(); surface.Focused() != nil {
			surface.Focused().TypedRune(r)
		} else {
			surface.OnTypedRune()(r)
		}
	}
}

// shortcut goes through the main menu, as the desktop driver does.
func (u *user) shortcut(modifier fyne.KeyModifier, key fyne.KeyName) {
	u.Helper()
	name := (&desktop.CustomShortcut{Modifier: modifier, KeyName: key}).ShortcutName()
	for _, menu := range u.window().MainMenu().Items {
		for _, item := range menu.Items {
			if item.Shortcut != nil && item.Shortcut.ShortcutName() == name {
				item.Action()
				return
			}
		}
	}
	u.Fatalf("no menu item has the shortcut %s", name)
}

func (u *user) pastes(e *kit.Entry, text string) {
	u.fyne.Clipboard().SetContent(text)
	e.TypedShortcut(&fyne.ShortcutPaste{Clipboard: u.fyne.Clipboard()})
}

// copied runs act and returns what it puts on the clipboard.
func (u *user) copied(act func()) string {
	u.Helper()
	u.fyne.Clipboard().SetContent("")
	act()
	u.until("something is copied", func() bool { return u.fyne.Clipboard().Content() != "" })
	return u.fyne.Clipboard().Content()
}

func (u *user) copies(caption string) string {
	u.Helper()
	return u.copied(func() { u.taps(caption) })
}

func (u *user) status(name string) accounts.Status {
	account, _ := u.account(name)
	return account.Status
}

func (u *user) awaitStatus(name string, status accounts.Status) {
	u.Helper()
	u.until(name+" is "+string(status), func() bool { return u.status(name) == status })
}

// loginPage waits for the browser to be opened for the nth time.
func (u *user) loginPage(n int) string {
	u.Helper()
	u.until("the browser opens", func() bool { return len(u.pages.all()) >= n })
	return u.pages.all()[n-1]
}

func (u *user) approves(page string) string {
	u.Helper()
	landing, err := sandbox.Approve(u.Context(), page)
	u.must(err)
	return landing
}

// send makes a request as curl would, with headers given one a line.
func (u *user) send(req flows.Request, headers string) flows.Reply {
	u.Helper()
	for line := range strings.Lines(headers) {
		header, err := flows.ParseHeader(line)
		u.must(err)
		req.Header = append(req.Header, header)
	}
	reply, err := flows.Env{Transport: &http.Transport{DisableKeepAlives: true}, Now: time.Now}.Send(context.Background(), req)
	u.must(err)
	return reply
}

func (u *user) isAccepted(address, headers string) {
	u.Helper()
	if reply := u.send(flows.Request{URL: address}, headers); !reply.OK() {
		u.Fatalf("%s answered %s to\n%s\n%s", address, reply.StatusLine(), headers, reply.Body)
	}
}

func (u *user) logged(l *record, prefix string) {
	u.Helper()
	u.until(fmt.Sprintf("%q is logged", prefix), func() bool {
		return slices.ContainsFunc(l.all(), func(line string) bool { return strings.HasPrefix(line, prefix) })
	})
}

// addMany adds accounts with long, accented labels, taking turns among the vendors.
func (u *user) addMany(n int) {
	u.Helper()
	var definitions []accounts.Definition
	for i := range n {
		sample := u.box.Demo()[i%len(u.box.Demo())]
		provider, err := catalog.Find(sample.Provider)
		u.must(err)
		label := fmt.Sprintf("Société Générale d’Équipement de Zürich, außergewöhnlich lang benannt %03d", i)
		d, problems := accounts.Definition{
			Name: fmt.Sprintf("account-%03d", i), Provider: provider, Settings: flows.Settings(sample.Settings).With(flows.Settings{"label": label}),
		}.Clean()
		u.must(problems.Err())
		definitions = append(definitions, d)
	}
	u.must(u.other.Manager.Import(u.Context(), definitions, accounts.ImportOptions{}))
}

// hangs holds every request to the sandbox until release is called, and counts them.
func (u *user) hangs() (asked *atomic.Int64, release func()) {
	asked, released := new(atomic.Int64), make(chan struct{})
	release = sync.OnceFunc(func() { close(released) })
	u.Cleanup(release)
	u.box.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		asked.Add(1)
		<-released
		next.ServeHTTP(w, r)
	})
	return asked, release
}

// sleeps moves the clock on, as when a laptop wakes.
func (u *user) sleeps(d time.Duration) {
	u.skew.Add(int64(d))
	u.app.client.tick()
}
