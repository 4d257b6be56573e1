// Package relay signs and sends a stream of requests for one account. Unlike a call, it works from
// the account as it was read a moment ago, reuses connections, and holds no body that it need not.
package relay

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/refresh"
	"github.com/tokentray/tokentray/flows"
)

// maxAge is how long the account's files are taken to be as they were last read.
const maxAge = 400 * time.Millisecond

// A Relay is safe for concurrent use.
type Relay struct {
	name      string
	refresher *refresh.Refresher

	reading turn                      // held while the files are read, so that a burst of requests shares one reading
	readAt  atomic.Pointer[time.Time] // when the last reading that has ended began

	line       atomic.Pointer[line]
	rejections rejections
	trial      trial
}

// New returns a relay without touching the disk.
func New(refresher *refresh.Refresher, name string) *Relay {
	return &Relay{
		name: name, refresher: refresher,
		reading: newTurn(), rejections: rejections{asking: newTurn()}, trial: trial{trying: newTurn()},
	}
}

// Last is the account as this process last read it, or nil. It does no I/O.
func (r *Relay) Last() *account.State { return r.refresher.Store.Last(r.name) }

// State is the account with every change that this process has made, and those of other processes
// that are more than a moment old. One that cannot sign is always read again, so a new login serves at once.
func (r *Relay) State(ctx context.Context) (*account.State, error) {
	if s := r.recent(); s != nil {
		return s, nil
	}
	if err := r.reading.take(ctx); err != nil {
		return nil, err
	}
	defer r.reading.release()
	if s := r.recent(); s != nil {
		return s, nil
	}

	began := time.Now()
	s, err := r.refresher.Store.Read(ctx, r.name)
	if err != nil {
		r.readAt.Store(nil)
		return nil, err
	}
	r.readAt.Store(&began)
	return s, nil
}

// recent returns the account if it was read within maxAge and can sign, and otherwise nil. The wall
// clock is asked too, because the other one stops while a laptop sleeps.
func (r *Relay) recent() *account.State {
	at, now := r.readAt.Load(), time.Now()
	if at == nil || now.Sub(*at) >= maxAge || now.Round(0).Sub(*at) >= maxAge {
		return nil
	}
	s := r.Last()
	if s == nil || s.Problem != nil || s.Unbound() != nil {
		return nil
	}
	return s
}

// Close drops the connections that are not in use.
func (r *Relay) Close() { r.line.Swap(nil).close() }

// A turn is a lock that may be held during I/O, because a request that waits for it can give up.
type turn chan struct{}

func newTurn() turn { return make(turn, 1) }

func (t turn) take(ctx context.Context) error {
	select {
	case t <- struct{}{}:
		return nil
	case <-ctx.Done():
		return flows.Cancelled()
	}
}

func (t turn) release() { <-t }
