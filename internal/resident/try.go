package resident

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

// A trial is a change of settings that is meant to cure a problem. It is undone if it does not, so that
// wrong guesses do not pile up in an account.
type trial struct {
	before  accounts.Account
	problem *flows.Error // nil if it has passed meanwhile
	changes flows.Settings
}

// try stores the changes, and starts what failed once more. It does not wait for that.
func (r *Resident) try(ctx context.Context, in link.For[flows.Settings]) error {
	trials := make(chan trial, 1)
	r.await(func() {
		a := r.account(in.Account)
		trials <- trial{a, cmp.Or(flows.AsError(r.state.Failures[in.Account]), a.Problem), in.Value}
	})
	if err := r.ctx.Err(); err != nil {
		return err
	}
	if len(in.Value) > 0 {
		if err := r.m.Set(ctx, in.Account, in.Value); err != nil {
			return err
		}
	}
	r.await(func() { r.repeat(<-trials) })
	return nil
}

// repeat logs in, refreshes or checks, whichever has failed.
func (r *Resident) repeat(t trial) {
	r.takeSnapshot()
	a := r.account(t.before.Name)
	ending := func(success string) func(ok bool) {
		return func(ok bool) {
			if ok {
				r.confirm(success, a)
			} else {
				r.undoIfUseless(t)
			}
		}
	}
	if !present.Usable(a) {
		done := ending(plain.Sentence(present.AfterLogin(a)))
		r.login(r.ctx, a.Name, link.Command{Verb: link.LogIn, Account: a.Name}, done)
		return
	}
	work, done := r.m.Check, ending("The provider accepts this login.")
	if a.Renews && (t.before.Status == accounts.Retrying || t.problem != nil && t.problem.Refused == flows.RefusedClient) {
		work, done = r.m.Refresh, ending("Refreshed.")
	}
	r.do(func(ctx context.Context) error { return work(ctx, a.Name) }, func(err error) { done(r.finish(a.Name, err)) })
}

// hasHelped is true if the changes have led on to another problem, which is not their own doing.
func (t trial) hasHelped(failure *flows.Error) bool {
	if failure == nil { // the login was cancelled
		return false
	}
	_, isOwnDoing := t.changes[failure.Field]
	isSame := failure.Cause == t.problem.Cause && failure.Field == t.problem.Field
	leavesGuessOpen := t.problem.Field == "" && failure.Kind == flows.Passing
	return !isOwnDoing && !isSame && !leavesGuessOpen
}

func (r *Resident) undoIfUseless(t trial) {
	name := t.before.Name
	failure := flows.AsError(r.state.Failures[name])
	if len(t.changes) == 0 || t.problem == nil || t.hasHelped(failure) {
		return
	}
	old := flows.Settings{}
	for key := range t.changes {
		old[key] = t.before.Settings[key]
	}
	r.do(func(ctx context.Context) error { return r.m.Set(ctx, name, old) }, func(err error) {
		switch {
		case err != nil:
			r.finish(name, err)
		case failure == nil:
			r.finish(name, t.problem)
		case failure.Kind == flows.Passing:
			r.finish(name, failure)
		default:
			r.finish(name, t.remainingProblem())
		}
	})
}

// remainingProblem is the problem without the suggestion that was tried in vain.
func (t trial) remainingProblem() error {
	remaining := new(*t.problem)
	remaining.Suggested = ""
	remaining.Next, _, _ = strings.Cut(remaining.Next, "; else try ")
	for _, suggestion := range t.problem.Suggestions() {
		if !slices.Contains(t.changes.List(suggestion.Name), suggestion.Value) {
			remaining.SuggestingAll(suggestion.Name, t.problem.ChangesFor(suggestion))
		}
	}
	const undone = "that did not help, so the setting is as it was; "
	remaining.Next = undone + strings.TrimPrefix(remaining.Next, undone)
	return remaining
}
