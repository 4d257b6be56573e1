package resident

import (
	"cmp"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/backoff"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

// startTimeout ends a window that neither appears nor exits, as one with a hanging graphics driver.
const startTimeout = time.Minute

// displayPatience is how long the display may be late before the user is told.
const displayPatience = 20 * time.Second

// A window is the one that is open or opening.
type window struct {
	conn   *link.Conn
	stream io.Closer

	shown, focused bool
	// instead is what to say if it never appears, besides why.
	instead    string
	asksToQuit bool

	shows     int    // how often it has been asked to come up
	showAgain func() // repeats the last of those
}

// close returns once the window is gone.
func (w *window) close() { _ = w.stream.Close() } // its goroutine logs how it ended

// show brings up the window, with an account selected unless name is empty.
func (r *Resident) show(name string) {
	if w := r.openWindow(); w != nil {
		w.instead = r.withoutWindow(name)
		w.shows, w.showAgain = w.shows+1, func() { r.show(name) }
		link.Show.Send(w.conn, name)
	}
}

// tell shows a message that must not be missed.
func (r *Resident) tell(notice link.Notice) {
	if r.show(""); r.window != nil {
		r.window.instead = notice.Title + ". " + notice.Text
		r.window.showAgain = func() { r.tell(notice) }
		link.Tell.Send(r.window.conn, notice)
	}
}

// openWindow returns nil if the window's process cannot even be started.
func (r *Resident) openWindow() *window {
	if r.window != nil {
		return r.window
	}
	stream, err := r.options.StartWindow()
	if err != nil {
		r.options.Log.Print("the window cannot be started: ", err)
		r.alert("TokenTray cannot open its window", "Its program may have been moved or removed. Quit TokenTray, and start it again.")
		return nil
	}
	w := &window{conn: link.NewConn(stream), stream: stream}
	r.window = w
	r.serve(w)
	link.Update.Send(w.conn, r.state)
	r.windowLink.Store(w.conn)
	overdue := r.later(startTimeout, func() {
		if !w.shown {
			go w.close()
		}
	})
	r.running.Go(func() {
		linkErr := w.conn.Serve()
		r.windowLink.CompareAndSwap(w.conn, nil)
		overdue.Stop()
		if err := stream.Close(); err != nil {
			r.options.Log.Print("the window ended: ", err)
		}
		r.post(func() { r.onWindowGone(w, linkErr) })
	})
	return w
}

// onClosing opens another window if this one was asked for something in the moment of closing.
func (r *Resident) onClosing(w *window, showsSeen int) {
	if r.window != w {
		return
	}
	if r.window = nil; showsSeen < w.shows {
		w.showAgain()
	}
}

func (r *Resident) onWindowGone(w *window, linkErr error) {
	if r.window != w { // it has said that it is closing
		return
	}
	r.window = nil
	switch {
	case errors.Is(linkErr, link.ErrOtherVersion):
		r.alert("TokenTray cannot open its window", plain.Sentence(linkErr.Error())+" Quit it, and start it again.")
	case !w.shown:
		r.quitWarned = r.quitWarned || w.asksToQuit
		r.awaitDisplay(w)
	case !r.state.HasTray:
		r.notify(link.Notice{Title: "The window has closed unexpectedly", Text: "Your logins are still refreshed. Start TokenTray again to open the window."})
	}
}

// awaitDisplay tries a window again if it failed only because the display was not up, as it may not be at login.
func (r *Resident) awaitDisplay(failed *window) {
	if r.options.AwaitsDisplay == nil {
		r.onNoWindow(failed.instead)
		return
	}
	waiting := r.lateWindow != nil
	r.lateWindow = failed
	if waiting {
		return
	}
	go func() { // a display that hangs must not hold up quitting
		wasLate := r.options.AwaitsDisplay()
		if wasLate {
			r.options.Log.Print("waiting for the display")
			overdue := r.later(displayPatience, func() {
				r.alert("TokenTray cannot reach the display", "It refreshes your logins, and keeps trying. Check the DISPLAY variable.")
			})
			backoff.Until(r.ctx, func() bool { return !r.options.AwaitsDisplay() })
			overdue.Stop()
		}
		r.post(func() {
			w := r.lateWindow
			r.lateWindow = nil
			if wasLate {
				w.showAgain()
			} else {
				r.onNoWindow(w.instead)
			}
		})
	}()
}

const needsOpenGL = "The window needs OpenGL 2.1, which Remote Desktop and virtual machines often lack. " +
	"Switch on 3D acceleration, or install a graphics driver or Mesa."

// ErrUnreachable is the end of a resident that has neither a window nor a tray.
var ErrUnreachable = errors.New("there is neither a window nor a tray. " + needsOpenGL + " Without a desktop, tokenctl watch keeps logins alive")

func (r *Resident) onNoWindow(instead string) {
	r.options.Log.Print("the window did not appear")
	if !r.state.HasTray {
		r.unreachable = true
		r.stop()
		return
	}
	text := needsOpenGL + " Meanwhile you can log in and copy from the tray menu, and tokenctl does the rest."
	r.alert("TokenTray cannot open its window", strings.TrimSpace(instead+"\n\n"+text))
}

// withoutWindow is what the window would have shown of an account, in our own words only.
func (r *Resident) withoutWindow(name string) string {
	a := r.account(name)
	problem := cmp.Or(flows.AsError(cmp.Or(r.state.Failures[name], r.state.Snapshot.Err)), a.Problem)
	switch label := harmless(a.Label); {
	case a.Prompt != nil && a.Prompt.Return == flows.ByItself:
		return label + ": the code to enter in the browser is " + harmless(a.Prompt.UserCode) + "."
	case a.Prompt != nil:
		return label + " needs the window to finish its login. In a terminal, run: tokenctl login " + name
	case problem != nil && problem.Remedy == flows.GivePassphrase:
		return "To unlock the secrets without the window, start TokenTray with TOKENTRAY_PASSPHRASE set."
	case problem != nil:
		return strings.TrimPrefix(label+": ", ": ") + present.Sentences(&flows.Error{Cause: problem.Cause, Next: problem.Next})
	}
	return ""
}

// alert does not hold up quitting, though on some systems it returns only once it is dismissed.
func (r *Resident) alert(title, text string) { go r.options.Alert(title, text) }
