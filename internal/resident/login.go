package resident

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

var browsersOfVerbs = map[link.Verb]accounts.BrowserChoice{
	link.LogInSeparately: accounts.SeparateWindow, link.LogInAsUsual: accounts.UsualBrowser,
}

// add notes that the account is new. Only then may a login complete its settings: an older one has worked as it is.
func (r *Resident) add(ctx context.Context, d accounts.Definition) error {
	err := r.m.Add(ctx, d)
	if err == nil {
		r.await(func() { r.added[d.Name] = true })
	}
	return err
}

// login calls done unless a passphrase is needed first; the window then asks for one, and repeats the command.
func (r *Resident) login(ctx context.Context, name string, command link.Command, done func(ok bool)) {
	delete(r.state.Failures, name)
	options := accounts.LoginOptions{Browser: browsersOfVerbs[command.Verb], Show: func(prompt flows.Prompt) {
		if prompt.Return != flows.ByRedirect { // there is a code to read or something to paste
			go r.post(func() {
				r.takeSnapshot()
				r.show(name)
			})
		}
	}}
	options.Survey = r.added[name]
	r.do(func(context.Context) error { return r.m.Login(ctx, name, options) }, func(err error) {
		if err == nil {
			delete(r.added, name)
		}
		if !errors.Is(err, vault.ErrNewPassphrase) {
			ok := r.finish(name, err)
			if ok && present.MayBeWrongUser(r.account(name)) { // its overview has the warning and the way out
				r.show(name)
			}
			done(ok)
			return
		}
		if command.Verb == link.LogInToAll {
			r.endRound()
		}
		if r.show(name); r.window != nil { // an account without secrets has not needed the vault so far
			link.NeedPassphrase.Send(r.window.conn, command)
		}
	})
}

// loginToAll goes through the accounts that need a login, one browser page at a time. One that fails or
// is cancelled is passed over.
func (r *Resident) loginToAll(c link.Command) {
	if r.stopRound != nil {
		return
	}
	ctx, stop := context.WithCancel(r.ctx)
	r.stopRound = stop
	names, succeeded := present.NeedLogin(r.among(c)), 0
	var next func(i int)
	next = func(i int) {
		if i == len(names) || ctx.Err() != nil {
			r.endRound()
			r.confirm(fmt.Sprintf("Logged in to %d of %s.", succeeded, present.Count(len(names), "account")), accounts.Account{})
			return
		}
		after := func(ok bool) {
			if ok {
				succeeded++
			}
			next(i + 1)
		}
		if !slices.Contains(present.NeedLogin(r.state.Snapshot), names[i]) { // the user has got there first
			after(present.Usable(r.account(names[i])))
			return
		}
		r.state.Round = link.Round{Account: names[i], Number: i + 1, Total: len(names)}
		r.redraw()
		r.login(ctx, names[i], c, after)
	}
	next(0)
}

func (r *Resident) endRound() {
	r.stopRound()
	r.stopRound, r.state.Round = nil, link.Round{}
	r.redraw()
}
