package relay

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/memory"
)

const (
	// maxHeld is the size of the largest body that a signature may cover.
	maxHeld = 16 << 20
	// maxRepeated is how much of any other body is remembered as it passes, to be sent again.
	maxRepeated = 1 << 20
)

var errSuperseded = errors.New("the request is being sent again")

// A body is a request's, for as many attempts as its size allows. A nil one is empty.
//
// A transport may still be reading for one attempt when the next begins. So whatever is read is
// remembered, whoever asked for it, and each attempt has its own place in that.
type body struct {
	source io.Reader
	length int64      // -1 if unknown
	text   string     // all of it, once it is held
	turn   sync.Mutex // at source

	mu      sync.Mutex
	seen    []byte
	lost    bool  // seen has been dropped
	err     error // the last that source gave
	current *pass
}

func bodyOf(req *http.Request) *body {
	if req.Body == nil || req.Body == http.NoBody {
		return nil
	}
	if req.ContentLength == 0 {
		return &body{source: req.Body, length: -1}
	}
	return &body{source: req.Body, length: req.ContentLength}
}

// hold returns all of the body, which must not have been opened unless it was held before.
func (b *body) hold(ctx context.Context) (string, error) {
	if b == nil {
		return "", nil
	}
	if b.source == nil {
		return b.text, nil
	}
	tooLarge := flows.Invalid.New("the signature covers the body, which is larger than the limit of 16 MiB", "send less at a time")
	if tooLarge.Err = (&http.MaxBytesError{Limit: maxHeld}); b.length > maxHeld {
		return "", tooLarge
	}
	text, err := readAll(ctx, b.source, b.length)
	switch {
	case len(text) > maxHeld:
		return "", tooLarge
	case err != nil:
		return "", err
	}
	b.source, b.text, b.length = nil, text, int64(len(text))
	return b.text, nil
}

// readAll reads one byte past maxHeld at most. It takes the room for a large body at once, since growing
// step by step would take five times as much.
func readAll(ctx context.Context, source io.Reader, length int64) (string, error) {
	const small = 64 << 10
	start, err := io.ReadAll(io.LimitReader(source, small))
	if err != nil || len(start) < small {
		return string(start), err
	}
	if length < 0 {
		length = maxHeld + 1
	}
	var text strings.Builder
	text.Grow(int(length))
	memory.GiveBackAfter(ctx, text.Cap())
	text.Write(start)
	_, err = io.Copy(&text, io.LimitReader(source, maxHeld+1-small))
	return text.String(), err
}

// rewind ends the last attempt's reading, and reports whether another can have the whole body.
// If not, the last attempt reads on.
func (b *body) rewind() bool {
	if b == nil {
		return true
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.lost || b.err != nil && !errors.Is(b.err, io.EOF) {
		return false
	}
	b.current = nil
	return true
}

// open returns the body from its start.
func (b *body) open() (io.ReadCloser, error) {
	switch {
	case b.source == nil && b.text == "":
		return http.NoBody, nil
	case b.source == nil:
		return io.NopCloser(strings.NewReader(b.text)), nil
	case !b.rewind():
		return nil, errors.New("the connection broke, and the body is too large to be sent again")
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.current = &pass{body: b}
	return b.current, nil
}

// A pass is one attempt's reading of a body.
type pass struct {
	*body
	offset int
}

func (p *pass) Read(into []byte) (int, error) {
	if n, err := p.replay(into); n > 0 || err != nil {
		return n, err
	}
	p.turn.Lock()
	defer p.turn.Unlock()
	if n, err := p.replay(into); n > 0 || err != nil { // an earlier pass has read on meanwhile
		return n, err
	}
	n, err := p.source.Read(into)

	p.mu.Lock()
	defer p.mu.Unlock()
	p.err, p.offset = err, p.offset+n
	if p.lost || p.offset > maxRepeated && p.current == p {
		p.seen, p.lost = nil, true
	} else {
		p.seen = append(p.seen, into[:n]...)
	}
	return n, err
}

// replay returns nothing if it is for the source to say what comes next.
func (p *pass) replay(into []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.current != p {
		return 0, errSuperseded
	}
	if p.offset >= len(p.seen) {
		return 0, p.err
	}
	n := copy(into, p.seen[p.offset:])
	p.offset += n
	return n, nil
}

// Close leaves the source open for the next pass.
func (*pass) Close() error { return nil }
