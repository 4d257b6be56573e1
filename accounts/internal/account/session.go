package account

import (
	"context"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/awake"
)

// IsUnproven reports whether the login may have failed unnoticed, and no request has shown otherwise yet.
func (s *State) IsUnproven() bool {
	return s.Record.Login != nil && s.Record.Login.Credential.Unproven && s.SendsPassword() && !s.WasAccepted()
}

// Proven returns the record after the API has accepted a request.
func (s *State) Proven(now time.Time) Record {
	r := s.Record
	r.Accepted = Acceptance{LoginID: r.checkedID(), At: now, By: apiOf(s.Settings)}
	return r
}

// Disproven returns the record of a login that has turned out to be none, so that its password is not sent again.
func (s *State) Disproven(now time.Time) Record {
	err := flows.LoginNeeded.New("the API has refused two new sessions in a row, so the password is probably wrong",
		"correct the password, or set check_url to a GET that needs the login; then log in again").Refusing(flows.RefusedPassword)
	r := s.Record
	r.LoginRefused, r.LastFailure = true, NewFailure(err, Ended, s.Settings, now)
	return r
}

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
