package login

import (
	"context"
	"net/url"
	"sync/atomic"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/loopback"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/core/browser"
)

// A separateTrip goes through a [browser.Window]. It needs no listener: it pastes the address that the
// window was about to go to.
type separateTrip struct {
	*loopback.Trip
	redirectURI string // set before the first prompt
	isAnswered  atomic.Bool

	pages       chan flows.Prompt // to be opened
	cancelLogin context.CancelCauseFunc
	stop        context.CancelFunc
	stopped     chan struct{} // closed once there is no window any more
}

func newSeparateTrip(ctx context.Context, hub *loopback.Hub, show func(flows.Prompt), cancelLogin context.CancelCauseFunc) *separateTrip {
	t := &separateTrip{pages: make(chan flows.Prompt, 1), cancelLogin: cancelLogin, stopped: make(chan struct{})}
	t.Trip = hub.NewTrip(func(prompt flows.Prompt) {
		prompt.Separate = true
		if prompt.Return == flows.ByAddress {
			prompt.Return = flows.ByRedirect
		}
		show(prompt)
	})
	ctx, t.stop = context.WithCancel(ctx)
	go t.serve(ctx)
	return t
}

func (t *separateTrip) Listen(redirectURI string) (_ string, err error) {
	if redirect, err := url.Parse(redirectURI); err != nil || redirect.Port() != "0" {
		t.redirectURI = redirectURI
		return redirectURI, nil
	}
	t.redirectURI, err = t.Trip.Listen(redirectURI) // only to have a port chosen
	return t.redirectURI, err
}

func (t *separateTrip) Open(prompt flows.Prompt) error {
	select {
	case t.pages <- prompt:
	default: // it is about to be opened already
	}
	return nil
}

func (t *separateTrip) Paste(text string) error {
	err := t.Trip.Paste(text)
	if err == nil {
		t.isAnswered.Store(true)
	}
	return err
}

func (t *separateTrip) Finish(outcome error) {
	t.Trip.Finish(outcome)
	t.stop()
	<-t.stopped
}

// serve owns the window. Closing it cancels a login that waits for the redirect. A login with a code goes
// on, since the person may well be done in the browser.
func (t *separateTrip) serve(ctx context.Context) {
	defer close(t.stopped)
	for {
		select {
		case <-ctx.Done():
			return
		case prompt := <-t.pages:
			err := t.showUntilClosed(ctx, prompt.URL)
			if err != nil {
				t.cancelLogin(err)
			} else if prompt.Return == flows.ByRedirect && !t.isAnswered.Load() {
				t.cancelLogin(flows.Cancelled())
			}
		}
	}
}

func (t *separateTrip) showUntilClosed(ctx context.Context, page string) error {
	window, err := browser.OpenWindow(ctx, page, t.redirectURI, t.take)
	if err != nil {
		return err
	}
	defer window.Close()
	for {
		select {
		case <-t.pages:
			_ = window.Show(ctx, page) // it fails only if the window is closing
		case <-window.Closed():
			return nil
		case <-ctx.Done():
			return nil
		}
	}
}

// take keeps every answer from the redirect URI, even one for an earlier login.
func (t *separateTrip) take(address string) (text string, isAnswer bool) {
	switch err := t.Paste(address); {
	case err == nil:
		return "TokenTray is finishing the login. This window closes by itself.", true
	case flows.KindOf(err) == flows.Invalid:
		return "", false
	default:
		return plain.Sentence(err.Error()), true
	}
}
