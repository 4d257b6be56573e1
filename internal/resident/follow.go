package resident

import (
	"runtime"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

// onEvent runs on whichever goroutine the Manager is working on.
func (r *Resident) onEvent(event accounts.Event) {
	switch event.Kind {
	case accounts.Changed:
		r.stale.Raise()
		return
	case accounts.Passed: // of no use to the loop
		if conn := r.windowLink.Load(); conn != nil {
			link.ActivityGrew.Send(conn, true)
		}
		return
	case accounts.Progress, accounts.Failure, accounts.Notice:
		r.options.Log.Printf("%s: %s", event.Account, event.Title)
	default:
	}
	go r.post(func() { r.react(event) }) // the Manager must not wait for the loop
}

func (r *Resident) react(event accounts.Event) {
	switch event.Kind {
	case accounts.Reveal:
		r.show(event.Account)
	case accounts.KeyringWait:
		r.state.KeyringWait = true
		r.redraw()
		if r.window != nil && r.state.Snapshot.Loaded {
			link.Confirm.Send(r.window.conn, link.Confirmation{Text: "Waiting for the keyring. It may be asking you to unlock it."})
		}
	case accounts.Notice: // a login whose browser would not open has the link to open by hand
		if r.takeSnapshot(); r.account(event.Account).Status == accounts.SigningIn {
			r.show(event.Account)
		}
	default:
	}
	if r.window != nil {
		link.ActivityGrew.Send(r.window.conn, true)
	}
}

func (r *Resident) followChanges() {
	for {
		select {
		case <-r.stale:
			r.await(r.takeSnapshot)
			time.Sleep(frameGap)
		case <-r.ctx.Done():
			return
		}
	}
}

func (r *Resident) takeSnapshot() {
	before, snapshot := r.state.Snapshot, r.m.Snapshot()
	for name := range r.state.Failures { // a failure is old news once the account has moved on
		was, _ := present.Find(before, name)
		if is, _ := present.Find(snapshot, name); is.Status != was.Status || !is.IssuedAt.Equal(was.IssuedAt) {
			delete(r.state.Failures, name)
		}
	}
	r.state.Snapshot = snapshot
	r.followPins(before, snapshot)
	r.verifyChanged(before)
	r.serveGateway()
	r.reviewStops()
	r.redraw()
}

func (r *Resident) account(name string) accounts.Account {
	account, _ := present.Find(r.state.Snapshot, name)
	return account
}

func (r *Resident) redraw() {
	if r.window != nil {
		link.Update.Send(r.window.conn, r.state)
	}
	r.drawTray()
}

// followPanel shows the window whenever the tray cannot be reached, so that the app always can.
func (r *Resident) followPanel() {
	// At login the panel may start after us, and Windows' taskbar much later.
	patience := 3 * time.Second
	if runtime.GOOS == "windows" {
		patience = 2 * time.Minute
	}
	overdue, hadTray := time.After(patience), false
	if !r.options.Hidden {
		overdue = nil
	}
	for {
		select {
		case hasTray, watching := <-r.options.Panel:
			if !watching {
				return
			}
			lost := hadTray && !hasTray
			if hadTray = hasTray; hasTray {
				overdue = nil
			}
			r.post(func() {
				r.state.HasTray = hasTray
				if r.redraw(); lost && r.window == nil {
					r.show("")
				}
			})
		case <-overdue:
			r.post(func() { r.show("") })
		case <-r.ctx.Done():
			return
		}
	}
}
