package accounts

import (
	"sync"
	"time"
)

// clockJitter is how far the clock may fall back, as time services make it do, before we care.
const clockJitter = 2 * time.Second

// A clock tells the time, and how far it has been set back.
//
// Expiry is judged by the wall clock, because the monotonic one stops while a laptop sleeps. But a
// wall clock that is set back would make dead tokens look alive. That shows as less wall time than
// monotonic time having passed, which sleep never causes. Only a clock that is set back while we
// sleep or are not running goes unseen, unless it ends up before the token was issued.
type clock struct {
	wall func() time.Time

	mu        sync.Mutex
	last      moment
	monotonic time.Time // when last was read
}

// A moment is one reading of a clock.
type moment struct {
	now     time.Time
	setBack time.Duration // in all, since the first reading
}

func (c *clock) read() moment {
	c.mu.Lock()
	defer c.mu.Unlock()
	monotonic := time.Now()
	now := c.wall().Round(0)
	if lost := monotonic.Sub(c.monotonic) - now.Sub(c.last.now); !c.monotonic.IsZero() && lost > clockJitter {
		c.last.setBack += lost
	}
	c.last.now, c.monotonic = now, monotonic
	return c.last
}
