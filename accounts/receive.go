package accounts

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/netip"
	"strconv"
	"sync"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/loopback"
)

// recheckInterval bounds the API calls that unsigned notifications, which anyone can send, cause.
const recheckInterval = 10 * time.Second

// Receive runs the account's receiver on 127.0.0.1 until ctx ends, whether or not it is switched
// on. An empty port means the account's. Once it is listening it calls ready with its address.
func (m *Manager) Receive(ctx context.Context, name, port string, ready func(url string)) error {
	s, err := m.open(ctx, name)
	if err != nil {
		return err
	}
	if _, ok := s.flow.(flows.Receiver); !ok {
		return flows.Invalid.New(s.file.provider.Title+" sends nothing to receive", "choose another account")
	}
	number, err := strconv.ParseUint(cmp.Or(port, s.settings["receiver_port"]), 10, 16)
	if err != nil {
		return flows.BadSetting("receiver_port", "is not a port", "use a number up to 65535")
	}
	o := &owner{m: m, ctx: ctx, name: name, recheck: make(chan struct{}, 1)}
	server, err := loopback.Serve(netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), uint16(number)), o)
	if err != nil {
		return flows.Failed.New(fmt.Sprintf("the receiver cannot have port %d", number), "close the program that has it, or set another receiver_port").Wrapping(err)
	}
	defer server.Close()
	ready("http://" + server.Addr.String() + "/")
	o.checkOnRequest()
	return nil
}

// An owner is an account as its receiver sees it. It implements [flows.Owner].
type owner struct {
	m       *Manager
	ctx     context.Context // of the receiver: a login outlives the request that started it
	name    string
	recheck chan struct{}

	mu       sync.Mutex
	settings flows.Settings // that handler was made for
	handler  http.Handler
}

// ServeHTTP follows changes to the settings without giving up the port.
func (o *owner) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s, err := o.m.open(r.Context(), o.name)
	var receiver flows.Receiver
	if err == nil {
		receiver, _ = s.flow.(flows.Receiver)
	}
	if receiver == nil {
		http.Error(w, "the account cannot be used just now", http.StatusServiceUnavailable)
		return
	}
	o.mu.Lock()
	if !maps.Equal(o.settings, s.settings) {
		o.settings, o.handler = s.settings, receiver.Receive(o)
	}
	handler := o.handler
	o.mu.Unlock()
	handler.ServeHTTP(w, r)
}

func (o *owner) Report(title, detail string) {
	if s, err := o.m.read(o.ctx, o.name); err == nil {
		_, j := o.m.journal(o.ctx, s)
		o.m.note(o.name, Received, j.Text(title), j.Text(detail))
	}
}

func (o *owner) Reveal() { o.m.emit(Event{Kind: Reveal, Account: o.name}) }

func (o *owner) Recheck() { nudge(o.recheck) }

// checkOnRequest checks at once, then at most every recheckInterval, and never drops the last request.
func (o *owner) checkOnRequest() {
	for {
		select {
		case <-o.recheck:
			_ = o.m.Check(o.ctx, o.name) // the account's status and activity have the result
		case <-o.ctx.Done():
			return
		}
		select {
		case <-time.After(recheckInterval):
		case <-o.ctx.Done():
		}
	}
}

func (o *owner) StartLogin(changes flows.Settings) (string, error) {
	pages, ended := make(chan string, 1), make(chan error, 1)
	go func() {
		ended <- o.m.Login(o.ctx, o.name, LoginOptions{NoBrowser: true, changes: changes, Show: func(p flows.Prompt) { pages <- p.URL }})
	}()
	select {
	case page := <-pages:
		return page, nil
	case err := <-ended:
		return "", err
	}
}

func (o *owner) FinishLogin(ctx context.Context, callback string) error {
	l, err := o.m.paste(o.name, callback)
	if err != nil {
		return err
	}
	select {
	case <-l.done:
		return l.err
	case <-ctx.Done():
		return flows.Cancelled()
	}
}

// keepReceivers runs a receiver for each account that has it switched on, until ctx ends.
func (m *Manager) keepReceivers(ctx context.Context) {
	changed, unsubscribe := m.changes()
	defer unsubscribe()
	type plan struct{ name, port string }
	running := map[plan]func(){}
	for {
		wanted := map[plan]bool{}
		m.mu.Lock()
		for name, e := range m.entries {
			if ctx.Err() == nil && e.state != nil && e.state.flow != nil && e.state.settings.On("receiver") {
				wanted[plan{name, e.state.settings["receiver_port"]}] = true
			}
		}
		m.mu.Unlock()
		for p, stop := range running {
			if !wanted[p] {
				stop()
				delete(running, p)
			}
		}
		for p := range wanted {
			if running[p] == nil {
				running[p] = m.startReceiver(ctx, p.name)
			}
		}
		if ctx.Err() != nil && len(running) == 0 {
			return
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
}

// startReceiver keeps trying for a port that is in use. Stop returns once the port is free.
func (m *Manager) startReceiver(ctx context.Context, name string) (stop func()) {
	e := m.entry(name)
	show := func(url string, err error) {
		m.mu.Lock()
		e.receiverURL, e.receiverErr = url, err
		m.mu.Unlock()
		m.changed(name)
	}
	ctx, cancel := context.WithCancel(ctx)
	var receiver sync.WaitGroup
	receiver.Go(func() {
		defer show("", nil)
		for ctx.Err() == nil {
			show("", m.Receive(ctx, name, "", func(url string) { show(url, nil) }))
			select {
			case <-time.After(longestNap):
			case <-ctx.Done():
			}
		}
	})
	return func() {
		cancel()
		receiver.Wait()
	}
}
