package gateway

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// traffic counts the open connections of one or more listeners.
type traffic struct {
	tell func(busy bool) // may be nil

	mu   sync.Mutex // held while tell is called, which keeps its calls in order
	open int
}

func (t *traffic) count(change int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	wasBusy := t.open > 0
	t.open += change
	if isBusy := t.open > 0; isBusy != wasBusy && t.tell != nil {
		t.tell(isBusy)
	}
}

// A boundedListener has a limit on open connections, and drops one whose caller stops reading.
type boundedListener struct {
	net.Listener
	limits  limits
	traffic *traffic

	mu     sync.Mutex
	room   sync.Cond
	open   int
	closed bool
}

func bound(listener net.Listener, limits limits, traffic *traffic) net.Listener {
	l := &boundedListener{Listener: listener, limits: limits, traffic: traffic}
	l.room.L = &l.mu
	return l
}

func (l *boundedListener) Accept() (net.Conn, error) {
	l.mu.Lock()
	for l.open >= l.limits.connections && !l.closed {
		l.room.Wait()
	}
	l.mu.Unlock()
	accepted, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	l.count(+1)
	release := sync.OnceFunc(func() { l.count(-1) })
	return &conn{Conn: accepted, patience: l.limits.silence, opened: time.Now(), release: release}, nil
}

func (l *boundedListener) count(change int) {
	l.traffic.count(change)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open += change
	l.room.Signal()
}

func (l *boundedListener) Close() error {
	l.mu.Lock()
	l.closed = true
	l.room.Signal()
	l.mu.Unlock()
	return l.Listener.Close()
}

type conn struct {
	net.Conn
	patience time.Duration
	opened   time.Time
	moveAt   atomic.Int64 // when the deadline for writing is next moved, counted from opened
	release  func()
	end      context.CancelCauseFunc // of its requests' context; nil until the server has met it
}

// Write has a deadline of its own, since one for the whole reply would end every long stream.
// Moving it takes time, so it is moved only once it is a little out of date.
func (c *conn) Write(data []byte) (int, error) {
	if now := time.Since(c.opened); now >= time.Duration(c.moveAt.Load()) {
		c.moveAt.Store(int64(now + c.patience/64))
		if err := c.Conn.SetWriteDeadline(c.opened.Add(now + c.patience)); err != nil {
			return 0, err
		}
	}
	return c.Conn.Write(data)
}

// SetWriteDeadline keeps net/http from clearing the deadline after each reply.
func (*conn) SetWriteDeadline(time.Time) error { return nil }

// SetDeadline leaves the deadline for writing to Write.
func (c *conn) SetDeadline(t time.Time) error { return c.SetReadDeadline(t) }

// CloseWrite lets net/http deliver an early reply to a caller who is still sending.
func (c *conn) CloseWrite() error { return c.Conn.(*net.TCPConn).CloseWrite() }

func (c *conn) Close() error {
	defer c.release()
	if c.end != nil {
		defer c.end(nil)
	}
	return c.Conn.Close()
}
