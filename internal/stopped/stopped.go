// Package stopped follows which accounts are no longer being kept alive, for the tray app's
// notification and log, and for tokenctl watch.
package stopped

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/present"
)

// shortOutage is how long an expired token may fail to be refreshed before that counts. A laptop that
// wakes up needs a moment for its network.
const shortOutage = 2 * time.Minute

// A Reason is why an account has stopped.
type Reason int

// The reasons.
const (
	none        Reason = iota
	Unsaved            // its newest login is only in memory
	LoginEnded         // a person must log in
	Unreadable         // its settings or secrets need fixing
	Blocked            // by a problem that the user must fix, such as a refused client or a full disk
	Unreachable        // its token has expired, and refreshing keeps failing
)

// An Account is one that has stopped.
type Account struct {
	Label  string
	Reason Reason
}

// A Tracker is given each snapshot in turn. The zero value has seen none.
type Tracker struct {
	Closed   error     // why no account can be read at all
	Accounts []Account // by name

	last     accounts.Snapshot // the last that had the accounts
	troubles map[string]trouble
}

type trouble struct {
	reason      Reason
	outageSince time.Time
}

// A Change is what a snapshot has brought.
type Change struct {
	Lines  []string // for a log
	IsNews bool     // something has stopped, or has another reason now
}

// Update takes in a snapshot.
func (t *Tracker) Update(snapshot accounts.Snapshot, now time.Time) (change Change) {
	if !snapshot.Loaded || errors.Is(snapshot.Err, context.Canceled) {
		return change
	}
	switch {
	case fmt.Sprint(snapshot.Err) == fmt.Sprint(t.Closed):
	case snapshot.Err != nil:
		change.Lines = []string{"No account is being refreshed: " + plain.Line(snapshot.Err.Error())}
		change.IsNews = t.Closed == nil
	default:
		change.Lines = []string{"The accounts are being refreshed again"}
	}
	t.Closed = snapshot.Err
	if t.Closed != nil {
		return change
	}

	troubles := map[string]trouble{}
	t.Accounts = nil
	for _, a := range snapshot.Accounts {
		before := t.troubles[a.Name]
		after := t.judge(a, before, now)
		if after != (trouble{}) {
			troubles[a.Name] = after
		}
		if after.reason != none {
			t.Accounts = append(t.Accounts, Account{a.Label, after.reason})
		}
		if after.reason != before.reason {
			change.Lines = append(change.Lines, a.Name+": "+describe(a, after.reason))
			change.IsNews = change.IsNews || after.reason != none
		}
	}
	t.troubles = troubles
	t.last = snapshot
	return change
}

func (t *Tracker) judge(a accounts.Account, before trouble, now time.Time) trouble {
	switch {
	case a.Unsaved:
		return trouble{reason: Unsaved}
	case a.Status == accounts.SigningIn, a.Status == accounts.Unread: // it is too early to tell
		return before
	case a.Status == accounts.LoginNeeded:
		return trouble{reason: LoginEnded}
	case a.Status == accounts.Invalid:
		// An account that was imported with blanks has never been refreshed. A file that cannot be read may hide a login.
		was, _ := present.Find(t.last, a.Name)
		if a.HasLogin || was.HasLogin || !a.Editable || before.reason != none {
			return trouble{reason: Unreadable}
		}
	case a.NeedsAttention:
		return trouble{reason: Blocked}
	case a.Status == accounts.Retrying && (before.reason == Blocked || before.reason == LoginEnded): // an outage cures neither
		return before
	case present.ConditionOf(a, now) == present.Retrying:
		return outage(a, before, now)
	}
	return trouble{}
}

// outage goes by the time of the next try, since nothing else would bring another snapshot.
func outage(a accounts.Account, before trouble, now time.Time) trouble {
	after := trouble{outageSince: before.outageSince}
	if after.outageSince.IsZero() {
		after.outageSince = now
	}
	overdue := after.outageSince.Add(shortOutage)
	if before.reason == Unreachable || now.After(overdue) || a.RetryAt.After(overdue) {
		after.reason = Unreachable
	}
	return after
}

func describe(a accounts.Account, reason Reason) string {
	why := "it has a problem"
	if a.Problem != nil {
		why = plain.Line(a.Problem.Error())
	}
	switch {
	case reason == none && a.Status == accounts.SignedOut:
		return "Is logged out now"
	case reason == none:
		return "Works again"
	case reason == Unsaved:
		return "The newest login could not be stored, and is only in memory"
	case reason == Blocked && a.Status == accounts.Ready:
		return "Needs attention: " + why
	}
	return "Is not being refreshed: " + why
}
