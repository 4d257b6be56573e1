package resident

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"
)

// answerTimeout lets Quit work though the window hangs.
const answerTimeout = 2 * time.Second

// run carries out a command from the tray or the window.
func (r *Resident) run(c link.Command) {
	a := r.account(c.Account)
	a.Name = c.Account // for one that has just been removed, which the Manager will say
	switch c.Verb {
	case link.Open:
		r.show(c.Account)
	case link.CopyToken:
		r.copyToken(a, cmp.Or(c.Part, accounts.AccessToken))
	case link.CopyHeaders:
		r.copyHeaders(a)
	case link.CopyDiagnostics:
		r.copyDiagnostics(a)
	case link.CopyAddress, link.NewAddress:
		r.copyAddress(a, c.Verb == link.NewAddress)
	case link.LogIn, link.LogInSeparately, link.LogInAsUsual:
		r.login(r.ctx, a.Name, c, func(ok bool) {
			switch after := r.account(a.Name); {
			case !ok:
			case present.MayBeWrongUser(after):
				r.confirm("Logged in, but perhaps as the wrong user.", a)
			case after.Traits.Cookies && !a.Traits.Cookies:
				r.confirm("Found a login form on the page, and logged in.", a)
			default:
				r.confirm(plain.Sentence(present.AfterLogin(a)), a)
			}
		})
	case link.LogInToAll:
		r.loginToAll(c)
	case link.StopLoggingIn:
		if r.stopRound != nil {
			r.stopRound()
		}
	case link.OpenLoginPage:
		go r.m.OpenLoginPage(a.Name)
	case link.CancelLogin:
		r.m.CancelLogin(a.Name)
	case link.Refresh:
		r.attempt(a, "Refreshed.", r.m.Refresh)
	case link.RefreshAll:
		r.refreshAll(c)
	case link.LogOutOfAll:
		r.logOutOfAll(c)
	case link.Check:
		r.attempt(a, "The provider accepts this login.", r.m.Check)
	case link.LogOut:
		r.end(a, "Logged out", r.m.Logout)
	case link.Remove:
		r.end(a, "Removed", r.remove)
	case link.ResetSecrets:
		r.attempt(a, "The secrets are reset.", r.m.ResetSecrets)
	case link.OpenSettingsFile:
		r.openSettingsFile(a)
	case link.TogglePin:
		r.togglePin(a)
	case link.LookAgain:
		r.takeSnapshot()
	case link.Quit:
		r.quit()
	case link.QuitOnceStored:
		r.quitOnceStored()
	case link.QuitAnyway:
		r.stop()
	}
}

// finish ends a command, and reports whether all went well. A failure is shown on the account's
// overview, wherever the command came from: a notification must not carry a provider's words.
func (r *Resident) finish(name string, err error) bool {
	delete(r.state.Failures, name)
	r.takeSnapshot() // first, or the change of status that comes with a failure would dismiss it
	if err != nil && !errors.Is(err, context.Canceled) {
		r.state.Failures[name] = err
		r.redraw()
		r.show(name)
	}
	return err == nil
}

// attempt runs work for an account, and confirms it with done.
func (r *Resident) attempt(a accounts.Account, done string, work func(ctx context.Context, name string) error) {
	r.do(func(ctx context.Context) error { return work(ctx, a.Name) }, func(err error) {
		if r.finish(a.Name, err) {
			r.confirm(done, a)
		}
	})
}

// end logs out or removes, either of which may fail to reach the provider and succeed all the same.
func (r *Resident) end(a accounts.Account, done string, work func(context.Context, string) (string, error)) {
	background(r, func(ctx context.Context) (string, error) { return work(ctx, a.Name) }, func(warning string, err error) {
		switch {
		case !r.finish(a.Name, err):
		case strings.HasPrefix(warning, accounts.NotRevocable): // it is so at every logout, and nothing has failed
			r.confirm(done+". Its tokens may work until they expire.", a)
		case warning != "":
			r.tell(link.Notice{Title: done, Text: plain.Sentence(present.Labelled(warning, a.Provider.Fields))})
		default:
			r.confirm(done+".", a)
		}
	})
}

// remove unpins an account only once it is gone.
func (r *Resident) remove(ctx context.Context, name string) (warning string, err error) {
	warning, err = r.m.Remove(ctx, name)
	if err == nil {
		r.post(func() { r.editPrefs(func(p *prefs.Prefs) { p.Forget(name) }) })
	}
	return warning, err
}

func (r *Resident) openSettingsFile(a accounts.Account) {
	path := r.m.SettingsPath(a.Name)
	go func() { // it may last as long as the editor does
		if err := r.options.Open(path); err != nil {
			r.post(func() {
				r.finish(a.Name, flows.Failed.New("no program would open "+path, "open it in a text editor yourself").Wrapping(err))
			})
		}
	}()
}

func (r *Resident) togglePin(a accounts.Account) {
	pin := !slices.Contains(r.state.Prefs.Pinned, a.Name)
	r.editPrefs(func(p *prefs.Prefs) { p.Pin(a.Name, pin) })
	if pin {
		r.confirm("Pinned to the tray menu.", a)
	} else {
		r.confirm("Unpinned.", a)
	}
}

// quit lets the window ask first if something typed would be lost.
func (r *Resident) quit() {
	w := r.window
	if w == nil {
		r.quitOnceStored()
		return
	}
	background(r, func(ctx context.Context) (bool, error) {
		ctx, cancel := context.WithTimeout(ctx, answerTimeout)
		defer cancel()
		return link.MayQuit.Ask(ctx, w.conn, true)
	}, func(may bool, err error) {
		if may || err != nil {
			r.quitOnceStored()
		}
	})
}

// quitOnceStored asks first if a login that is only in memory would be lost.
func (r *Resident) quitOnceStored() {
	r.do(r.m.Flush, func(err error) {
		if err == nil || r.quitWarned && r.window == nil {
			r.stop()
			return
		}
		why := "A refreshed login is still only in memory. " + present.Sentences(err)
		if r.show(""); r.window != nil {
			r.window.instead, r.window.asksToQuit = why+" To quit all the same, choose Quit again.", true
			link.AskToQuit.Send(r.window.conn, why)
		} else {
			r.quitWarned = true
		}
	})
}
