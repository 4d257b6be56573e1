package resident

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

// requestsAtOnce keeps a command for many accounts from rushing the providers.
const requestsAtOnce = 8

// among returns the snapshot with only the accounts that a command names, or all if it names none.
func (r *Resident) among(c link.Command) accounts.Snapshot {
	snapshot := r.state.Snapshot
	snapshot.Accounts = slices.DeleteFunc(slices.Clone(snapshot.Accounts), func(a accounts.Account) bool {
		return len(c.Among) > 0 && !slices.Contains(c.Among, a.Name)
	})
	return snapshot
}

// forEach runs work beside the loop for the numbers from 0 to n-1, and then done on it, with how many failed.
func (r *Resident) forEach(n int, work func(ctx context.Context, i int) error, done func(failed int)) {
	failures := make([]error, n)
	r.do(func(ctx context.Context) error {
		var group errgroup.Group
		group.SetLimit(requestsAtOnce)
		for i := range n {
			group.Go(func() error {
				failures[i] = work(ctx, i)
				return nil
			})
		}
		return group.Wait()
	}, func(error) {
		done(len(slices.DeleteFunc(failures, func(err error) bool { return err == nil })))
	})
}

func (r *Resident) refreshAll(c link.Command) {
	due := slices.DeleteFunc(r.among(c).Accounts, func(a accounts.Account) bool { return !present.Refreshable(a) })
	refresh := func(ctx context.Context, i int) error { return r.m.Refresh(ctx, due[i].Name) }
	r.forEach(len(due), refresh, func(failed int) {
		message := "Refreshed " + present.Count(len(due)-failed, "login") + "."
		if failed > 0 { // each account shows its own failure
			message += " Could not refresh " + present.Count(failed, "other") + "."
		}
		r.confirm(message, accounts.Account{})
	})
}

// logOutOfAll tells in one notice what went wrong, and for which accounts.
func (r *Resident) logOutOfAll(c link.Command) {
	const mostRemarks = 5
	due := slices.DeleteFunc(r.among(c).Accounts, func(a accounts.Account) bool { return !a.HasLogin })
	remarks := make([]string, len(due))
	logOut := func(ctx context.Context, i int) error {
		warning, err := r.m.Logout(ctx, due[i].Name)
		if err != nil {
			remarks[i] = due[i].Name + ": " + present.Sentences(err, due[i].Provider.Fields...)
		} else if warning != "" {
			remarks[i] = due[i].Name + ": " + plain.Sentence(present.Labelled(warning, due[i].Provider.Fields))
		}
		return err
	}
	r.forEach(len(due), logOut, func(failed int) {
		r.takeSnapshot()
		done := "Logged out of " + present.Count(len(due)-failed, "account")
		remarks = slices.DeleteFunc(remarks, func(remark string) bool { return remark == "" })
		if len(remarks) == 0 {
			r.confirm(done+".", accounts.Account{})
			return
		}
		if more := len(remarks) - mostRemarks; more > 0 {
			remarks = append(remarks[:mostRemarks], "There was a problem with "+present.Count(more, "other")+" too.")
		}
		r.tell(link.Notice{Title: done, Text: strings.Join(remarks, "\n\n")})
	})
}
