// Package resident is what runs all day: it refreshes logins, keeps the tray and the clipboard,
// notifies, and starts the window when it is wanted. It never starts Fyne or OpenGL.
//
// One goroutine, the loop, owns all of its state. Whatever waits on the network, the disk or the
// desktop runs beside it, and comes back through post.
package resident

import (
	"context"
	"errors"
	"io"
	"log"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/backoff"
	"github.com/tokentray/tokentray/internal/base/memory"
	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/platform/tray"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"
)

const (
	// frameGap gathers a burst of changes, such as a hundred refreshes, into a few redraws.
	frameGap = 30 * time.Millisecond
	// lookAgain is how soon things that send no event are noticed: a new day, an edit of the preferences.
	lookAgain = 30 * time.Second
	// firstRows is how many accounts the window's first frame can show.
	firstRows = 16
	// firstFrame is about how long the window takes to draw it.
	firstFrame = 100 * time.Millisecond
	// longestHeadStart bounds how long refreshing waits for the window at the start.
	longestHeadStart = time.Second
)

// Options are a [Resident]'s ties to the desktop. Raised, Requests, AwaitsDisplay, SetPace and Quitting may be nil.
type Options struct {
	Hidden bool // start without the window, if there is a tray
	Demo   bool

	Tray      Tray
	Panel     <-chan bool // whether there is a place for the tray, at the start and at each change
	Clipboard Clipboard
	Notifier  Notifier
	Alert     func(title, text string) // for when there is no window to say it in
	Open      func(path string) error

	// StartWindow returns the link to a new window. Closing that ends the window.
	StartWindow   func() (io.ReadWriteCloser, error)
	AwaitsDisplay func() bool       // whether a window has no display to appear on yet; it may block
	Raised        <-chan struct{}   // another launch wants the window
	Requests      <-chan string     // of other launches, such as [CopyRequest]
	SetPace       func(memory.Pace) // told how busy the resident is
	Quitting      func()            // told before the resident waits for the refreshes under way
	Log           *log.Logger
}

// A Tray shows an icon and a menu. It must not block.
type Tray interface {
	Show(tray.Icon, []tray.Item)
}

// A Clipboard is the user's. Clear leaves alone what was copied since.
type Clipboard interface {
	Copy(text string, secret bool) error
	Clear() error
}

// A Notifier shows notifications that stay, confirmations that do not, and one report that it keeps up to date.
type Notifier interface {
	Show(title, text string) error
	Confirm(title, text string) error
	Report(title, text string, isNews bool) error
	Withdraw() error       // the report
	Lost() <-chan struct{} // has a value when the desktop has lost the report
}

// A Resident serves one profile.
type Resident struct {
	m       *accounts.Manager
	options Options

	ctx     context.Context // ends at quitting
	stop    context.CancelFunc
	running sync.WaitGroup // what quitting waits for
	posted  chan func()
	stale   wake.Signal

	state       link.State
	flashes     int  // copies that the icon still confirms
	unreachable bool // there is neither a window nor a tray
	quitWarned  bool // that a login would be lost, where there is no window to ask in
	awaitsPort  bool // the gateway's is to be tried again
	portRetries backoff.Backoff

	verifying map[string]func()  // the accounts that the provider is being asked about, and what follows for each
	added     map[string]bool    // the accounts that were added in the window, and have not logged in yet
	stopRound context.CancelFunc // nil unless Log in to all is under way

	lateWindow  *window                   // the last that failed, while we find out whether the display is late
	window      *window                   // nil while there is none
	windowLink  atomic.Pointer[link.Conn] // the window's, for other goroutines
	gateway     gateway.Standing
	rest        *rest
	windowShown wake.Signal
	clipboard   clipboard
	report      report
	preferences preferences
}

// New returns a resident that shows nothing yet.
func New(m *accounts.Manager, options Options) *Resident {
	r := &Resident{
		m: m, options: options, posted: make(chan func()), stale: wake.NewSignal(), windowShown: wake.NewSignal(),
		state: link.State{Failures: map[string]error{}, Dir: m.Dir(), Demo: options.Demo},
	}
	r.verifying = map[string]func(){}
	r.added = map[string]bool{}
	r.ctx, r.stop = context.WithCancel(context.Background())
	r.clipboard.system, r.preferences.edits = options.Clipboard, make(chan func(*prefs.Prefs), pendingEdits)
	r.preferences.look = wake.NewSignal()
	r.report.changed = wake.NewSignal()
	r.rest = newRest(options.SetPace)
	r.gateway = gateway.Standing{Manager: m, Busy: r.rest.onTraffic}
	r.state.Prefs, r.state.PrefsErr = prefs.Read(m.Dir())
	return r
}

