// Package send signs and sends one API request for an account. tokenctl call, the Request tab and the
// gateway all use it, and differ only in where their bodies come from and go to.
package send

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/clock"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/resend"
)

// A Request is a caller's request, which may be sent several times.
type Request interface {
	// IsRelative reports whether its URL is a path below the API's address.
	IsRelative() bool
	// Prepare returns it as it must be signed. A path is relative to api, which is empty if the account has none.
	Prepare(s *account.State, api string) (flows.Request, error)
	// Carry sends it once. The reply needs no body.
	Carry(context.Context, *account.State, flows.Request, flows.Signature) (flows.Reply, error)
	// Rewind reports whether its body can be sent again.
	Rewind() bool
	// Renew returns the account with another credential than the rejected one, or nil if the refusal stands.
	Renew(ctx context.Context, rejected *account.State) (*account.State, error)
}

// A Result is the last time that a request was sent, as far as it got.
type Result struct {
	State     *account.State
	Request   flows.Request
	Signature flows.Signature
	Reply     flows.Reply      // the status is 0 if there was none
	Verdict   resend.Verdict   // on the reply
	Repeats   []resend.Verdict // why it was sent again
}

// Send sends req with the credential of s. Any status is a reply.
func Send(ctx context.Context, clock *clock.Clock, s *account.State, req Request) (Result, error) {
	t := trip{Result: Result{State: s}, clock: clock, source: req, signer: s.Flow}
	var err error
	t.Verdict, t.Repeats, err = resend.Request{
		Send:   func() (resend.Verdict, error) { return t.send(ctx) },
		Renew:  func() (bool, error) { return t.renew(ctx) },
		Rewind: req.Rewind,
	}.Run()
	return t.Result, err
}

type trip struct {
	Result
	clock  *clock.Clock
	source Request
	signer flows.Signer // the account's flow, or its answer to a challenge
}

func (t *trip) renew(ctx context.Context) (bool, error) {
	if t.State.SignsWithPassword() && flows.Advice(t.State.Flow, t.Reply) != "" { // a setting is at fault, and not the password
		return false, nil
	}
	renewed, err := t.source.Renew(ctx, t.State)
	if err != nil || renewed == nil {
		return false, err
	}
	t.State, t.signer = renewed, renewed.Flow
	return true, nil
}

func (t *trip) send(ctx context.Context) (resend.Verdict, error) {
	s := t.State
	var err error
	if router, routes := s.Flow.(flows.Router); routes && t.source.IsRelative() && s.Settings["api_url"] == "" {
		err = t.sendToAny(ctx, router)
	} else {
		err = t.sendTo(ctx, s.BaseURL())
	}
	if err != nil {
		return resend.Answered, err
	}
	var wantsNonce bool
	t.signer, wantsNonce = flows.FollowUp(t.signer, t.Request.URL, t.Reply)
	leadsToLogin := flows.LeadsToLogin(s.Flow, s.Credential(t.clock.Read()), t.Request.URL, t.Reply)
	return resend.Judge(t.Reply.Status, wantsNonce, leadsToLogin, s.Env.ExpiredStatuses), nil
}

// sendToAny is for a provider with several servers.
func (t *trip) sendToAny(ctx context.Context, router flows.Router) error {
	t.Reply = flows.Reply{}
	var failure error
	routing := router.Route(ctx, func(ctx context.Context, api string) error {
		failure = t.sendTo(ctx, api)
		why := t.reasonForAnotherServer(failure)
		if why == nil || !t.source.Rewind() {
			return nil
		}
		return why
	})
	if t.Reply.Status != 0 {
		return failure
	}
	return cmp.Or(routing, failure)
}

// reasonForAnotherServer is nil unless the request did not arrive, or changes nothing and found its server out of service.
func (t *trip) reasonForAnotherServer(failure error) error {
	safe := isSafe(t.Request.Method)
	switch {
	case failure != nil && (safe || flows.AsError(failure).Unsent):
		return failure
	case failure == nil && safe && t.Reply.Status >= http.StatusBadGateway && t.Reply.Status <= http.StatusGatewayTimeout:
		return t.Reply.Interference()
	}
	return nil
}

func (t *trip) sendTo(ctx context.Context, api string) (err error) {
	s := t.State
	t.Signature, t.Reply = flows.Signature{}, flows.Reply{}
	t.Request, err = t.source.Prepare(s, api)
	if err != nil {
		return err
	}
	t.Signature, err = s.Env.Sign(t.signer, s.Credential(t.clock.Read()), t.Request)
	if err != nil {
		return err
	}
	t.Reply, err = t.source.Carry(ctx, s, t.Request, t.Signature)
	if err != nil && !isSafe(t.Request.Method) {
		return withCaution(err)
	}
	return err
}

func isSafe(method string) bool {
	return method == http.MethodGet || method == http.MethodHead || method == http.MethodOptions
}

// withCaution takes back the advice to try again, for a request that may have changed something.
func withCaution(err error) error {
	problem := *flows.AsError(err)
	switch {
	case problem.Unsent:
		return err
	case errors.Is(err, context.Canceled):
		problem.Cause = "cancelled, but the request may have arrived"
	case problem.Kind != flows.Passing || problem.Field != "":
		return err
	}
	problem.Next = "find out whether it took effect before you send it again"
	return &problem
}
