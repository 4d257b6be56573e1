package sandbox

import (
	"maps"
	"sync"
	"time"
)

// forever is the lifetime of what never expires.
const forever = 100 * 365 * 24 * time.Hour

// A table holds values until they expire. Each method is atomic, which is what
// makes a code or a nonce serve once when two requests race. The zero value is
// ready to use.
type table[V any] struct {
	mu      sync.Mutex
	rows    map[string]row[V]
	sweepAt int
}

type row[V any] struct {
	value   V
	expires time.Time
}

// add stores value and reports true, unless the key is already in use.
func (t *table[V]) add(key string, value V, now time.Time, lifetime time.Duration) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if _, taken := t.live(key, now); taken {
		return false
	}
	if t.rows == nil {
		t.rows = map[string]row[V]{}
	}
	// Sweeping each time the table doubles keeps a long demo small at constant cost.
	if len(t.rows) >= t.sweepAt {
		maps.DeleteFunc(t.rows, func(_ string, r row[V]) bool { return !now.Before(r.expires) })
		t.sweepAt = 2*len(t.rows) + 64
	}
	// Round drops the monotonic reading, which stands still while a laptop sleeps.
	t.rows[key] = row[V]{value, now.Round(0).Add(lifetime)}
	return true
}

func (t *table[V]) get(key string, now time.Time) (V, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.live(key, now)
}

// take is get for what serves once.
func (t *table[V]) take(key string, now time.Time) (V, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	defer delete(t.rows, key)
	return t.live(key, now)
}

// update changes a value in place and returns it as it was before.
func (t *table[V]) update(key string, now time.Time, change func(*V)) (V, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	before, ok := t.live(key, now)
	if ok {
		r := t.rows[key]
		change(&r.value)
		t.rows[key] = r
	}
	return before, ok
}

func (t *table[V]) values(now time.Time) []V {
	t.mu.Lock()
	defer t.mu.Unlock()
	var values []V
	for key := range t.rows {
		if value, ok := t.live(key, now); ok {
			values = append(values, value)
		}
	}
	return values
}

func (t *table[V]) removeWhere(match func(V) bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	maps.DeleteFunc(t.rows, func(_ string, r row[V]) bool { return match(r.value) })
}

func (t *table[V]) clear() {
	t.removeWhere(func(V) bool { return true })
}

// live needs t.mu held.
func (t *table[V]) live(key string, now time.Time) (value V, ok bool) {
	if r, found := t.rows[key]; found && now.Before(r.expires) {
		return r.value, true
	}
	return value, false
}
