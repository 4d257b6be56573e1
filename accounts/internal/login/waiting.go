package login

import (
	"context"
	"errors"
	"maps"
	"sync"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/accounts/internal/work"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/loopback"
)

// Logins are those of one process.
type Logins struct {
	store   *store.Store
	log     *activity.Log
	work    *work.Group
	browser func(page, command string) error // nil opens none
	hub     loopback.Hub

	mu      sync.Mutex // guards the maps and the logins' marked fields; never held during I/O
	running map[string]*login
	failed  map[string]*login // the last one, if it failed
}

type login struct {
	of     *account.State // as the account was when it began
	trip   trip
	cancel context.CancelCauseFunc
	code   chan string // a one-time code that the person has typed
	done   chan struct{}
	err    error // once done is closed

	// These are guarded by Logins.mu.
	prompt     *flows.Prompt
	browserErr error
}

// New returns Logins that open their pages with browser, which may be nil.
func New(s *store.Store, log *activity.Log, w *work.Group, browser func(page, command string) error) *Logins {
	return &Logins{store: s, log: log, work: w, browser: browser, running: map[string]*login{}, failed: map[string]*login{}}
}

// A Progress is how far an account's login has got.
type Progress struct {
	Running    bool
	Prompt     *flows.Prompt // once the person is needed
	BrowserErr error         // why the page could not be opened
	Failure    error         // of the last login, unless the account has changed since
}

// Progress does no I/O.
func (ls *Logins) Progress(s *account.State) Progress {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	if l := ls.running[s.Name]; l != nil {
		return Progress{Running: true, Prompt: l.prompt, BrowserErr: l.browserErr}
	}
	if l := ls.failed[s.Name]; l != nil && l.of.Record.LoginID() == s.Record.LoginID() && maps.Equal(l.of.Settings, s.Settings) {
		return Progress{Failure: l.err}
	}
	return Progress{}
}

// endedAsOtherUser reports whether the account's last login was refused for its user.
func (ls *Logins) endedAsOtherUser(name string) bool {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	last := ls.failed[name]
	return last != nil && flows.AsError(last.err).Remedy == flows.UseSeparateWindow
}

// Forget drops the last failure of an account that is gone.
func (ls *Logins) Forget(name string) {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	delete(ls.failed, name)
}

func (ls *Logins) begin(l *login) {
	name := l.of.Name
	ls.mu.Lock()
	earlier := ls.running[name]
	ls.running[name] = l
	delete(ls.failed, name)
	ls.mu.Unlock()
	if earlier != nil {
		earlier.cancel(flows.Cancelled())
	}
	ls.log.Changed(name)
}

func (ls *Logins) end(l *login) {
	name := l.of.Name
	ls.mu.Lock()
	if ls.running[name] == l {
		delete(ls.running, name)
		if l.err != nil && !errors.Is(l.err, context.Canceled) {
			ls.failed[name] = l
		}
	}
	ls.mu.Unlock()
	close(l.done)
	ls.log.Changed(name)
}

func (ls *Logins) prompt(l *login, prompt flows.Prompt, options Options) {
	ls.mu.Lock()
	l.prompt = &prompt
	ls.mu.Unlock()
	ls.log.Changed(l.of.Name)
	if options.Show != nil {
		options.Show(prompt)
	}
	if !options.NoBrowser {
		go ls.OpenPage(l.of.Name)
	}
}

// waiting returns the account's login in progress and its prompt; either may be nil.
func (ls *Logins) waiting(name string) (*login, *flows.Prompt) {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	if l := ls.running[name]; l != nil {
		return l, l.prompt
	}
	return nil, nil
}

// OpenPage shows the page of the login that is waiting.
func (ls *Logins) OpenPage(name string) {
	l, prompt := ls.waiting(name)
	if prompt == nil || prompt.Return == flows.ByCode || ls.browser == nil {
		return
	}
	err := l.trip.Open(*prompt)
	ls.mu.Lock()
	l.browserErr = err
	ls.mu.Unlock()
	if err != nil {
		ls.log.Note(name, activity.Notice, "The browser could not be opened ("+err.Error()+"); open the login link yourself", "")
	}
	ls.log.Changed(name)
}

// Paste gives the login that is waiting the address that the browser landed on, or a code. The
// function that it returns waits for that login's outcome.
func (ls *Logins) Paste(name, text string) (outcome func(context.Context) error, err error) {
	l, prompt := ls.waiting(name)
	if l == nil {
		return nil, flows.Failed.New("no login is waiting", "start one first")
	}
	if prompt != nil && prompt.Return == flows.ByCode {
		return l.outcome, l.takeCode(text)
	}
	return l.outcome, l.trip.Paste(text)
}

func (l *login) outcome(ctx context.Context) error {
	select {
	case <-l.done:
		return l.err
	case <-ctx.Done():
		return flows.Cancelled()
	}
}

// Cancel ends the account's login in progress, if there is one.
func (ls *Logins) Cancel(name string) {
	if l, _ := ls.waiting(name); l != nil {
		l.cancel(flows.Cancelled())
	}
}
