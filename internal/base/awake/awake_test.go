package awake

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func wantEnded(ctx context.Context, t *testing.T, err, cause error) {
	t.Helper()
	<-ctx.Done()
	if !errors.Is(ctx.Err(), err) || !errors.Is(context.Cause(ctx), cause) {
		t.Errorf("ended with %v because of %v, want %v because of %v", ctx.Err(), context.Cause(ctx), err, cause)
	}
}

func TestWithoutAFreezeItEndsLikeAnOrdinaryTimeout(t *testing.T) {
	for _, limit := range []time.Duration{0, time.Millisecond, 2500 * time.Millisecond, time.Minute} {
		synctest.Test(t, func(t *testing.T) {
			began := time.Now()
			ctx, cancel := WithTimeout(t.Context(), limit)
			defer cancel()
			child, cancelChild := WithTimeout(ctx, time.Hour)
			defer cancelChild()
			grandchild, cancelGrandchild := context.WithCancel(child)
			defer cancelGrandchild()
			for _, each := range []context.Context{ctx, child, grandchild} {
				wantEnded(each, t, context.DeadlineExceeded, context.DeadlineExceeded)
			}
			if took := time.Since(began); took != limit {
				t.Errorf("took %v, want %v", took, limit)
			}
		})
	}
}

func TestCancellingIsNoTimeout(t *testing.T) {
	ctx, cancel := WithTimeout(t.Context(), time.Hour)
	cancel()
	wantEnded(ctx, t, context.Canceled, context.Canceled)

	reason := errors.New("the user left")
	parent, cancelParent := context.WithCancelCause(t.Context())
	ctx, cancel = WithTimeout(parent, time.Hour)
	defer cancel()
	cancelParent(reason)
	wantEnded(ctx, t, context.Canceled, reason)
}
