package stopped

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

var noon = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

func snapshotOf(a accounts.Account) accounts.Snapshot {
	a.Name = "a"
	return accounts.Snapshot{Loaded: true, Accounts: []accounts.Account{a}}
}

func (t *Tracker) reason() Reason {
	if len(t.Accounts) == 0 {
		return none
	}
	return t.Accounts[0].Reason
}

func TestWhichAccountsCountAsStopped(t *testing.T) {
	ready := accounts.Account{Status: accounts.Ready, HasLogin: true, Editable: true}
	ended := accounts.Account{Status: accounts.LoginNeeded, HasLogin: true, Editable: true}
	blank := accounts.Account{Status: accounts.Invalid, Editable: true, MissingSecrets: []string{"password"}}
	refused := accounts.Account{Status: accounts.Retrying, NeedsAttention: true}
	retrying := accounts.Account{Status: accounts.Retrying}
	type history = []accounts.Account
	for name, c := range map[string]struct {
		history history
		want    Reason
	}{
		"ready":                       {history{ready}, none},
		"logged out":                  {history{ended, {Status: accounts.SignedOut}}, none},
		"imported with blanks":        {history{blank}, none},
		"one failed refresh":          {history{ready, retrying}, none},
		"ended before the start":      {history{ended}, LoginEnded},
		"ended, and now logging in":   {history{ended, {Status: accounts.SigningIn}}, LoginEnded},
		"a typing mistake":            {history{{Status: accounts.Invalid, HasLogin: true, Editable: true}}, Unreadable},
		"a cut secrets file":          {history{{Status: accounts.Invalid}}, Unreadable},
		"a deleted secrets file":      {history{ready, blank, blank}, Unreadable},
		"a refused client":            {history{refused}, Blocked},
		"refused, and then an outage": {history{refused, retrying}, Blocked},
		"only in memory":              {history{{Status: accounts.Ready, Unsaved: true}}, Unsaved},
		"mended":                      {history{refused, ready}, none},
	} {
		var tracker Tracker
		for _, a := range c.history {
			tracker.Update(snapshotOf(a), noon)
		}
		if got := tracker.reason(); got != c.want {
			t.Errorf("%s: the reason is %d, want %d", name, got, c.want)
		}
	}
}

func TestAnOutageCountsOnceAnExpiredTokenHasWaitedTwoMinutes(t *testing.T) {
	var tracker Tracker
	a := accounts.Account{Status: accounts.Retrying, Expiry: flows.Expiry{At: noon.Add(-8 * time.Hour)}}
	tries := []time.Duration{0, 5, 15, 35, 75, 155}
	for i, want := range []Reason{none, none, none, none, Unreachable} {
		a.RetryAt = noon.Add(tries[i+1] * time.Second)
		tracker.Update(snapshotOf(a), noon.Add(tries[i]*time.Second))
		if got := tracker.reason(); got != want {
			t.Errorf("after %d seconds the reason is %d, want %d", tries[i], got, want)
		}
	}
}

func TestEachChangeIsLoggedOnceAndOnlyANewStopIsNews(t *testing.T) {
	ended := snapshotOf(accounts.Account{Status: accounts.LoginNeeded, Problem: flows.LoginNeeded.New("it ended", "log in")})
	closed := accounts.Snapshot{Loaded: true, Err: errors.New("it is locked")}
	var tracker Tracker
	for i, step := range []struct {
		snapshot accounts.Snapshot
		want     Change
	}{
		{accounts.Snapshot{}, Change{}},
		{ended, Change{[]string{"a: Is not being refreshed: it ended; log in"}, true}},
		{ended, Change{}},
		{closed, Change{[]string{"No account is being refreshed: it is locked"}, true}},
		{closed, Change{}},
		{ended, Change{[]string{"The accounts are being refreshed again"}, false}},
		{snapshotOf(accounts.Account{Status: accounts.Ready}), Change{[]string{"a: Works again"}, false}},
	} {
		got := tracker.Update(step.snapshot, noon)
		if !slices.Equal(got.Lines, step.want.Lines) || got.IsNews != step.want.IsNews {
			t.Errorf("step %d: got %+v, want %+v", i, got, step.want)
		}
	}
}
