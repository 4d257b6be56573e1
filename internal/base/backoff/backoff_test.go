package backoff

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheWaitsDoubleUpToFifteenSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		var seconds []float64
		succeeded := Until(t.Context(), func() bool {
			seconds = append(seconds, time.Since(start).Seconds())
			return len(seconds) == 8
		})
		want := []float64{0, 0.5, 1.5, 3.5, 7.5, 15.5, 30.5, 45.5}
		if !succeeded || !slices.Equal(seconds, want) {
			t.Errorf("it tried at %v, want %v", seconds, want)
		}

		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		if Until(ctx, func() bool { return false }) {
			t.Error("it reports a success that never came")
		}
	})
}

func TestASuccessSetsNoTimerAndStartsTheCountAgain(t *testing.T) {
	var b Backoff
	b.Next()
	b.Next()
	if b.After(false) != nil || b.Next() != First {
		t.Error("the failures are remembered")
	}
}
