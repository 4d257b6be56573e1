package refresh

import (
	"cmp"
	"context"
	"hash/fnv"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/clock"
)

const (
	// ShortestLife keeps a provider of very short tokens from being asked in a tight loop.
	ShortestLife = 2 * time.Second
	// PerServer is how many refreshes may wait on one server, so that a hundred accounts waking
	// together do not rush it, and a server that hangs holds up only its own accounts.
	PerServer = 4
	// Slow is how long a refresh holds up the accounts at other addresses of its server. One path may
	// hang while the others work.
	Slow = 2 * time.Second
)

// KeepFresh refreshes every login ahead of its expiry. It returns once ctx has ended and the refreshes
// under way have finished.
func (r *Refresher) KeepFresh(ctx context.Context) {
	changed, unsubscribe := r.Log.Changes()
	defer unsubscribe()
	plan := schedule{Refresher: r, running: map[string]run{}, retryAt: map[string]time.Time{}, ended: make(chan result)}
	for ctx.Err() == nil {
		at := r.Clock.Read()
		plan.wait(ctx, changed, at, plan.startDue(ctx, at))
	}
	for len(plan.running) > 0 {
		plan.finish(<-plan.ended)
	}
}

// A schedule is the state of KeepFresh, and belongs to its goroutine.
type schedule struct {
	*Refresher
	running map[string]run       // refreshes under way, by account
	retryAt map[string]time.Time // by account, for failures that could not even be stored
	ended   chan result
	expired int // tokens, in the last round
}

// A run is a refresh under way.
type run struct {
	server, address string
	began           time.Time
}

type result struct {
	of  *account.State
	err error
}

// startDue starts the refreshes whose time has come, and returns how long until there is more to do.
func (r *schedule) startDue(ctx context.Context, at clock.Moment) time.Duration {
	rest, expired := time.Hour, 0
	var due []*account.State
	for _, s := range r.Store.States() {
		if expiry := s.Credential(at).Expiry; expiry.Passed(at.Now) {
			expired++
		} else if !expiry.At.IsZero() {
			rest = min(rest, expiry.At.Sub(at.Now))
		}
		wait, refreshes := dueIn(s, at)
		if retryAt, failed := r.retryAt[s.Name]; failed {
			wait = max(wait, time.Until(retryAt))
		}
		_, isRunning := r.running[s.Name]
		if refreshes && wait > 0 {
			rest = min(rest, wait)
		} else if refreshes && !isRunning && r.Store.Stalled(s.Name) == nil { // the store tells when a stall is over
			due = append(due, s)
		}
	}
	slices.SortFunc(due, byUrgency)
	for _, s := range due {
		next := run{server: s.Server, address: addressOf(s), began: time.Now()}
		if r.hasRoom(next, s.Record.LastFailure != nil) {
			r.start(ctx, s, next)
		} else {
			rest = min(rest, r.untilSlow(s.Server))
		}
	}
	if expired != r.expired { // time alone has changed a status, and no file tells of it
		r.expired = expired
		r.Log.Changed("")
	}
	return rest
}

// byUrgency puts the accounts that have not failed first, and among equals the one that expires first.
func byUrgency(a, b *account.State) int {
	attempts := func(s *account.State) int {
		if f := s.Record.LastFailure; f != nil {
			return f.Attempts
		}
		return 0
	}
	return cmp.Or(
		cmp.Compare(attempts(a), attempts(b)),
		a.Record.Login.Credential.Expiry.At.Compare(b.Record.Login.Credential.Expiry.At),
	)
}

// addressOf names where a login is refreshed, well enough to tell one path of a server from another.
func addressOf(s *account.State) string {
	addresses := []string{s.Server}
	for _, f := range s.File.Provider.Fields {
		if f.Binds && f.Type.IsAddress() {
			addresses = append(addresses, s.Settings[f.Key])
		}
	}
	return strings.Join(addresses, " ")
}

// hasRoom reports whether next may start now. Retries leave one place free for an account that has not failed.
func (r *schedule) hasRoom(next run, isRetry bool) bool {
	taken := 0
	for _, other := range r.running {
		if other.address == next.address || other.server == next.server && time.Since(other.began) < Slow {
			taken++
		}
	}
	if isRetry {
		return taken < PerServer-1
	}
	return taken < PerServer
}

// untilSlow is how long it is until the next refresh at a server counts as slow.
func (r *schedule) untilSlow(server string) time.Duration {
	soonest := time.Hour
	for _, other := range r.running {
		if left := Slow - time.Since(other.began); other.server == server && left > 0 {
			soonest = min(soonest, left)
		}
	}
	return soonest
}

// wait returns when rest has passed on the wall clock, or when anything happens that could change
// the plan. Its naps look only at the clock, so an idle program costs the same with any number of accounts.
func (r *schedule) wait(ctx context.Context, changed <-chan struct{}, from clock.Moment, rest time.Duration) {
	until := from.Now.Add(rest)
	for at := from; at.Now.Before(until) && at.SetBack == from.SetBack; at = r.Clock.Read() {
		select {
		case <-time.After(min(until.Sub(at.Now), clock.LongestNap)):
			continue
		case ended := <-r.ended:
			r.finish(ended)
		case <-changed:
		case <-ctx.Done():
		}
		return
	}
}

func (r *schedule) start(ctx context.Context, s *account.State, next run) {
	r.running[s.Name] = next
	go func() {
		_, err := r.refresh(ctx, s, due)
		r.ended <- result{s, err}
	}()
}

func (r *schedule) finish(ended result) {
	name := ended.of.Name
	delete(r.running, name)
	delete(r.retryAt, name)
	s := r.Store.Last(name)
	if ended.err == nil || s == nil || s.Problem != nil || r.Store.Stalled(name) != nil {
		return
	}
	if !s.Record.LastFailure.BacksOff(r.Clock.Now()) {
		r.retryAt[name] = time.Now().Add(clock.LongestNap)
	}
}

// dueIn says when the background should refresh the login, if at all: after 70 to 80% of its life.
// The share follows from the login's ID, so all processes agree on it and accounts drift apart.
func dueIn(s *account.State, at clock.Moment) (wait time.Duration, refreshes bool) {
	c, t := s.Credential(at), s.Record.LastFailure
	switch {
	case s.Problem != nil || s.Lapsed(at) != nil:
		return 0, false
	case s.Reopened:
		return 0, true
	case !s.Refreshable():
		return 0, false
	case t.BacksOff(at.Now):
		return t.NextTry(c.Expiry).Sub(at.Now), true
	case t != nil, s.Record.Unanswered, s.WantsTrial(), s.AwaitsToken(), !s.Lasts(at, 0) && c.IssuedAt.After(at.Now):
		return 0, true
	case c.Lifetime() == 0:
		return 0, false
	}
	hash := fnv.New32a()
	hash.Write([]byte(s.Record.Login.ID))
	share := time.Duration(700 + hash.Sum32()%100)
	return c.IssuedAt.Add(max(c.Lifetime()/1000*share, ShortestLife)).Sub(at.Now), true
}
