package resident

import (
	"sync/atomic"
	"time"

	"github.com/tokentray/tokentray/internal/base/memory"
	"github.com/tokentray/tokentray/internal/base/wake"
)

// quietTime is how long nothing must happen before the resident counts as idle.
const quietTime = 5 * time.Second

// A rest tells [Options.SetPace] whether the resident is serving, working or idle.
type rest struct {
	tell  func(memory.Pace) // may be nil
	timer *time.Timer
	pace  memory.Pace

	connected atomic.Bool // to the gateway
	wasUsed   atomic.Bool // the gateway, since the timer last looked
	roused    wake.Signal
}

func newRest(tell func(memory.Pace)) *rest {
	r := &rest{tell: tell, timer: time.NewTimer(quietTime), roused: wake.NewSignal()}
	r.set(memory.Working)
	return r
}

// onTraffic may be called on any goroutine. It wakes the loop only for the first of a run of connections.
func (r *rest) onTraffic(connected bool) {
	r.connected.Store(connected)
	if !r.wasUsed.Swap(true) {
		r.roused.Raise()
	}
}

// serve is for when the gateway is in use.
func (r *rest) serve() {
	r.timer.Reset(quietTime)
	r.set(memory.Serving)
}

// onQuiet is for when the timer has run out.
func (r *rest) onQuiet(mayRest bool) {
	wasUsed := r.wasUsed.Swap(false)
	switch {
	case wasUsed || r.connected.Load():
		r.serve()
	case mayRest:
		r.set(memory.Idle)
	default:
		r.set(memory.Working)
	}
}

// disturb is for any other work. That must not put off noticing that the gateway's traffic has ended.
func (r *rest) disturb() {
	if r.pace != memory.Serving {
		r.timer.Reset(quietTime)
		r.set(memory.Working)
	}
}

func (r *rest) set(pace memory.Pace) {
	if r.tell != nil && pace != r.pace {
		r.tell(pace)
	}
	r.pace = pace
}
