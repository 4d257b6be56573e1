package network

import (
	"crypto/sha256"
	"sync"

	"github.com/tokentray/tokentray/flows"
)

// mostMemos is more than anybody has certificates. It bounds what replaced files leave behind.
const mostMemos = 1024

// A memo keeps what was made from some files, so that they are parsed once for each change. It goes by
// their content, because a replaced file can have the size and time of the old one.
type memo[T any] struct {
	mu      sync.Mutex
	results map[[sha256.Size]byte]func() (T, *flows.Error)
}

// get calls parse unless it has been called for the same inputs.
func (m *memo[T]) get(parse func() (T, *flows.Error), inputs ...[]byte) (T, error) {
	var sums []byte
	for _, input := range inputs {
		sum := sha256.Sum256(input)
		sums = append(sums, sum[:]...)
	}
	key := sha256.Sum256(sums)

	m.mu.Lock()
	if m.results == nil || len(m.results) >= mostMemos {
		m.results = map[[sha256.Size]byte]func() (T, *flows.Error){}
	}
	result := m.results[key]
	if result == nil {
		result = sync.OnceValues(parse)
		m.results[key] = result
	}
	m.mu.Unlock()

	value, problem := result()
	if problem != nil {
		return value, new(*problem) // callers add to it
	}
	return value, nil
}
