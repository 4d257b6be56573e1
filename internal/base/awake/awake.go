// Package awake has a timeout that counts only the time in which the process runs.
//
// A process can be frozen: by a sleep on Windows, by a paused virtual machine, or by Ctrl-Z. An ordinary
// timeout then ends at the moment of waking, before the process has read a reply that arrived long ago.
// If that reply held the only copy of a token, the token is lost.
package awake

import (
	"context"
	"errors"
	"time"
)

const (
	// longestStep is how often a timeout looks whether the process has been frozen.
	longestStep = time.Second
	// recovery is the least time that is left after a freeze, since a computer that has just woken is slow.
	recovery = 5 * time.Second
)

// WithTimeout is [context.WithTimeout] without the time that the process spends frozen. The context ends
// with [context.DeadlineExceeded]. It sets no deadline, because that moment is not known beforehand.
func WithTimeout(parent context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	go func() {
		if wait(ctx, limit) {
			cancel(errTimeIsUp)
		}
	}()
	return timeout{Context: ctx, parent: parent}, func() { cancel(nil) }
}

// wait reports whether the limit passed before ctx ended. It waits in steps, and takes a step that ends
// much too late for a freeze.
func wait(ctx context.Context, limit time.Duration) bool {
	step := min(longestStep, max(limit/4, 50*time.Millisecond))
	for left := limit; left > 0; {
		began := time.Now()
		select {
		case <-time.After(min(step, left)):
		case <-ctx.Done():
			return false
		}
		if took := time.Since(began); took > 2*step {
			left = max(left, min(limit, recovery))
		} else {
			left -= took
		}
	}
	return true
}

var errTimeIsUp = errors.New("the time is up")

// A timeout is a cancelled context that says that its deadline has passed.
type timeout struct {
	context.Context
	parent context.Context
}

func (t timeout) Err() error {
	err := t.Context.Err()
	if err != nil && errors.Is(context.Cause(t.Context), errTimeIsUp) {
		return context.DeadlineExceeded
	}
	return err
}

// Value passes over the cancelled context, so that the contexts made from t get their error from t.
func (t timeout) Value(key any) any { return t.parent.Value(key) }
