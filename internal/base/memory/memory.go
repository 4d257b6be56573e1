// Package memory is the one place that sets the garbage collector. It keeps a process small and still
// while that has nothing to do.
package memory

import (
	"context"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"
)

// A Pace is how far the heap may grow between two collections, in percent.
type Pace int

// The paces.
const (
	// Idle gives back what the process does not need, and goes without the collection that Go otherwise
	// runs every two minutes.
	Idle Pace = -1
	// Frugal keeps the heap of a program that mostly sleeps close to what it really uses.
	Frugal Pace = 25
	// Working is half of Go's own setting. A heap that has been large keeps gaps that cannot be given back.
	Working Pace = 50
	// Serving is for while requests pass through the gateway. It trades up to 32 MB for far fewer collections.
	Serving Pace = 800
)

const (
	// worthFreeing is how much the process must have grown for a collection to be worth its time.
	worthFreeing = 2 << 20
	// headroom is how much an idle process may grow before the collector runs all the same.
	headroom = 16 << 20
)

var (
	mu       sync.Mutex
	smallest int64 // the size after memory was last freed

	unused   atomic.Int64 // bytes of large buffers since then
	lastLook *time.Timer  // for a buffer that was still held when its context ended
)

// SetPace sets the collector of the whole process.
func SetPace(pace Pace) {
	mu.Lock()
	defer mu.Unlock()
	if pace != Idle {
		debug.SetGCPercent(int(pace))
		debug.SetMemoryLimit(math.MaxInt64)
		return
	}
	if size() > smallest+worthFreeing {
		runtime.GC() // pools give up their spare buffers only at the second collection
		debug.FreeOSMemory()
		smallest = size()
	}
	debug.SetMemoryLimit(size() + headroom)
	debug.SetGCPercent(int(Idle))
}

// GiveBackAfter is told of a buffer of n bytes that is of no use once ctx has ended. At the [Serving] pace, one large
// buffer would let the heap grow to nine times its size, and stay so.
func GiveBackAfter(ctx context.Context, n int) {
	const large, lettingGo = 1 << 20, time.Second
	if n < large {
		return
	}
	context.AfterFunc(ctx, func() {
		if unused.Add(int64(n)) >= headroom/2 {
			giveBack()
		}
		mu.Lock()
		defer mu.Unlock()
		if lastLook == nil {
			lastLook = time.AfterFunc(lettingGo, giveBack)
		}
		lastLook.Reset(lettingGo)
	})
}

func giveBack() {
	unused.Store(0)
	debug.FreeOSMemory()
}

// size is what the memory limit counts.
func size() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
