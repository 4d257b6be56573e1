// Package login runs the logins that a person begins, and holds those that are waiting for them.
package login

import (
	"context"
	"errors"
	"maps"
	"net/url"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
)

// Timeout frees the port of a login that was walked away from. Sensaru and wallee allow no longer.
const Timeout = 10 * time.Minute

// Options change how a login involves the person.
type Options struct {
	NoBrowser bool
	Browser   Browser
	Show      func(flows.Prompt) // called when the person is needed; it must not block
	Changes   flows.Settings     // stored with the credential, if there is one
	Survey    bool               // the changes are those that a [surveyor] finds
}

// Login logs the account in, and returns once the credential is stored or the login has failed.
// It takes the place of a login of the same account that is still waiting.
func (ls *Logins) Login(ctx context.Context, name string, options Options) error {
	ctx, done := ls.work.Begin(ctx)
	defer done()
	stored, err := ls.store.Open(ctx, name)
	if err == nil {
		err = ls.store.Vault.Prepare(ctx)
	}
	s := stored
	if err == nil && options.Changes != nil {
		s = ls.changed(s, options.Changes)
		err = s.Problem
	}
	if err != nil {
		return err
	}
	ctx, stop := context.WithTimeoutCause(ctx, Timeout, flows.Failed.New("the login was not finished within 10 minutes", "log in again"))
	defer stop()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	alike := ls.store.LoggedInAlike(s)
	l := &login{of: stored, cancel: cancel, done: make(chan struct{}), code: make(chan string, 1)}
	l.trip = ls.newTrip(ctx, l, options)
	p := person{trip: l.trip}
	p.askCode = func(ctx context.Context) (string, error) { return ls.askCode(ctx, l, options) }
	if _, isUsual := l.trip.(usualTrip); isUsual {
		p.sharesBrowser = len(alike) > 0 || options.Browser == UsualBrowser || ls.endedAsOtherUser(name)
		p.sharesWith = alike
	}
	ls.begin(l)

	ctx, p.journal = ls.log.Journal(ctx, name, s.Secrets())
	if options.Survey {
		s, options.Changes = ls.survey(ctx, s, p.journal)
	}
	l.err = p.journal.Finish(ls.obtain(ctx, s, p, options.Changes), "Logged in", "Could not log in")
	l.trip.Finish(l.err)
	ls.end(l)
	return l.err
}

// changed returns the account as it would be with other settings.
func (ls *Logins) changed(s *account.State, changes flows.Settings) *account.State {
	file := s.File
	file.Settings = file.Settings.With(changes)
	return ls.store.Opener.Open(s.Name, file, s.Record, nil, s)
}

// A surveyor is a flow that can work out settings by looking at the server. It sends no secret for that.
type surveyor interface {
	// Survey returns the settings to add, and says what it has found. They are nil if it has found nothing.
	Survey(context.Context) (changes flows.Settings, found string)
}

// survey returns the account with the settings that its server calls for, and those settings.
func (ls *Logins) survey(ctx context.Context, s *account.State, journal *activity.Journal) (*account.State, flows.Settings) {
	flow, surveys := s.Flow.(surveyor)
	if !surveys {
		return s, nil
	}
	changes, found := flow.Survey(ctx)
	changes, problems := s.File.Provider.Clean(changes)
	surveyed := ls.changed(s, changes)
	if len(changes) == 0 || len(problems) > 0 || surveyed.Problem != nil {
		return s, nil
	}
	ls.log.Note(s.Name, activity.Progress, "Found "+journal.Text(found), "")
	return surveyed, changes
}

func (ls *Logins) obtain(ctx context.Context, s *account.State, person person, changes flows.Settings) error {
	if s.Traits.StartsFrom != "" {
		return ls.start(ctx, s.Name, person.journal)
	}
	if err := s.AwaitNewCode(ctx, ls.log); err != nil {
		return err
	}
	c, err := s.Flow.Login(ctx, person)
	if _, isHeld := s.Flow.(flows.Holder); err == nil && !isHeld {
		err = account.VetExpiry(c, s.Env.Now())
	}
	if len(person.sharesWith) > 0 && account.UserOf(c) == "" {
		c.Identity = account.WithUnknownUser(c.Identity, person.sharesWith[0])
	}
	switch {
	case err == nil:
		err = ls.storeLogin(ctx, s, c, changes)
		if err == nil {
			s.RevokeReplaced(ctx, c)
		}
	case errors.Is(err, context.Canceled):
		return flows.Cancelled()
	case account.OutcomeOfRefresh(err) == account.PasswordRefused:
		ls.storeRefusal(ctx, s)
	case flows.KindOf(err) == flows.LoginNeeded && !s.Traits.Unattended: // a refused code says nothing about any earlier login
		refused := *flows.AsError(err)
		refused.Kind = flows.Failed
		return &refused
	}
	return err
}

func (ls *Logins) storeLogin(ctx context.Context, began *account.State, c flows.Credential, changes flows.Settings) error {
	return ls.store.Change(ctx, began.Name, func(s *account.State) error {
		if ctx.Err() != nil { // logged out while we waited for the lock
			return flows.Cancelled()
		}
		if s.Problem != nil {
			return s.Problem
		}
		update := store.Update{Name: s.Name, Record: s.Record.WithLogin(began, c)}
		update.Record.LoginRefused, update.Record.SecretSuspected = false, false
		if key := update.Record.Login.OutdatedBy(s.File.Provider, s.Settings.With(changes)); key != "" {
			return flows.Failed.New(key+" was changed during the login", "log in again")
		}
		if changes != nil {
			update.Settings = s.File.Rewritten(s.File.Provider, s.File.Settings.With(changes), s.Unfilled(), nil)
		}
		_, err := ls.store.Keep(update)
		return err
	})
}

// storeRefusal keeps an earlier login from being refreshed with a password that has just been refused.
func (ls *Logins) storeRefusal(ctx context.Context, began *account.State) {
	_ = ls.store.Change(context.WithoutCancel(ctx), began.Name, func(s *account.State) error { // the refusal is the error to report
		if s.Record.Login == nil || !maps.Equal(s.Record.Secrets, began.Record.Secrets) {
			return nil
		}
		r := s.Record
		r.LoginRefused, r.Untried = true, ""
		_, err := ls.store.Keep(store.Update{Name: s.Name, Record: r})
		return err
	})
}

// A person is whom a flow is given.
type person struct {
	trip
	journal *activity.Journal
	askCode func(context.Context) (string, error)

	sharesBrowser bool             // it may be logged in as somebody else
	sharesWith    []*account.State // the accounts whose user that may be
}

// SharesBrowser lets an OAuth 2 login have the server ask who logs in.
func (p person) SharesBrowser() bool { return p.sharesBrowser }

// Visit tells the journal the codes that come back from the browser.
func (p person) Visit(ctx context.Context, visit flows.Visit) (url.Values, error) {
	params, err := p.trip.Visit(ctx, visit)
	p.journal.Add(params.Get("code"))
	return params, err
}
