package browser

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"sync"
)

// devtools speaks the Chrome DevTools Protocol over a pair of pipes, where each message is JSON and ends with a zero byte.
type devtools struct {
	commands io.Writer
	ended    chan struct{} // closed when the browser has closed its pipe

	mu      sync.Mutex // guards what follows; never held during I/O
	lastID  int
	waiting map[int]chan<- message
}

// params are those of a command.
type params map[string]any

// A message from the browser is the reply to a command, or an event.
type message struct {
	ID     int
	Result struct{ BrowserContextID string }
	Error  *struct{ Message string }

	Method string
	Params event
}

// An event has the parameters that we read, of all the kinds of event that we follow.
type event struct {
	SessionID string // Target.attachedToTarget
	URL       string // Page.frameRequestedNavigation

	// Fetch.requestPaused
	RequestID string
	Request   struct {
		URL, URLFragment string
		PostDataEntries  []struct{ Bytes []byte }
	}
	ResponseStatusCode int // zero before the request is sent
	ResponseHeaders    []struct{ Name, Value string }
}

var errEnded = errors.New("the browser has ended")

func newDevtools(commands io.Writer) *devtools {
	return &devtools{commands: commands, ended: make(chan struct{}), waiting: map[int]chan<- message{}}
}

// read passes on the browser's messages until there are no more. onEvent may send, but must not call.
func (d *devtools) read(messages io.Reader, onEvent func(method string, e event)) {
	defer close(d.ended)
	reader := bufio.NewReader(messages)
	for {
		data, err := reader.ReadBytes(0)
		if err != nil {
			return
		}
		var m message
		_ = json.Unmarshal(data[:len(data)-1], &m) // other events use some of our names for other types, which are passed over
		if m.Method != "" {
			onEvent(m.Method, m.Params)
		} else if reply := d.takeWaiting(m.ID); reply != nil {
			reply <- m
		}
	}
}

func (d *devtools) takeWaiting(id int) chan<- message {
	d.mu.Lock()
	defer d.mu.Unlock()
	reply := d.waiting[id]
	delete(d.waiting, id)
	return reply
}

// send gives a command to the page with that session, or to the browser if session is empty. The reply
// arrives on the channel, and need not be read.
func (d *devtools) send(session, method string, p params) <-chan message {
	reply := make(chan message, 1)
	d.mu.Lock()
	d.lastID++
	id := d.lastID
	d.waiting[id] = reply
	d.mu.Unlock()

	data, _ := json.Marshal(struct { // params hold only text, numbers and lists of those
		ID      int    `json:"id"`
		Session string `json:"sessionId,omitempty"`
		Method  string `json:"method"`
		Params  params `json:"params,omitempty"`
	}{id, session, method, p})
	_, _ = d.commands.Write(append(data, 0)) // if the browser has gone, read notices
	return reply
}

// call gives a command to the browser, and waits for the reply.
func (d *devtools) call(ctx context.Context, method string, p params) (message, error) {
	select {
	case m := <-d.send("", method, p):
		if m.Error != nil {
			return m, errors.New(method + ": " + m.Error.Message)
		}
		return m, nil
	case <-d.ended:
		return message{}, errEnded
	case <-ctx.Done():
		return message{}, context.Cause(ctx)
	}
}
