package relay

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/send"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/resend"
)

// trialPatience keeps a first request that is slow, such as a long poll, from holding up the others.
// A server refuses a password sooner than that.
const trialPatience = 5 * time.Second

// A trial lets one request at a time carry a password that the API has not taken yet. A burst would
// otherwise send a wrong one often enough to lock the user out.
type trial struct {
	trying turn
	passed atomic.Value // the ID of the last login that was not refused
}

func (t *trial) isDue(s *account.State) bool {
	return s.SignsWithPassword() && !s.WasAccepted() && t.passed.Load() != s.Record.LoginID()
}

// sendAfterTrial is [send.Send] for a request that may have to wait for the verdict on another.
func (r *Relay) sendAfterTrial(ctx context.Context, s *account.State, req send.Request) (send.Result, error) {
	if !r.trial.isDue(s) {
		return send.Send(ctx, r.refresher.Clock, s, req)
	}
	waiting, cancel := context.WithTimeout(ctx, trialPatience)
	defer cancel()
	switch hasTurn := r.trial.trying.take(waiting) == nil; {
	case hasTurn && r.trial.isDue(s):
		defer r.trial.trying.release()
	case hasTurn:
		r.trial.trying.release()
	case ctx.Err() != nil:
		return send.Result{State: s}, flows.Cancelled()
	}
	if now := r.Last(); now != nil && now.Record.LoginRefused && now.Record.LoginID() == s.Record.LoginID() {
		return send.Result{State: s}, s.WrongPassword()
	}

	sent, err := send.Send(ctx, r.refresher.Clock, s, req)
	if err == nil && sent.Verdict == resend.Answered {
		r.trial.passed.Store(s.Record.LoginID())
	}
	return sent, err
}
