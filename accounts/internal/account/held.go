package account

import (
	"time"

	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/flows"
)

// warningPeriod is how long before its expiry the user is told to replace a held token.
const warningPeriod = 7 * 24 * time.Hour

// hold gives an account that needs no login one that follows its settings, unless the user has logged out.
// Where the flow makes its token, which can be slow and can fail, that login has none until it is refreshed.
func (s *State) hold() {
	if !s.needsNoLogin() || s.Record.LoggedOut {
		return
	}
	login := &Login{ID: s.keyID(), Provider: s.File.Provider.Name, IssuedFor: s.purpose(), Held: true}
	if holder, ok := s.Flow.(flows.Holder); ok {
		login.Credential = holder.Held()
	} else if s.Record.Login != nil && s.Record.Login.MadeFrom == login.ID {
		return
	}
	if s.Record.Login != nil && s.Record.Login.ID != login.ID { // it was refused for another user or server
		s.Record.LoginRefused = false
	}
	s.Record.Login = login
}

// keyID changes with the secrets, and with the settings that a login is tied to.
func (s *State) keyID() string { return digest(s.Record.Secrets.With(s.purpose())) }

func (s *State) needsNoLogin() bool { return s.holds() || s.Traits.MakesToken }

// AwaitsToken reports whether the flow makes its token, and has made none from the present settings.
func (s *State) AwaitsToken() bool {
	return s.Traits.MakesToken && s.Record.Login != nil && s.Record.Login.Credential.Token == ""
}

func (s *State) holds() bool {
	_, ok := s.Flow.(flows.Holder)
	return ok
}

// SignsWithPassword reports whether each API request has a person's password, so that each refusal may count against them.
func (s *State) SignsWithPassword() bool { return s.holds() && s.SendsPassword() }

// isStopped reports whether no request may be signed, because the password in it was refused.
func (s *State) isStopped() bool { return s.SignsWithPassword() && s.Record.LoginRefused }

// WrongPassword is the failure of an account that signs with its password, once an API has refused that.
func (s *State) WrongPassword() error {
	next := "correct them, or log in to try once more"
	if !s.HasCheck() {
		next += "; if only that request was not allowed, set check_url to one that is"
	}
	err := flows.LoginNeeded.New("the server refused the user name or the password, so they are not sent again", next)
	err.Field = "password"
	return err.Refusing(flows.RefusedPassword)
}

// ExpiryWarning is what to tell whoever uses a credential that still serves, or "".
func (s *State) ExpiryWarning(at clock.Moment) string {
	const replace = "; get a new one, and set token and expires"
	day := func() string { return s.Credential(at).Expiry.At.Local().Format("2 Jan 2006") }
	switch {
	case s.holds() && !s.Lasts(at, 0):
		return "the token was due to expire on " + day() + ", and may be refused" + replace
	case s.holds() && !s.Lasts(at, warningPeriod):
		return "the token expires on " + day() + replace
	case !s.Lasts(at, 0):
		return EstimateWarning
	}
	return ""
}
