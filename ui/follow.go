package ui

import (
	"reflect"
	"slices"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/prefs"
)

const (
	// lookAgain is how soon things that send no event are noticed: a login that has run out while
	// the laptop slept, an edit of the preferences, a panel that has gone.
	lookAgain = 15 * time.Second
	// frameGap gathers a burst of changes, such as a hundred renewals, into a few redraws.
	frameGap     = 30 * time.Millisecond
	pendingEdits = 64
)

func (a *App) markStale() {
	select {
	case a.stale <- struct{}{}:
	default:
	}
}

// follow hands the UI thread a new snapshot whenever there may be one, and, only while the window
// is visible, a tick each second.
func (a *App) follow() {
	defer a.m.Subscribe(a.onEvent)()
	look := time.NewTicker(lookAgain)
	defer look.Stop()
	trayWasGone := false
	for fresh := true; ; {
		if fresh {
			a.post(a.takeSnapshot)
			time.Sleep(frameGap)
		}
		var tick <-chan time.Time
		if a.visible.Load() {
			tick = time.After(time.Until(time.Now().Truncate(time.Second).Add(time.Second)))
		}
		fresh = true
		select {
		case <-a.stale:
		case <-look.C:
			fresh = false
			a.post(a.tick)
			trayIsGone := !a.visible.Load() && !a.options.Desktop.HasTray()
			if trayIsGone && trayWasGone { // twice, so that a panel may restart
				a.post(a.show)
			}
			trayWasGone = trayIsGone
		case <-tick:
			fresh = false
			a.post(a.tick)
		case <-a.options.Raised:
			a.post(a.show)
		case <-a.ctx.Done():
			return
		}
	}
}

// onEvent runs on whichever goroutine the Manager is working on.
func (a *App) onEvent(event accounts.Event) {
	switch event.Kind {
	case accounts.Reveal:
		a.post(func() { a.showAccount(event.Account) })
	case accounts.KeyringWait:
		a.post(a.onKeyringWait)
	case accounts.Notice:
		a.post(func() { a.onNotice(event.Account) })
	case accounts.Changed:
		a.markStale()
	default:
		if a.visible.Load() { // for the activity view
			a.markStale()
		}
	}
}

// onNotice shows a login whose browser would not open, since it has the link to open by hand.
func (a *App) onNotice(name string) {
	a.takeSnapshot()
	if account, _ := find(a.snapshot, name); account.Status == accounts.SigningIn {
		a.showAccount(name)
	}
}

func (a *App) onKeyringWait() {
	a.keyringWait = true
	if a.visible.Load() {
		a.window.update()
		if a.snapshot.Loaded {
			a.window.toast.say("Waiting for the keyring. It may be asking you to unlock it.")
		}
	}
}

// takeSnapshot runs on the UI thread, where a newer one cannot be
// overtaken by an older; it does no I/O.
func (a *App) takeSnapshot() {
	now := a.m.Now()
	before, snapshot := a.snapshot, a.m.Snapshot()
	for name := range a.failures { // a failure is old news once the account has moved on
		was, _ := find(before, name)
		if is, _ := find(snapshot, name); is.Status != was.Status || !is.IssuedAt.Equal(was.IssuedAt) {
			delete(a.failures, name)
		}
	}
	a.snapshot, a.snapshotAt = snapshot, now
	a.notifier.update(before)
	a.redraw()
}

func (a *App) redraw() {
	if a.visible.Load() {
		a.window.update()
	}
	a.tray.update()
}

// tick moves the countdowns on. It asks for a snapshot only if time alone has changed something,
// since taking one again and again is most of what an idle app would do.
func (a *App) tick() {
	if a.visible.Load() {
		a.window.tick()
	}
	now := a.m.Now()
	expired := func(account accounts.Account) bool {
		return account.Expiry.Passed(now) != account.Expiry.Passed(a.snapshotAt)
	}
	if now.YearDay() != a.snapshotAt.YearDay() || slices.ContainsFunc(a.snapshot.Accounts, expired) {
		a.markStale()
	}
}

// editPrefs takes effect at once, and is stored in the background.
func (a *App) editPrefs(edit func(*prefs.Prefs)) {
	edited := a.prefs
	edit(&edited)
	a.setPrefs(edited, a.prefsErr)
	select {
	case a.edits <- edit:
		a.unstoredEdits++
	default: // the disk has hung for many edits; the UI must not
	}
}

func (a *App) setPrefs(p prefs.Prefs, err error) {
	if reflect.DeepEqual(p, a.prefs) && (err == nil) == (a.prefsErr == nil) {
		return
	}
	if p.Theme != a.prefs.Theme {
		a.fyne.Settings().SetTheme(newTheme(p.Theme))
	}
	a.prefs, a.prefsErr = p, err
	a.redraw()
}

// keepPrefs stores the edits in order, and picks up those of a text editor.
func (a *App) keepPrefs() {
	last, lastErr := prefs.Read(a.m.Dir())
	for {
		select {
		case edit := <-a.edits:
			err := prefs.Update(a.m.Dir(), edit)
			last, lastErr = prefs.Read(a.m.Dir())
			stored := last
			// The file may also have a text editor's change. It counts once our own edits are all in it.
			a.post(func() {
				a.unstoredEdits--
				a.setPrefs(either(err == nil && a.unstoredEdits == 0, stored, a.prefs), err)
			})
		case <-time.After(lookAgain):
			if p, err := prefs.Read(a.m.Dir()); !reflect.DeepEqual(p, last) || (err == nil) != (lastErr == nil) {
				last, lastErr = p, err
				a.post(func() { a.setPrefs(p, err) })
			}
		case <-a.ctx.Done():
			for len(a.edits) > 0 {
				_ = prefs.Update(a.m.Dir(), <-a.edits) // nobody is left to tell
			}
			return
		}
	}
}
