// Package ui is TokenTray's window. It draws the state that the resident sends, and holds no
// protocol logic. [New] makes the whole app in one process, for programs that embed it.
//
// Everything in this package runs on the UI thread, except the link's handlers and what is handed to
// [background]. Those do all the waiting, touch no widget, and come back through post.
package ui

import (
	"context"
	"io"
	"log"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/interrupt"
	"github.com/tokentray/tokentray/internal/resident"
)

// Options say how the app starts.
type Options struct {
	Hidden  bool // in the tray, if there is one
	Demo    bool // the profile is a throwaway one
	Desktop Desktop
	Raised  <-chan struct{} // another launch wants the window shown
}

// A Desktop is what the app needs from the system beyond Fyne. Once the UI is running, it is never called on its thread.
type Desktop interface {
	// AllowsTray reports whether there can be a tray at all, and HasTray whether there is one now.
	AllowsTray() bool
	HasTray() bool
	// Confirm shows a short-lived notification, or reports false to leave that to Fyne.
	Confirm(title, text string) bool
	// Copy writes the clipboard, or reports false to leave that to Fyne. Uncopy takes the text off again.
	Copy(text string) bool
	Uncopy(text string)
	StartsAtLogin() bool
	SetStartAtLogin(bool) error
	StartDemo() error
	Open(path string) error
}

// An App is the resident and its window in one process, with Fyne's tray, clipboard and notifications.
type App struct {
	fyne     fyne.App
	m        *accounts.Manager
	options  Options
	onThread func(func())  // fyne.Do, which tests replace with a queue of their own
	tray     resident.Tray // Fyne's, unless a test has put in the one that the program tokentray has

	stop     context.CancelFunc // ends the resident
	result   chan error         // of the resident
	fyneGone chan struct{}
	client   *client // of the window that was opened last
}

// New makes the app without showing anything.
func New(fyneApp fyne.App, m *accounts.Manager, options Options) *App {
	useTheme(fyneApp)
	return &App{fyne: fyneApp, m: m, options: options, onThread: fyne.Do, result: make(chan error, 1), fyneGone: make(chan struct{})}
}

// Run shows the app and returns once it has quit and every refresh under way is stored.
func (a *App) Run() error {
	a.start()
	time.AfterFunc(time.Second, a.takeSignals)
	a.fyne.Run()
	return a.finish()
}

func (a *App) start() {
	ctx, stop := context.WithCancel(context.Background())
	a.stop = stop
	if a.tray == nil {
		a.tray = newFyneTray(a)
	}
	r := resident.New(a.m, resident.Options{
		Hidden: a.options.Hidden, Demo: a.options.Demo, Raised: a.options.Raised,
		Tray: a.tray, Panel: watchPanel(ctx, a.options.Desktop),
		Clipboard: &fyneClipboard{app: a}, Notifier: fyneNotifier{a}, Alert: fyneNotifier{a}.send,
		Open: a.options.Desktop.Open, StartWindow: a.startWindow, Log: log.New(io.Discard, "", 0),
	})
	go func() {
		a.result <- r.Run(ctx)
		a.post(a.fyne.Quit)
	}()
}

func (a *App) finish() error {
	close(a.fyneGone)
	a.stop()
	return <-a.result
}

// takeSignals replaces the handler that Fyne installs as it starts, which would close the display
// before the clipboard could be cleared.
func (a *App) takeSignals() {
	signal.Reset(os.Interrupt, syscall.SIGTERM)
	<-interrupt.Context().Done()
	a.stop()
}

func (a *App) startWindow() (io.ReadWriteCloser, error) {
	residentEnd, windowEnd := net.Pipe()
	c := newClient(a.fyne, windowEnd, a.options.Desktop, a.m.Now, a.post)
	a.post(func() { a.client = c })
	go func() {
		_ = c.serve() // the other end of a pipe within one process can only be closed
		a.post(c.closeWindow)
	}()
	return residentEnd, nil
}

// post runs f on the UI thread, unless Fyne has quit: it would then run f on the caller's.
func (a *App) post(f func()) {
	select {
	case <-a.fyneGone:
	default:
		a.onThread(f)
	}
}
