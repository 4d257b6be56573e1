package accounts

import (
	"cmp"
	"context"
	"math/rand/v2"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/plain"
)

const (
	// usualMargin is how long a token must still be good for, unless that is over half its lifetime.
	usualMargin = time.Minute
	// renewalTimeout bounds a whole renewal, which may ask several servers.
	renewalTimeout = 90 * time.Second

	firstBackoff   = 5 * time.Second
	longestBackoff = 5 * time.Minute
)

// Token returns a credential that is good now, renewed first if it is about to expire. When that
// fails for a passing reason, the old one serves until it does expire.
func (m *Manager) Token(ctx context.Context, name string) (flows.Credential, error) {
	s, err := m.fresh(ctx, name)
	if err != nil {
		return flows.Credential{}, err
	}
	return s.credential(m.clock.read()), nil
}

// TokenFor returns a credential that is good for minValid more, or else a brand-new one.
func (m *Manager) TokenFor(ctx context.Context, name string, minValid time.Duration) (flows.Credential, error) {
	s, err := m.signedIn(ctx, name)
	if err == nil && !s.lasts(m.clock.read(), minValid) {
		s, err = m.renew(ctx, s)
	}
	if err != nil {
		return flows.Credential{}, err
	}
	return s.credential(m.clock.read()), nil
}

// ErrNotRenewable is in the error of [Manager.Refresh] for a good login that has nothing to renew it with.
var ErrNotRenewable = flows.Failed.New("this login has nothing to refresh it with, and is still good", "to get a new one, log in again")

// Refresh renews the account's credential now.
func (m *Manager) Refresh(ctx context.Context, name string) error {
	s, err := m.signedIn(ctx, name)
	if err != nil {
		return err
	}
	if !s.renewable() {
		return ErrNotRenewable
	}
	_, err = m.renew(ctx, s)
	return err
}

func (m *Manager) signedIn(ctx context.Context, name string) (*state, error) {
	s, err := m.open(ctx, name)
	if err != nil {
		return nil, err
	}
	return s, s.lapsed(m.clock.read())
}

func (m *Manager) fresh(ctx context.Context, name string) (*state, error) {
	s, err := m.signedIn(ctx, name)
	if err != nil {
		return nil, err
	}
	at := m.clock.read()
	margin := max(min(usualMargin, s.credential(at).Lifetime()/2), 0)
	if s.lasts(at, margin) || s.lasts(at, 0) && (!s.renewable() || s.backingOff(at.now)) {
		return s, nil
	}
	renewed, err := m.renew(ctx, s)
	if err == nil || flows.KindOf(err) == flows.LoginNeeded || ctx.Err() != nil {
		return renewed, err
	}
	if s, again := m.signedIn(ctx, name); again == nil && s.lasts(m.clock.read(), 0) {
		return s, nil
	}
	return nil, err
}

// renew replaces the credential that the caller has seen. Whoever gets the lock first asks the
// provider; those who waited share the result, good or bad.
func (m *Manager) renew(ctx context.Context, seen *state) (renewed *state, err error) {
	ctx, done := m.work(ctx)
	defer done()
	err = m.change(ctx, seen.name, func(s *state) error {
		at := m.clock.read()
		if s.problem != nil {
			return s.problem
		}
		switch t, lapsed := s.record.Trouble, s.lapsed(at); {
		case lapsed != nil:
			return lapsed
		case s.record.loginID() != seen.record.loginID() && s.lasts(at, 0):
			renewed = s
			return nil
		case !s.renewable():
			return flows.LoginNeeded.New("the login does not last that long, and cannot be renewed", "log in again")
		case t != nil && (seen.record.Trouble == nil || t.Attempts != seen.record.Trouble.Attempts):
			return t.err()
		case t != nil && t.holdsOff(at.now, t.At.Add(t.Error.RetryAfter)):
			return t.err()
		}
		renewed, err = m.renewLocked(ctx, s)
		return err
	})
	if err != nil {
		return nil, err
	}
	// A text editor takes no lock, so the settings may have changed in the meantime.
	if renewed.problem != nil {
		return nil, renewed.problem
	}
	return renewed, renewed.unbound()
}

func (m *Manager) renewLocked(ctx context.Context, s *state) (*state, error) {
	if !m.resident.Load() {
		// A program that is about to exit must not spend a token whose successor it cannot store.
		if _, err := m.store(s.name, s.record); err != nil {
			return nil, err
		}
	}
	// Once the provider has been asked, its answer is worth more than a quick exit.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), renewalTimeout)
	defer cancel()
	ctx, j := m.journal(ctx, s)

	r, err := m.obtain(ctx, s)
	if err = j.outcome(err, "Renewed the login", "Could not renew the login"); err != nil {
		r = r.troubled(err, m.Now())
	}
	renewed, storeErr := m.keep(s.name, r)
	if err != nil {
		return nil, err
	}
	return renewed, storeErr
}

// obtain refreshes, and where that is refused or impossible repeats an unattended login, once.
// The record it returns is to be stored even after an error.
func (m *Manager) obtain(ctx context.Context, s *state) (record, error) {
	old := s.credential(m.clock.read())
	r := s.record.amended(old)
	var c flows.Credential
	var err error
	refresher := s.refresher()
	if refresher != nil {
		c, err = refresher.Refresh(ctx, old)
	}
	if refresher == nil || flows.KindOf(err) == flows.LoginNeeded && s.repeatsLogin() {
		c, err = s.flow.Login(ctx, nil)
		r.LoginRefused = flows.KindOf(err) == flows.LoginNeeded
	}
	if err != nil {
		return r, err
	}
	if err := m.vetExpiry(c); err != nil { // the token is of no use, but the old refresh token is spent
		old.RefreshToken = cmp.Or(c.RefreshToken, old.RefreshToken)
		return r.amended(old), err
	}
	return r.signedIn(s.file.provider, s.settings, c), nil
}

func (m *Manager) vetExpiry(c flows.Credential) error {
	if c.Expiry.Passed(m.Now()) {
		return flows.Passing.New("the provider sent a token that has already expired", "check this computer's clock, or try again")
	}
	return nil
}

// troubled returns r with a failure to renew noted, and the next attempt put off twice as long as
// the last. The jitter keeps accounts that failed together from coming back together.
func (r record) troubled(err error, now time.Time) record {
	t := newTrouble(err, now)
	if r.Trouble != nil {
		t.Attempts += r.Trouble.Attempts
	}
	backoff := min(firstBackoff<<min(t.Attempts-1, 10), longestBackoff)
	t.RetryAt = now.Add(max(backoff+rand.N(backoff/4), t.Error.RetryAfter))
	r.Trouble = t
	return r
}

// newTrouble takes a redacted error, and keeps it short enough to store.
func newTrouble(err error, now time.Time) *trouble {
	t := &trouble{Error: *flows.AsError(err), At: now, Attempts: 1}
	t.Error.Said, t.Error.Detail = plain.Clip(t.Error.Said, maxTitle), plain.Clip(t.Error.Detail, maxDetail)
	return t
}
