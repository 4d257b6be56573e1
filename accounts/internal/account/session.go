package account

import (
	"context"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/awake"
)

// IsUnproven reports whether the login may have failed unnoticed, and no request has shown otherwise yet.
func (s *State) IsUnproven() bool {
	return s.Record.Login != nil && s.Record.Login.Credential.Unproven && s.SendsPassword() && !s.WasAccepted()
}

// Proven returns the record after the API has accepted req.
func (s *State) Proven(req flows.Request, now time.Time) Record {
	r := s.Record.accepted(s.Settings, now)
	r.Accepted.Request = kindOf(req)
	return r
}

// kindOf is the same for requests that a user has the same right to make, as far as anybody can tell from outside.
func kindOf(req flows.Request) string {
	address, _, _ := strings.Cut(req.URL, "?")
	return req.Method + " " + address
}

// Disproven returns the record after two new sessions in a row were refused for req, so that the password is not
// sent again. If the password has served for another request, this one may only be forbidden. The session is then
// kept, and takes the refusal back if it is accepted.
func (s *State) Disproven(req flows.Request, now time.Time) Record {
	const refused = "the API has refused two new sessions in a row, so "
	cause, outcome := refused+"the password is probably wrong", Ended
	next := "correct the password and log in again; if only that request is forbidden, set check_url to a GET that is allowed"
	if served := s.Record.Accepted.Request; served != "" && served != kindOf(req) {
		cause, outcome = refused+"that request is forbidden or the password has changed", PasswordRefused
		next = "send a request that this user may make, or correct the password"
	}
	r := s.Record
	r.LoginRefused = true
	r.LastFailure = s.NewFailure(flows.LoginNeeded.New(cause, next).Refusing(flows.RefusedPassword), outcome, s.Settings, now)
	r.LastFailure.ByCheck = outcome == PasswordRefused
	return r
}

// IsInDoubt reports whether the password counts as refused only until its session is accepted.
func (r Record) IsInDoubt() bool { return r.LastFailure.Is(PasswordRefused) && r.LastFailure.ByCheck }

// RevokeReplaced ends the login of s at the server if its flow wants that, now that next has taken its place.
// A failure only leaves a session to expire, and is in the activity already.
func (s *State) RevokeReplaced(ctx context.Context, next flows.Credential) {
	const patience = 5 * time.Second
	revoker, revokes := s.Flow.(flows.Revoker)
	if !revokes || !s.Traits.RevokesReplaced || s.Unbound() != nil || s.Record.Login.Credential.Token == next.Token {
		return
	}
	ctx, cancel := awake.WithTimeout(ctx, patience)
	defer cancel()
	_ = revoker.Revoke(ctx, s.Record.Login.Credential)
}
