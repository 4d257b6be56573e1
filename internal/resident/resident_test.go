package resident

import (
	"context"
	"errors"
	"io"
	"log"
	"net"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tokentray/tokentray/internal/demo"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/platform/tray"
)

// giveUp only ends a test that would otherwise hang.
const giveUp = 2 * time.Minute

// A desktop has a tray, and a window that dies before it appears unless it has OpenGL.
type desktop struct {
	*testing.T
	*demo.Demo
	clipboard fakeClipboard
	surface   surface
	requests  chan string
	said      chan string
	hasOpenGL atomic.Bool
	resident  *Resident
	fakeReport
	windows chan *link.Conn // the window's end of each link
}

// A surface stands in for the system's tray, below the keeper that the app runs.
type surface struct {
	menu           atomic.Pointer[[]tray.Item]
	icon, rebuilds atomic.Int64
	ticked         atomic.Bool // the icon has confirmed a copy
}

func (s *surface) Opened() <-chan struct{}  { return nil }
func (s *surface) Clicked() <-chan struct{} { return nil }
func (s *surface) IsOpen() bool             { return false }

func (s *surface) SetIcon(icon tray.Icon) {
	s.icon.Store(int64(icon))
	if icon == tray.Copied {
		s.ticked.Store(true)
	}
}

func (s *surface) SetMenu(menu []tray.Item) {
	if !tray.SameShape(*s.menu.Load(), menu) {
		s.rebuilds.Add(1)
	}
	s.menu.Store(&menu)
}

func (d *desktop) say(title, text string)           { d.said <- title + ": " + text }
func (d *desktop) Confirm(title, text string) error { return d.Show(title, text) }

func (d *desktop) Show(title, text string) error {
	d.say(title, text)
	return nil
}

func start(t *testing.T) *desktop {
	simulated, err := demo.Start(t.Context(), func(string, string) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	d := &desktop{T: t, Demo: simulated, requests: make(chan string), said: make(chan string, 100), windows: make(chan *link.Conn, 1)}
	panel, ended := make(chan bool), make(chan error)
	ctx, quit := context.WithCancel(context.Background())
	d.surface.menu.Store(&[]tray.Item{})
	keeper := tray.NewKeeper()
	go keeper.Run(ctx, &d.surface)
	r := New(simulated.Manager, Options{
		Hidden: true, Tray: keeper, Panel: panel, Requests: d.requests,
		Clipboard: &d.clipboard, Notifier: d, Alert: d.say, Log: log.New(io.Discard, "", 0),
		StartWindow: func() (io.ReadWriteCloser, error) {
			ours, theirs := net.Pipe()
			if !d.hasOpenGL.Load() {
				return ours, theirs.Close()
			}
			d.windows <- link.NewConn(theirs)
			return ours, nil
		},
	})
	d.resident = r
	go func() { ended <- r.Run(ctx) }()
	panel <- true
	panel <- true // by now the first has been taken in
	t.Cleanup(func() {
		if quit(); errors.Is(<-ended, ErrUnreachable) {
			t.Error("the resident gave up")
		}
		simulated.Close()
	})
	return d
}

func (d *desktop) until(what string, holds func() bool) {
	d.Helper()
	for deadline := time.Now().Add(giveUp); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.Fatalf("gave up waiting until %s; the menu is %v", what, *d.surface.menu.Load())
		}
	}
}

// item waits for an item of the menu's top level.
func (d *desktop) item(pattern string) (found tray.Item) {
	d.Helper()
	wanted := regexp.MustCompile(pattern)
	d.until("the menu has "+pattern, func() bool {
		return slices.ContainsFunc(*d.surface.menu.Load(), func(item tray.Item) bool {
			found = item
			return wanted.MatchString(item.Label)
		})
	})
	return found
}

func (d *desktop) click(pattern string) {
	d.Helper()
	d.item(pattern).Click()
}

// hears wants the next thing that is said to have all of the phrases.
func (d *desktop) hears(phrases ...string) {
	d.Helper()
	select {
	case said := <-d.said:
		if slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(said, phrase) }) {
			d.Fatalf("it says %q, want %q", said, phrases)
		}
	case <-time.After(giveUp):
		d.Fatalf("it does not say %q", phrases)
	}
}

func TestACopyIsConfirmedOnlyIfItWasMade(t *testing.T) {
	d := start(t)
	d.click("^Coastline.* – Log in$")
	d.hears("Coastline", " in.")
	d.clipboard.broken.Store(true)
	d.click(`^Coastline Cars bookings · demo \(token until .*\d\d:\d\d\) – Copy token$`)
	d.hears("Not copied", "in use by another program")
	d.clipboard.broken.Store(false)
	d.click("Coastline.*Copy token")
	d.hears("Copied the token.")
	if c, err := d.Manager.Token(t.Context(), "renteon"); err != nil || c.Token != d.clipboard.text() {
		t.Errorf("the clipboard has %q; %v", d.clipboard.text(), err)
	}
}

func TestTheTimeOfSignedHeadersStandsWithTheLogin(t *testing.T) {
	d := start(t)
	if err := d.Login(t.Context(), "obp"); err != nil {
		t.Fatal(err)
	}
	d.click(`^Larkspur Bank statements.* \(login until .+\) – Copy signed headers$`)
	d.hears("for one request")
}

func TestWithoutAWindowItsMessageIsToldAnotherWay(t *testing.T) {
	d := start(t)
	d.click("Open TokenTray")
	d.hears("cannot open its window", "OpenGL 2.1", "from the tray menu")
}

// openedWindow returns the next window, once it has been asked to come up.
func (d *desktop) openedWindow() *link.Conn {
	d.Helper()
	asked := make(chan string, 1)
	select {
	case window := <-d.windows:
		link.Update.Handle(window, func(link.State) {})
		link.Show.Handle(window, func(name string) { asked <- name })
		go func() { _ = window.Serve() }() // it ends with the resident
		<-asked
		return window
	case <-time.After(giveUp):
		d.Fatal("no window opens")
		return nil
	}
}

func TestAnOpenThatCrossesTheClosingIsNotLost(t *testing.T) {
	d := start(t)
	d.hasOpenGL.Store(true)
	d.click("Open TokenTray")
	closing := d.openedWindow()
	link.Closing.Send(closing, 0)
	closing.Close()
	d.openedWindow()
}
