package network

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// idleTime is the longest that a connection is used again after its last reply.
const idleTime = time.Minute

// A connection is one to a server, over HTTP/1 or HTTP/2.
type connection struct {
	*http.ClientConn
	// until is when it stops taking requests, in nanoseconds since 1970. That is by the wall clock, which
	// also counts a laptop's sleep.
	until   atomic.Int64
	retired atomic.Bool
	shared  atomic.Bool // it has been given more than one request
}

// keepFor is told the headers of each reply. A server that sends Keep-Alive: timeout=5 closes the
// connection after five idle seconds, and a POST that leaves just then could not be sent again.
func (c *connection) keepFor(header http.Header) {
	keep := idleTime
	if timeout, ok := keepAliveTimeout(header); ok {
		margin := min(timeout/2, time.Second)
		keep = min(keep, timeout-margin)
	}
	c.until.Store(time.Now().Add(keep).UnixNano())
}

func keepAliveTimeout(header http.Header) (time.Duration, bool) {
	for _, line := range header["Keep-Alive"] {
		for parameter := range strings.SplitSeq(line, ",") {
			name, value, _ := strings.Cut(strings.TrimSpace(parameter), "=")
			seconds, err := strconv.ParseUint(value, 10, 31)
			if err == nil && strings.EqualFold(name, "timeout") {
				return time.Duration(seconds) * time.Second, true
			}
		}
	}
	return 0, false
}

// retire lets the requests under way finish, and takes no more.
func (c *connection) retire() { c.retired.Store(true) }

func (c *connection) isSpent() bool {
	return c.retired.Load() || time.Now().UnixNano() >= c.until.Load()
}

// A pool is the connections that may be used again. A nil pool keeps none.
type pool struct {
	mu          sync.Mutex
	connections map[destination][]*connection // a slice is replaced and never changed, so it can be read without mu
	sweeping    bool
}

// reserve returns a connection with room for one more request, or nil. It prefers the oldest, so that
// those which a burst has opened fall idle.
func (p *pool) reserve(to destination) *connection {
	if p == nil {
		return nil
	}
	p.mu.Lock()
	candidates := p.connections[to]
	p.mu.Unlock()

	for _, c := range candidates {
		if c.Available() == 0 || c.Reserve() != nil {
			continue
		}
		if !c.isSpent() { // asked after reserving, so that closeIdle cannot close it under the request
			c.shared.Store(true)
			return c
		}
		c.Release()
	}
	return nil
}

func (p *pool) add(to destination, c *connection) {
	if p == nil {
		return
	}
	p.closeIdle((*connection).isSpent)

	p.mu.Lock()
	defer p.mu.Unlock()
	if p.connections == nil {
		p.connections = map[destination][]*connection{}
	}
	p.connections[to] = append(slices.Clip(p.connections[to]), c)
	if !p.sweeping {
		p.sweeping = true
		time.AfterFunc(idleTime, p.sweep)
	}
}

// sweep comes back for as long as there is a connection.
func (p *pool) sweep() {
	p.closeIdle((*connection).isSpent)

	p.mu.Lock()
	defer p.mu.Unlock()
	p.sweeping = len(p.connections) > 0
	if p.sweeping {
		time.AfterFunc(idleTime, p.sweep)
	}
}

// closeIdle closes the unwanted connections that carry no request, and forgets all that are closed.
func (p *pool) closeIdle(unwanted func(*connection) bool) {
	gone := map[*connection]bool{}
	for _, c := range p.all() {
		if unwanted(c) {
			c.retire()
		}
		if c.retired.Load() && c.InFlight() == 0 {
			c.Close()
		}
		if c.Err() != nil {
			gone[c] = true
		}
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	for to, connections := range p.connections {
		p.connections[to] = slices.DeleteFunc(slices.Clone(connections), func(c *connection) bool { return gone[c] })
		if len(p.connections[to]) == 0 {
			delete(p.connections, to)
		}
	}
}

func (p *pool) all() (all []*connection) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, connections := range p.connections {
		all = append(all, connections...)
	}
	return all
}
