// Package backoff says when to go back to something on this computer that has failed: a file, a port,
// the keyring or a part of the desktop. Nothing wakes up for as long as nothing fails.
package backoff

import (
	"context"
	"time"
)

// The waits double from First to Longest.
const (
	First   = 500 * time.Millisecond
	Longest = 15 * time.Second
)

// A Backoff counts one run of failures. The zero value has seen none.
type Backoff struct{ wait time.Duration }

// Next notes a failure, and returns how long to wait before the next try.
func (b *Backoff) Next() time.Duration {
	b.wait = min(max(2*b.wait, First), Longest)
	return b.wait
}

// Reset notes a success.
func (b *Backoff) Reset() { b.wait = 0 }

// After notes how a try went. Its channel has a value when the next try is due. After a success it never has.
func (b *Backoff) After(failed bool) <-chan time.Time {
	if !failed {
		b.Reset()
		return nil
	}
	return time.After(b.Next())
}

// Until calls try until it reports success. It returns false if ctx ends first.
func Until(ctx context.Context, try func() bool) bool {
	var b Backoff
	for !try() {
		select {
		case <-time.After(b.Next()):
		case <-ctx.Done():
			return false
		}
	}
	return true
}
