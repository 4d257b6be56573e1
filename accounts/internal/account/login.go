package account

import (
	"maps"
	"slices"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/flows"
)

// Credential returns the stored credential, with its times moved back as far as the clock has been.
func (s *State) Credential(at clock.Moment) flows.Credential {
	if s.Record.Login == nil {
		return flows.Credential{}
	}
	c := s.Record.Login.Credential
	if s.Record.Login.Held { // its expiry is a date, and was not counted by our clock
		return c
	}
	shift := s.setBack - at.SetBack
	c.IssuedAt = c.IssuedAt.Add(shift)
	if !c.Expiry.At.IsZero() {
		c.Expiry.At = c.Expiry.At.Add(shift)
	}
	return c
}

// Lasts reports whether the credential is good for d more.
func (s *State) Lasts(at clock.Moment, d time.Duration) bool {
	if s.AwaitsToken() {
		return false
	}
	c := s.Credential(at)
	// One from the future was issued before the clock was set back; its age is anybody's guess.
	if c.IssuedAt.After(at.Now.Add(clock.Jitter)) && c.Lifetime() != 0 && s.Refreshable() {
		return false
	}
	return !c.Expiry.Passed(at.Now.Add(d))
}

// Serves reports whether the credential may be handed out. Past an expiry that is only estimated,
// it is for the server to say. A refresh whose reply was never stored may have revoked it.
func (s *State) Serves(at clock.Moment) bool {
	if s.Record.LastFailure.Is(Ended) || s.Record.Unanswered {
		return false
	}
	return s.Lasts(at, 0) || s.Credential(at).Expiry.Estimated
}

// Refresher is nil unless the flow refreshes and the login has a refresh token.
func (s *State) Refresher() flows.Refresher {
	if refresher, ok := s.Flow.(flows.Refresher); ok && s.Record.Login != nil && s.Record.Login.Credential.RefreshToken != "" {
		return refresher
	}
	return nil
}

// SendsPassword reports whether logging in sends a person's password.
func (s *State) SendsPassword() bool { return s.Settings["password"] != "" }

// RepeatsLogin reports whether a login may be made without the user.
func (s *State) RepeatsLogin() bool {
	if s.Traits.MakesToken {
		return true
	}
	return s.Traits.Unattended && s.Traits.StartsFrom == "" && !s.Traits.Offline && !s.holds() && (!s.Record.LoginRefused || !s.SendsPassword())
}

// Refreshable reports whether a new credential can be had without the user.
func (s *State) Refreshable() bool { return s.Refresher() != nil || s.RepeatsLogin() }

// Unbound says why the account has no login for its present settings, or nil if it has one.
func (s *State) Unbound() error {
	if s.Record.Login == nil {
		return flows.LoginNeeded.New("not logged in", "log in first")
	}
	if s.outdated != "" {
		return flows.LoginNeeded.New(s.outdated+" has changed since the login", "log in again")
	}
	return nil
}

// Lapsed says why only a login can get the account a good credential, or nil if that is not so.
func (s *State) Lapsed(at clock.Moment) error {
	if err := s.Unbound(); err != nil {
		return err
	}
	switch f := s.Record.LastFailure; {
	case s.isStopped():
		return s.WrongPassword()
	case s.Reopened:
		return nil
	case f.Is(Ended):
		return f.Err()
	case s.Serves(at) || s.Refreshable():
		return nil
	case f.Is(PasswordRefused):
		return f.Err()
	}
	return flows.LoginNeeded.New("the login has expired", "log in again")
}

// Secrets lists all that must not be logged.
func (s *State) Secrets() []string {
	secrets := slices.Concat(slices.Collect(maps.Values(s.Record.Secrets)), s.Credential(clock.Moment{}).Secrets(), s.StartingPoint().Secrets())
	secrets = append(secrets, s.Record.GatewayKey)
	for _, f := range s.File.Provider.Fields {
		secrets = append(secrets, spelledOutSecrets(f, s.Settings[f.Key])...)
	}
	return secrets
}

// EndedByCheck reports whether only a check has spoken against the login, so that another can take it back.
func (s *State) EndedByCheck() bool {
	return s.Unbound() == nil && s.Record.LastFailure.Is(Ended) && s.Record.LastFailure.ByCheck
}

// Checked returns the record after a check that was made with settings.
func (s *State) Checked(c flows.Credential, verdict error, o Outcome, settings flows.Settings, now time.Time) Record {
	r := s.Record
	if s.EndedByCheck() && (o == Interrupted || o == Blocked) { // the earlier word stands
		o, verdict = Ended, r.LastFailure.Err()
	} else if s.EndedByCheck() {
		r.LastFailure = nil
	}
	r.FailedCheck = nil
	hasTried := r.Untried == NewSettings || !s.Refreshable() // else only a new token shows that a secret is right
	if hasTried && maps.Equal(settings, s.Settings) {
		r.Untried = ""
	}
	switch o {
	case Accepted:
		r = r.accepted(settings, now)
		stored := r.Login.Credential
		stored.Identity, stored.Memo = r.ShownIdentity(c), c.Memo
		return r.Amended(stored)
	case PasswordRefused:
		r.LoginRefused, r.Accepted = true, Acceptance{}
	case Ended:
		r.LastFailure = s.NewFailure(verdict, o, settings, now)
		r.LastFailure.ByCheck = !s.Record.LastFailure.Is(Ended) || s.Record.LastFailure.ByCheck
	default:
		r.FailedCheck = s.NewFailure(verdict, o, settings, now)
	}
	return r
}

// VetExpiry refuses a credential that has expired on arrival.
func VetExpiry(c flows.Credential, now time.Time) error {
	if c.Expiry.Passed(now) {
		return flows.Passing.New("the new token has already expired", "try again; if that goes on, check this computer's clock")
	}
	return nil
}
