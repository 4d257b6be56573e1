package ui

import (
	"cmp"
	"context"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A system is what the window does to the desktop by itself. Any of it may block.
type system interface {
	StartsAtLogin() bool
	SetStartAtLogin(bool) error
	StartDemo() error
	Open(path string) error
}

// A client is the window's end of the link. It lasts as long as one window.
type client struct {
	link.State
	stateAt time.Time
	newest  atomic.Pointer[link.State] // nil once it has been drawn

	fyne     fyne.App
	conn     *link.Conn
	system   system
	now      func() time.Time
	onThread func(func())
	ctx      context.Context // ends with the link
	stop     context.CancelFunc

	window *window // nil until the first state has come
	shows  int
}

func newClient(fyneApp fyne.App, stream io.ReadWriteCloser, s system, now func() time.Time, onThread func(func())) *client {
	c := &client{fyne: fyneApp, conn: link.NewConn(stream), system: s, now: now, onThread: onThread}
	c.ctx, c.stop = context.WithCancel(context.Background())
	link.Update.Handle(c.conn, func(state link.State) {
		c.newest.Store(&state)
		c.post(c.onState)
	})
	receive(c, link.ActivityGrew, func(link.None) { c.window.update() })
	receive(c, link.Show, c.onShow)
	receive(c, link.Confirm, c.onConfirm)
	receive(c, link.Tell, func(n link.Notice) { c.window.tell(n.Title, n.Text) })
	receive(c, link.NeedPassphrase, c.onNeedPassphrase)
	receive(c, link.AskToQuit, c.onAskToQuit)
	link.MayQuit.Handle(c.conn, c.mayQuit)
	return c
}

func receive[T any](c *client, message link.Message[T], use func(T)) {
	message.Handle(c.conn, func(value T) { c.post(func() { use(value) }) })
}

// serve returns when the link ends.
func (c *client) serve() error {
	defer c.stop()
	go c.tickEachSecond()
	return c.conn.Serve()
}

// post runs f on the UI thread, unless the link has ended by then.
func (c *client) post(f func()) {
	if c.ctx.Err() != nil {
		return
	}
	c.onThread(func() {
		if c.ctx.Err() == nil {
			f()
		}
	})
}

// background runs work off the UI thread, and then done on it.
func background[T any](c *client, work func(context.Context) (T, error), done func(T, error)) {
	go func() {
		result, err := work(c.ctx)
		c.post(func() { done(result, err) })
	}()
}

// do is [background] for work that has no result.
func (c *client) do(work func(context.Context) error, done func(error)) {
	background(c, func(ctx context.Context) (struct{}, error) { return struct{}{}, work(ctx) }, func(_ struct{}, err error) { done(err) })
}

// ask is [background] for a request to the resident.
func ask[In, Out any](c *client, request link.Request[In, Out], in In, done func(Out, error)) {
	background(c, func(ctx context.Context) (Out, error) { return request.Ask(ctx, c.conn, in) }, done)
}

// change returns the work of a request that has no result. The state that it leads to arrives before it ends.
func change[In any](c *client, request link.Request[In, link.None], in In) func(context.Context) error {
	return func(ctx context.Context) error {
		_, err := request.Ask(ctx, c.conn, in)
		return err
	}
}

// onState skips the states that were overtaken while the UI thread was busy.
func (c *client) onState() {
	state := c.newest.Swap(nil)
	if state == nil {
		return
	}
	if wanted := kit.NewTheme(state.Prefs.Theme); wanted != c.fyne.Settings().Theme() {
		c.fyne.Settings().SetTheme(wanted)
	}
	if c.window == nil {
		if !c.openWindow(state.Demo, state.Prefs.View) {
			return
		}
		state = cmp.Or(c.newest.Swap(nil), state)
		defer link.Shown.Send(c.conn, true)
	}
	nextLogin := state.Round.Account != c.Round.Account && state.Round.Account != ""
	c.State, c.stateAt = *state, c.now()
	if c.window.update(); nextLogin { // without taking the focus from the browser
		c.window.reveal(state.Round.Account)
	}
}

func useTheme(fyneApp fyne.App) { fyneApp.Settings().SetTheme(kit.NewTheme(prefs.SystemTheme)) }

// loadFonts takes about as long as starting OpenGL, and may run beside that.
var loadFonts = sync.OnceFunc(func() {
	for _, style := range []fyne.TextStyle{{}, {Bold: true}, {Monospace: true}} {
		fyne.MeasureText("a", theme.TextSize(), style)
	}
})

// openWindow shows the empty frame first, so that OpenGL starts while the fonts are still loading.
// If there can be no window, it ends the link.
func (c *client) openWindow(demo bool, view prefs.View) bool {
	c.fyne.Lifecycle().SetOnEnteredForeground(func() { link.Focused.Send(c.conn, true) })
	c.fyne.Lifecycle().SetOnExitedForeground(func() { link.Focused.Send(c.conn, false) })
	frame := newFrame(c.fyne, demo, view)
	if frame.Show(); !exists(frame) {
		c.stop()
		c.conn.Close()
		return false
	}
	loadFonts()
	c.window = newWindow(c, frame)
	c.window.remembered = view
	return true
}

// exists is false if the system would not make the window, which Fyne only logs.
func exists(w fyne.Window) bool {
	made := true
	if native, ok := w.(driver.NativeWindow); ok {
		native.RunNative(func(context any) {
			made = !slices.Contains([]any{
				driver.X11WindowContext{}, driver.WaylandWindowContext{}, driver.WindowsWindowContext{}, driver.MacWindowContext{},
			}, context)
		})
	}
	return made
}

func (c *client) closeWindow() {
	if c.window != nil {
		c.window.Close()
	}
}

func (c *client) onShow(name string) {
	c.shows++
	switch w := c.window; {
	case name != "":
		w.reveal(name)
	case w.atHome() && !w.isAsking() && w.home.sidebar.searched != "":
		w.onSearch()
	}
	c.window.RequestFocus()
}

func (c *client) onConfirm(done link.Confirmation) { c.window.toast.confirm(done) }

func (c *client) tickEachSecond() {
	for {
		select {
		case <-time.After(time.Until(time.Now().Truncate(time.Second).Add(time.Second))):
			c.post(c.tick)
		case <-c.ctx.Done():
			return
		}
	}
}

// tick moves the countdowns on, and asks for a new state if time alone has changed it.
func (c *client) tick() {
	if c.window == nil {
		return
	}
	c.window.tick()
	now := c.now()
	expired := func(a accounts.Account) bool { return a.Expiry.Passed(now) != a.Expiry.Passed(c.stateAt) }
	if now.YearDay() != c.stateAt.YearDay() || slices.ContainsFunc(c.Snapshot.Accounts, expired) {
		c.send(link.LookAgain, "")
	}
}

func (c *client) account(name string) (accounts.Account, bool) { return present.Find(c.Snapshot, name) }

func (c *client) names() []string {
	names := make([]string, len(c.Snapshot.Accounts))
	for i, account := range c.Snapshot.Accounts {
		names[i] = account.Name
	}
	return names
}