// Run returns once the user has quit or ctx has ended, every refresh under way is stored, and the
// clipboard holds no secret of ours.
func (r *Resident) Run(ctx context.Context) error {
	defer context.AfterFunc(ctx, r.stop)()
	defer r.m.Subscribe(r.onEvent)()
	r.redraw()
	if !r.options.Hidden {
		r.show("")
	}
	view := r.state.Prefs.View
	r.running.Go(func() {
		if !r.options.Hidden {
			r.readFirstRows(view)
		}
		r.m.Run(r.ctx)
	})
	r.running.Go(r.keepPreferences)
	r.running.Go(r.keepReport)
	r.running.Go(r.followPanel)
	r.running.Go(r.followChanges)
	r.loop()

	r.gateway.Close()
	if r.options.Quitting != nil {
		r.options.Quitting()
	}
	r.clipboard.close()
	if r.window != nil {
		r.window.close()
	}
	r.running.Wait()
	if r.unreachable {
		return errors.Join(ErrUnreachable, r.m.Close())
	}
	return r.m.Close()
}

func (r *Resident) loop() {
	rest := r.rest
	for {
		select {
		case f := <-r.posted:
			rest.disturb()
			f()
		case <-r.options.Raised:
			rest.disturb()
			r.show("")
		case request := <-r.options.Requests:
			rest.disturb()
			r.onRequest(request)
		case <-rest.timer.C:
			rest.onQuiet(r.window == nil)
		case <-rest.roused:
			rest.serve()
		case <-r.ctx.Done():
			return
		}
	}
}

// post has the loop run f, unless the resident has stopped. The loop itself must not call it.
func (r *Resident) post(f func()) {
	select {
	case r.posted <- f:
	case <-r.ctx.Done():
	}
}

// await is post that returns once f has run.
func (r *Resident) await(f func()) {
	done := make(chan struct{})
	r.post(func() {
		defer close(done)
		f()
	})
	select {
	case <-done:
	case <-r.ctx.Done():
	}
}

// later has the loop run f after d.
func (r *Resident) later(d time.Duration, f func()) *time.Timer {
	return time.AfterFunc(d, func() { r.post(f) })
}

// background runs work beside the loop, and then done on it.
func background[T any](r *Resident, work func(context.Context) (T, error), done func(T, error)) {
	r.running.Go(func() {
		result, err := work(r.ctx)
		r.post(func() { done(result, err) })
	})
}

// do is [background] for work that has no result.
func (r *Resident) do(work func(context.Context) error, done func(error)) {
	background(r, func(ctx context.Context) (struct{}, error) { return struct{}{}, work(ctx) }, func(_ struct{}, err error) { done(err) })
}

// readFirstRows leaves decrypting the accounts that are out of sight until the window has the others.
func (r *Resident) readFirstRows(view prefs.View) {
	if r.m.List(r.ctx) != nil { // the snapshot has the error
		return
	}
	var ordered []*accounts.Account
	for _, g := range present.Groups(r.m.Snapshot().Accounts) {
		if !slices.Contains(view.Folded, strings.ToLower(g.Title)) {
			ordered = append(ordered, g.Accounts...)
		}
	}
	selected := slices.IndexFunc(ordered, func(a *accounts.Account) bool { return a.Name == view.Selected })
	ordered = ordered[max(selected-firstRows*2/3, 0):] // the window scrolls down as far as the selection
	for _, account := range ordered[:min(len(ordered), firstRows)] {
		_, _ = r.m.Account(r.ctx, account.Name) // it is read for the next snapshot
	}
	r.await(r.takeSnapshot)
	select {
	case <-r.windowShown:
		time.Sleep(firstFrame)
	case <-time.After(longestHeadStart):
	case <-r.ctx.Done():
	}
}
