package ui

import (
	"sync"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
)

const (
	// firstRows is how many accounts the first frame can show.
	firstRows = 16
	// firstFrameWait is how long the first frame waits for its accounts, before it goes without.
	firstFrameWait = 300 * time.Millisecond
	// trayPatience is how long the panel may take to appear when both start at login.
	trayPatience = 3 * time.Second
)

// start does the least that the first frame needs, and leaves decrypting the accounts that are out
// of sight until after it. There is no UI yet that could be kept waiting.
func (a *App) start() {
	read, drawn := make(chan struct{}), make(chan struct{})
	defer close(drawn)
	a.running.Go(a.follow)
	a.running.Go(a.keepPrefs)
	a.running.Go(func() {
		if !a.options.Hidden {
			a.readFirstRows()
			close(read)
			<-drawn
		}
		a.m.Run(a.ctx)
	})
	var fonts sync.WaitGroup
	if !a.options.Hidden {
		fonts.Go(loadFonts)
	}

	a.fyne.Lifecycle().SetOnEnteredForeground(func() { a.inBackground = false })
	a.fyne.Lifecycle().SetOnExitedForeground(func() { a.inBackground = true })
	a.tray.update()                                  // starts OpenGL, which takes longer than all of the above
	for _, w := range a.fyne.Driver().AllWindows() { // the unseen one through which macOS asks a tray app to quit
		w.SetCloseIntercept(a.quit)
	}
	if a.options.Hidden {
		a.running.Go(a.showUnlessTray)
		return
	}
	fonts.Wait()
	select {
	case <-read:
	case <-time.After(firstFrameWait):
	}
	a.takeSnapshot()
	a.show()
}

func (a *App) readFirstRows() {
	if a.m.List(a.ctx) != nil { // the snapshot has the error
		return
	}
	var ordered []*accounts.Account
	for _, g := range groups(a.m.Snapshot().Accounts) {
		ordered = append(ordered, g.accounts...)
	}
	for _, account := range ordered[:min(len(ordered), firstRows)] {
		_, _ = a.m.Account(a.ctx, account.Name) // it is read for the next snapshot
	}
}

func loadFonts() {
	fyne.MeasureText("a", theme.TextSize(), fyne.TextStyle{})
	fyne.MeasureText("a", theme.TextSize(), fyne.TextStyle{Bold: true})
}

func (a *App) showUnlessTray() {
	for deadline := time.Now().Add(trayPatience); !a.options.Desktop.HasTray(); time.Sleep(trayPatience / 10) {
		if time.Now().After(deadline) || a.ctx.Err() != nil {
			a.post(a.show)
			return
		}
	}
}
