package refresh

import (
	"cmp"
	"context"
	"reflect"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/resend"
)

// Check asks the provider whether the login is good, and stores what it learns.
func (r *Refresher) Check(ctx context.Context, name string) error {
	s, err := r.Store.Open(ctx, name)
	if err != nil || !s.EndedByCheck() {
		if s, err = r.Fresh(ctx, name); err != nil {
			return err
		}
	}
	return r.check(ctx, s)
}

// recheck stands in for the refresh of a login that has ended and has nothing to be refreshed with.
func (r *Refresher) recheck(ctx context.Context, s *account.State) (*account.State, error) {
	if !s.EndedByCheck() {
		return nil, cmp.Or(r.storeVerdict(ctx, s, flows.Credential{}, s.Record.LastFailure.Err(), account.Ended), s.Record.LastFailure.Err())
	}
	if err := r.check(ctx, s); err != nil {
		return nil, err
	}
	return r.loggedIn(ctx, s.Name)
}

// Renew returns the account with another credential than one that an API has refused, or nil
// if there is no other. One refusal may be about that request alone, so only a check can end the login.
func (r *Refresher) Renew(ctx context.Context, seen *account.State) (*account.State, error) {
	if seen.Refreshable() {
		return r.refresh(ctx, seen, rejected)
	}
	// A check would send the password a second time, which only one that has worked is worth.
	if seen.SignsWithPassword() && (!seen.HasCheck() || !seen.WasAccepted()) {
		refusal := seen.WrongPassword()
		return nil, cmp.Or(r.storeVerdict(context.WithoutCancel(ctx), seen, flows.Credential{}, refusal, account.PasswordRefused), refusal)
	}
	if !seen.HasCheck() {
		return nil, nil
	}
	if err := r.Check(ctx, seen.Name); flows.KindOf(err) == flows.LoginNeeded {
		return nil, err
	}
	return nil, nil
}

func (r *Refresher) check(ctx context.Context, s *account.State) error {
	found, err := r.examine(ctx, s)
	if err != nil {
		return err
	}
	return r.conclude(ctx, found)
}

// A finding is what the provider has said about a credential.
type finding struct {
	state      *account.State
	credential flows.Credential // with what was learned about it
	verdict    error
	renewed    bool // an earlier credential was refused, and this is its successor
}

// examine refreshes a credential that is refused, and asks about the new one. It fails if the refresh does.
func (r *Refresher) examine(ctx context.Context, s *account.State) (finding, error) {
	found := finding{state: s}
	ask := func() (resend.Verdict, error) {
		found.credential, found.verdict = r.ask(ctx, found.state)
		refused := flows.RefusalOf(found.verdict)
		if refused == flows.RefusedLogin || refused == flows.RefusedRequest {
			return resend.Expired, nil
		}
		return resend.Answered, nil
	}
	renew := func() (_ bool, err error) {
		found.renewed = s.Refreshable()
		if found.renewed {
			found.state, err = r.refresh(ctx, s, rejected)
		}
		return found.renewed, err
	}
	_, _, err := resend.Request{Send: ask, Renew: renew}.Run()
	return found, err
}

// conclude stores a finding, and returns its verdict.
func (r *Refresher) conclude(ctx context.Context, found finding) error {
	verdict := found.verdict
	if ctx.Err() != nil && verdict != nil {
		return verdict
	}
	o := account.OutcomeOfCheck(verdict)
	if o == account.Ended && found.renewed { // the provider has only just issued it
		o, verdict = account.Inconclusive, stillRefused(verdict)
	}
	return cmp.Or(verdict, r.storeVerdict(ctx, found.state, found.credential, verdict, o))
}

func (r *Refresher) ask(ctx context.Context, s *account.State) (flows.Credential, error) {
	ctx, j := r.Log.Journal(ctx, s.Name, s.Secrets())
	c, err := s.Credential(r.Clock.Read()), flows.NoCheck()
	defer r.KeepNonces(ctx, s)
	var reply flows.Reply
	checker, hasCheck := s.Flow.(flows.Checker)
	if address := s.Settings["check_url"]; address != "" {
		reply, err = s.Env.Ask(ctx, s.Flow, c, flows.Get(address))
		// Only the provider's own check can tell whether a 401 means more than this one path.
		if hasCheck && flows.RefusalOf(err) == flows.RefusedRequest && !s.Refreshable() {
			if _, own := checker.Check(ctx, c); account.OutcomeOfCheck(own) == account.Ended {
				err = own
			}
		}
	} else if hasCheck {
		c, err = checker.Check(ctx, c)
	}
	if flows.KindOf(err) == flows.LoginNeeded && account.OutcomeOfCheck(err) == account.Inconclusive {
		err = stillRefused(err)
	}
	advice := flows.Advice(s.Flow, reply)
	switch {
	case flows.RefusalOf(err) != flows.RefusedRequest:
	case s.SignsWithPassword() && advice == "":
		err = s.WrongPassword()
	case s.SignsWithPassword():
		err = flows.Failed.New(reply.Host+" answered "+reply.StatusLine(), "").Refusing(flows.RefusedRequest)
	case s.Traits.Offline:
		err = storedRefused(err)
	}
	if advice != "" && flows.KindOf(err) == flows.Failed {
		advised := *flows.AsError(err)
		advised.Next, err = advice, &advised
	}
	return c, j.Finish(err, "The provider accepts the login", "The check failed")
}

// stillRefused rewords a refusal that does not end the login.
func stillRefused(err error) error {
	refused := *flows.AsError(err)
	refused.Kind, refused.Refused = flows.Failed, flows.RefusedRequest
	refused.Cause = "the check is inconclusive: its request was refused, but the token may be good for others"
	refused.Next = "set check_url to a harmless GET that this login may make, or log in again"
	return &refused
}

// storedRefused rewords the refusal of a credential that the user has entered, and that no login can replace.
func storedRefused(err error) error {
	refused := *flows.AsError(err)
	refused.Cause = "the check was refused, so the stored key or secret is probably wrong"
	refused.Next = "enter it again, or set check_url to a harmless GET that it may make"
	return &refused
}

func (r *Refresher) storeVerdict(ctx context.Context, checked *account.State, c flows.Credential, verdict error, o account.Outcome) error {
	if (o == account.Interrupted || flows.KindOf(verdict) == flows.Invalid) && !checked.EndedByCheck() {
		return nil // nothing was learned
	}
	return r.Store.Change(ctx, checked.Name, func(s *account.State) error {
		if s.Record.LoginID() != checked.Record.LoginID() {
			return nil // the verdict is about a credential that is gone
		}
		record := s.Checked(c, verdict, o, checked.Settings, r.Clock.Now())
		if reflect.DeepEqual(record, s.Record) {
			return nil
		}
		return r.Store.Write(store.Update{Name: s.Name, Record: record})
	})
}
