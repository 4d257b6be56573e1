package account

import (
	"maps"
	"net/http"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/flows"
)

// This file says what is known about a login. It counts as good only on the provider's word: that it has
// issued the credential, or has accepted it in a check.

// trustTime is how long that word stands before a copy is followed by a check.
const trustTime = 5 * time.Minute

// A Change is something that the provider has not been asked about yet. The values are stored in the vault.
type Change string

// The changes.
const (
	NewPassword Change = "password"
	NewSecret   Change = "secret"   // any other that a login may send
	NewSettings Change = "settings" // since a failure, which they may have cured; or a password of the proxy or the client key
)

// IsSecret reports whether the change is to a password or another secret.
func (c Change) IsSecret() bool { return c == NewPassword || c == NewSecret }

// changeOf returns the kind of difference between two sets of secrets.
func changeOf(before, after flows.Settings) Change {
	ofTheNetwork := flows.Settings{"proxy_password": "", "client_key_password": ""} // every request tries these
	switch {
	case before["password"] != after["password"]:
		return NewPassword
	case maps.Equal(before.With(ofTheNetwork), after.With(ofTheNetwork)):
		return NewSettings
	}
	return NewSecret
}

// An Acceptance is a check that passed.
type Acceptance struct {
	LoginID string    `json:"login_id"`
	At      time.Time `json:"at"`
	By      string    `json:"by,omitempty"` // see [apiOf]
	// Request is set where no check has passed, but a request has proved a session. See [kindOf].
	Request string `json:"request,omitempty"`
}

// accepted returns r after the API that settings name has accepted its login.
func (r Record) accepted(settings flows.Settings, now time.Time) Record {
	r.Accepted = Acceptance{LoginID: r.checkedID(), At: now, By: apiOf(settings)}
	if r.IsInDoubt() {
		r.LoginRefused, r.LastFailure = false, nil
	}
	return r
}

// apiOf names the API that a check with these settings speaks for.
func apiOf(settings flows.Settings) string {
	return strings.TrimSpace(settings["api_url"] + " " + settings["check_url"])
}

// checkedID names what a check is about. Where the flow makes its tokens, that is the key and not one token.
func (r Record) checkedID() string {
	if r.Login != nil && r.Login.MadeFrom != "" {
		return r.Login.MadeFrom
	}
	return r.LoginID()
}

// WasAccepted reports whether the login has passed a check.
func (s *State) WasAccepted() bool {
	return s.Record.Accepted.LoginID == s.Record.checkedID() && s.Record.Accepted.By == apiOf(s.Settings)
}

// WantsTrial reports whether the account is unchecked, and a refresh would get the provider's word on it.
func (s *State) WantsTrial() bool { return s.Unchecked() && s.Refreshable() && !s.Traits.Offline }

// Unchecked reports whether the account has a login about which the provider has said nothing yet, good or bad.
func (s *State) Unchecked() bool {
	r := s.Record
	if s.Problem != nil || s.Unbound() != nil || s.isStopped() || r.FailedCheck != nil || r.LastFailure != nil && !s.Reopened {
		return false
	}
	// A bearer token that cannot be refreshed has no use for a secret until the next login.
	isUntried := r.Untried != "" && (s.Refreshable() || s.Traits.PerRequest)
	return isUntried || s.Traits.Offline && !s.WasAccepted()
}

// WantsCheck reports whether a check may tell something that has not been known for the last few minutes.
func (s *State) WantsCheck(at clock.Moment) bool {
	isRecent := func(t time.Time) bool { return at.Now.Sub(t).Abs() < trustTime }
	switch {
	case !s.HasCheck(), s.Record.Uncheckable == s.digest():
		return false
	case s.Unchecked():
		return true
	case s.Record.FailedCheck != nil && !s.Refreshable(): // else each refusal would replace the token that was just copied
		return true
	case s.WasAccepted() && isRecent(s.Record.Accepted.At):
		return false
	}
	return s.Traits.Offline || !isRecent(s.Credential(at).IssuedAt)
}

// WithoutCheck returns the record with a note that the provider's own check is of no use with these settings.
func (s *State) WithoutCheck() Record {
	r := s.Record
	r.Uncheckable = s.digest()
	return r
}

// PasswordProblem says why a login that works will not be repeated when it ends, or is nil.
func (s *State) PasswordProblem() error {
	if !s.Record.LoginRefused || !s.SendsPassword() {
		return nil
	}
	if s.Record.SecretSuspected {
		return flows.Failed.New("the login was refused after a secret was changed", "correct that secret, or log in again").
			Refusing(flows.RefusedClient)
	}
	return flows.BadSetting("password", "was refused, and is not sent again unless you log in", "correct it").Offering(flows.EnterSetting)
}

// RefusedRefresh returns the request for a login if the token is of no more use, and the provider turns down its refresh
// in words that we do not know. The login has not ended for certain, so the slow retries go on.
func (s *State) RefusedRefresh() error {
	f := s.Record.LastFailure
	if !f.Is(Blocked) || s.RepeatsLogin() {
		return nil
	}
	problem := f.Error
	isRefusal := problem.Status == http.StatusBadRequest || problem.Status == http.StatusUnauthorized
	if !isRefusal || problem.Refused != "" || problem.Field != "" { // a login would meet the same fault
		return nil
	}
	problem.Kind = flows.LoginNeeded
	problem.Cause = "the token has expired, and " + problem.Cause
	problem.Next = "log in again"
	return &problem
}

// RecordForEdit returns the record with what its login was issued for spelled out. A login that an earlier
// release made lacks some of that, and would otherwise outlive the edit.
func (s *State) RecordForEdit() Record {
	r := s.Record
	if r.Login == nil || r.Login.Held {
		return r
	}
	login := *r.Login
	login.IssuedFor = flows.Settings{}
	maps.Copy(login.IssuedFor, s.Traits.TiedTo)
	maps.Copy(login.IssuedFor, r.Login.IssuedFor)
	r.Login = &login
	return r
}
