package link

import (
	"bufio"
	"context"
	"encoding/gob"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/tokentray/tokentray/internal/base/version"
	"github.com/tokentray/tokentray/internal/base/wake"
)

// greeting opens each direction. The two ends differ only if the program was replaced while the resident ran.
var greeting = "TokenTray link 2 " + version.Number + "\n"

// ErrOtherVersion says that the other end is another release.
var ErrOtherVersion = errors.New("TokenTray has been updated since it was started")

type frameKind int

const (
	messageFrame frameKind = iota
	requestFrame
	replyFrame
	cancelFrame
)

type frame struct {
	Kind frameKind
	ID   uint64 // of the request, among those that its end has made
	Name string
	Body []byte
	Err  error // of a reply; see portable
}

type handler func(ctx context.Context, body []byte) (reply []byte, err error)

// A Conn is one end of the link. Sending never blocks, so a frozen window holds up nothing.
type Conn struct {
	stream   io.ReadWriteCloser
	handlers map[string]handler // set before Serve
	queued   wake.Signal
	closed   chan struct{}

	mu      sync.Mutex
	queue   []frame
	closing bool
	lastID  uint64
	waiting map[uint64]chan frame         // our requests
	working map[uint64]context.CancelFunc // the other end's
}

// NewConn returns an end that queues what is sent until [Conn.Serve] runs.
func NewConn(stream io.ReadWriteCloser) *Conn {
	return &Conn{
		stream: stream, handlers: map[string]handler{}, queued: wake.NewSignal(), closed: make(chan struct{}),
		waiting: map[uint64]chan frame{}, working: map[uint64]context.CancelFunc{},
	}
}

// Serve carries both directions until either end closes, and then waits for the requests that it is
// answering, which are cancelled. Messages are handled in order, and before any reply that follows them.
func (c *Conn) Serve() error {
	ctx, cancel := context.WithCancel(context.Background())
	var answering sync.WaitGroup
	go c.write()
	err := c.read(ctx, &answering)
	close(c.closed)
	_ = c.stream.Close() // it may be closed already
	cancel()
	answering.Wait()
	return err
}

// Close ends the link once what is queued has been sent.
func (c *Conn) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closing = true
	c.queued.Raise()
}

// send queues f. With replace, it takes the place of a message of the same name that is still queued.
func (c *Conn) send(f frame, replace bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.IndexFunc(c.queue, func(queued frame) bool { return replace && queued.Name == f.Name }); i >= 0 {
		c.queue[i] = f
	} else {
		c.queue = append(c.queue, f)
	}
	c.queued.Raise()
}

func (c *Conn) write() {
	defer c.stream.Close()
	_, err := io.WriteString(c.stream, greeting)
	encoder := gob.NewEncoder(c.stream)
	for closing := false; err == nil && !closing; {
		select {
		case <-c.queued:
		case <-c.closed:
			return
		}
		c.mu.Lock()
		frames := c.queue
		c.queue, closing = nil, c.closing
		c.mu.Unlock()
		for _, f := range frames {
			err = errors.Join(err, encoder.Encode(f))
		}
	}
}

func (c *Conn) read(ctx context.Context, answering *sync.WaitGroup) error {
	in := bufio.NewReader(c.stream)
	if line, err := in.ReadString('\n'); err != nil {
		return err
	} else if line != greeting {
		return ErrOtherVersion
	}
	for decoder := gob.NewDecoder(in); ; {
		var f frame
		if err := decoder.Decode(&f); err != nil {
			return err
		}
		handle := c.handlers[f.Name]
		switch {
		case f.Kind == replyFrame, f.Kind == cancelFrame:
			c.finish(f)
		case handle == nil:
			return errors.New("the link has no " + f.Name)
		case f.Kind == requestFrame:
			answering.Go(c.answerer(ctx, f, handle))
		default:
			if _, err := handle(ctx, f.Body); err != nil {
				return err
			}
		}
	}
}

func (c *Conn) answerer(ctx context.Context, request frame, handle handler) func() {
	ctx, cancel := context.WithCancel(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.working[request.ID] = cancel
	return func() {
		body, err := handle(ctx, request.Body)
		c.send(frame{Kind: replyFrame, ID: request.ID, Body: body, Err: portable(err)}, false)
		c.finish(frame{Kind: cancelFrame, ID: request.ID})
	}
}

// finish hands a reply to the request that waits for it, or cancels one that is being answered.
func (c *Conn) finish(f frame) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if reply := c.waiting[f.ID]; f.Kind == replyFrame && reply != nil {
		reply <- f
		delete(c.waiting, f.ID)
	} else if cancel := c.working[f.ID]; f.Kind == cancelFrame && cancel != nil {
		cancel()
		delete(c.working, f.ID)
	}
}

// request returns false if ctx or the link ends before the reply comes.
func (c *Conn) request(ctx context.Context, name string, body []byte) (frame, bool) {
	reply := make(chan frame, 1)
	c.mu.Lock()
	c.lastID++
	id := c.lastID
	c.waiting[id] = reply
	c.mu.Unlock()
	c.send(frame{Kind: requestFrame, ID: id, Name: name, Body: body}, false)
	select {
	case f := <-reply:
		return f, true
	case <-ctx.Done():
		c.send(frame{Kind: cancelFrame, ID: id}, false)
	case <-c.closed:
	}
	return frame{}, false
}
