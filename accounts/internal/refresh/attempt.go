package refresh

import (
	"context"
	"net/http"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/flows"
)

// An attempt is one try for a new credential: a refresh, and then perhaps an unattended login.
type attempt struct {
	state *account.State
	clock *clock.Clock
	why   reason

	credential   flows.Credential // after an error, at most a rotated refresh token
	err          error
	refreshEnded bool // the provider has spoken against the refresh token
	sentPassword bool
	loggedIn     bool // the credential is that of a new login
}

func (a *attempt) run(ctx context.Context) {
	s := a.state
	triesSecret := s.Record.Untried.IsSecret() && s.RepeatsLogin() // a refresh does not send them all
	if refresher := s.Refresher(); refresher != nil && !triesSecret {
		a.take(refresher.Refresh(ctx, s.Credential(a.clock.Read())))
		a.refreshEnded = account.OutcomeOfRefresh(a.err) == account.Ended
		if !a.fallsBack() {
			return
		}
		if f := s.Record.LastFailure; f.HoldsPassword(a.clock.Read().Now) && a.why != asked {
			if a.refreshEnded { // the login goes on, and waits for what the last password met
				a.err = f.Err()
			}
			return
		}
	}
	a.take(s.Flow.Login(ctx, nil))
	a.loggedIn = a.err == nil
	a.sentPassword = s.SendsPassword() && a.err != nil && !flows.AsError(a.err).Unsent
}

func (a *attempt) take(c flows.Credential, err error) {
	if err == nil {
		err = account.VetExpiry(c, a.clock.Read().Now)
	}
	if err == nil || c.RefreshToken != "" {
		a.credential = c
	}
	a.err = err
}

// fallsBack reports whether an unattended login follows the refresh: at once if the refresh token is
// dead, and after any other refusal or server error once the token is of no more use.
func (a *attempt) fallsBack() bool {
	if a.err == nil || !a.state.RepeatsLogin() {
		return false
	}
	problem := flows.AsError(a.err)
	useless := a.why == rejected || !a.state.Serves(a.clock.Read())
	answered := problem.Kind != flows.Passing || problem.Status >= http.StatusBadRequest
	toldToWait := problem.Status == http.StatusTooManyRequests || problem.RetryAfter > 0
	return a.refreshEnded || useless && answered && !toldToWait
}

// result is the record to store, whether or not the attempt worked. It takes a.err redacted.
func (a *attempt) result(err error) account.Record {
	s, at := a.state, a.clock.Read()
	r := s.Record.Amended(s.Credential(at))
	if err == nil {
		return r.WithLogin(s, a.credential)
	}
	r = r.Rotated(a.credential.RefreshToken).Succeeded(s, a.credential)
	if !flows.AsError(err).Unsent {
		r.Untried = ""
	}
	o := account.OutcomeOfRefresh(err)
	if o == account.PasswordRefused {
		r.LoginRefused, r.SecretSuspected = true, s.Record.Untried == account.NewSecret
	}
	switch earlier := s.Record.LastFailure; {
	case o == account.PasswordRefused && (a.refreshEnded || earlier.Is(account.Ended)):
		o = account.Ended
	case o != account.Ended && earlier.Is(account.Ended) && !s.RepeatsLogin(): // no answer takes that word back but a new token
		o, err = account.Ended, earlier.Err()
	}
	r.LastFailure = s.NewFailure(err, o, s.Settings, at.Now).Following(s.Record.LastFailure, a.sentPassword)
	return r
}
