package relay

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
)

// A 401 may be about the token or about the path, and only a new token can tell. So the provider is
// asked within a budget, and not again for a path where that did not help.
const (
	window     = time.Minute
	mostAsked  = 10 // within the window
	mostInVain = 3  // of those
	// afterFailure is short, since a refresh that failed has said nothing about the path.
	afterFailure = 5 * time.Second
)

// rejections are the 401s that the provider has lately been asked about.
type rejections struct {
	asking turn // held while the provider is asked, so that a burst shares one answer; guards asked
	asked  []*question
}

type question struct {
	path   string
	at     time.Time
	counts time.Duration
	helped atomic.Bool
}

// admit returns nil if the provider is to be left alone.
func (r *rejections) admit(path string, now time.Time) *question {
	r.asked = slices.DeleteFunc(r.asked, func(q *question) bool { return now.Sub(q.at).Abs() >= q.counts })
	inVain := slices.DeleteFunc(slices.Clone(r.asked), func(q *question) bool { return q.helped.Load() })
	if len(r.asked) >= mostAsked || len(inVain) >= mostInVain || slices.ContainsFunc(inVain, func(q *question) bool { return q.path == path }) {
		return nil
	}
	q := &question{path: path, at: now, counts: window}
	r.asked = append(r.asked, q)
	return q
}

// Renew implements [send.Request] within the budget.
func (t *trip) Renew(ctx context.Context, rejected *account.State) (*account.State, error) {
	if err := t.rejections.asking.take(ctx); err != nil {
		return nil, err
	}
	defer t.rejections.asking.release()

	s, err := t.State(ctx)
	if err == nil {
		s, err = t.refresher.FreshFrom(ctx, s)
	}
	if err != nil || s.Record.LoginID() != rejected.Record.LoginID() {
		return s, err
	}

	q := t.rejections.admit(t.in.Method+" "+t.in.URL.Path, t.refresher.Clock.Now())
	if q == nil {
		return nil, nil
	}
	renewed, err := t.refresher.Renew(ctx, s)
	if err != nil {
		q.counts = afterFailure
	}
	t.asked, t.rejected = q, rejected
	return renewed, err
}
