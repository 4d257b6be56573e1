package refresh

import (
	"context"
	"net/http"
	"slices"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/send"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/resend"
)

// Weigh stores what a request has shown about a login that may have failed unnoticed. First is the account
// as the request began. If that session was never accepted and is refused, and so is the one after it, the
// password counts as refused, and that is returned.
func (r *Refresher) Weigh(ctx context.Context, first *account.State, sent send.Result) (refusal error) {
	last := sent.State
	if !last.IsUnproven() || last.Traits.Cookies && (flows.Request{Header: sent.Signature.Header}).HeaderValue("Cookie") == "" {
		return nil
	}
	var record func(*account.State) account.Record
	switch {
	case sent.Verdict == resend.Answered && sent.Reply.Status < http.StatusBadRequest:
		record = func(s *account.State) account.Record { return s.Proven(sent.Request, r.Clock.Now()) }
	case sent.Verdict == resend.Expired && slices.Contains(sent.Repeats, resend.Expired) && first.IsUnproven():
		record = func(s *account.State) account.Record { return s.Disproven(sent.Request, r.Clock.Now()) }
		refusal = record(last).LastFailure.Err()
	case sent.Verdict == resend.Expired && last.Record.IsInDoubt():
		return last.Record.LastFailure.Err()
	default:
		return nil
	}
	_ = r.Store.Change(context.WithoutCancel(ctx), last.Name, func(s *account.State) error { // the next request can store it as well
		if s.Record.LoginID() != last.Record.LoginID() || !s.IsUnproven() {
			return nil
		}
		return r.Store.Write(store.Update{Name: s.Name, Record: record(s)})
	})
	return refusal
}
