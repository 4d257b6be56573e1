package accounts

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/activity"
	"github.com/tokentray/tokentray/accounts/internal/refresh"
	"github.com/tokentray/tokentray/accounts/internal/send"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/resend"
)

// The limits of a tester's own request, which may be a slow report or a large export.
const (
	callTimeout  = 5 * time.Minute
	maxCallReply = 64 << 20
)

// ErrRefused is in the error of a [Manager.Call] about which there is no more to say than its reply does.
var ErrRefused = errors.New("the server refused the request")

// A Call is a request that was sent, and its reply.
type Call struct {
	Signed
	Reply   flows.Reply // the status is 0 if there was none
	Repeats []string    // a sentence for each reply that made the request go out again
}

var repeatReasons = map[resend.Verdict]string{
	resend.WantsNonce: "the API asked for a signature with its nonce, so the request was sent again",
	resend.Expired:    "the API refused the credential, so the login was refreshed and the request was sent again",
}

// Call signs and sends req. After a 401, an expired_status or a redirect to the login page, it refreshes the
// login and tries once more. A status of 400 or more is an error, which comes with the reply. Redirects are
// returned, not followed.
func (m *Manager) Call(ctx context.Context, name string, req flows.Request) (Call, error) {
	return m.CallWith(ctx, name, req, OwnCredential)
}

// CallWith is [Manager.Call] with a choice of credential. With any but the account's own, the first reply is the answer.
func (m *Manager) CallWith(ctx context.Context, name string, req flows.Request, choice CredentialChoice) (Call, error) {
	req.URL = strings.TrimSpace(req.URL)
	if req.URL == "" {
		return Call{}, flows.Invalid.New("the URL is missing", "give one, or a path that starts with /")
	}
	s, err := m.stateWith(ctx, name, choice)
	if err != nil {
		return Call{}, err
	}

	ctx, journal := m.log.Journal(ctx, name, s.Secrets())
	sent, err := send.Send(ctx, m.clock, s, typedRequest{req, choice, m.refresher, journal})
	if choice == OwnCredential {
		m.refresher.KeepNonces(ctx, sent.State)
	}
	if choice == OwnCredential && err == nil {
		err = m.refresher.Weigh(ctx, s, sent)
	}

	call := Call{Reply: sent.Reply}
	if sent.Request.URL != "" {
		call.Signed = signedOf(sent.State, req, sent.Request, sent.Signature)
	}
	for _, why := range sent.Repeats {
		call.Repeats = append(call.Repeats, repeatReasons[why])
	}
	if err == nil && (sent.Reply.Status >= http.StatusBadRequest || sent.Verdict == resend.Expired) {
		err = refusal(call, sent.State.Flow)
	}
	return call, journal.Error(err)
}

// A typedRequest is a [send.Request] that a person has written. Its body and its reply are held whole.
type typedRequest struct {
	typed     flows.Request
	choice    CredentialChoice
	refresher *refresh.Refresher
	journal   *activity.Journal
}

func (r typedRequest) IsRelative() bool { return strings.HasPrefix(r.typed.URL, "/") }

func (r typedRequest) Prepare(s *account.State, api string) (flows.Request, error) {
	return address(s, r.typed, api)
}

func (r typedRequest) Carry(ctx context.Context, s *account.State, req flows.Request, with flows.Signature) (flows.Reply, error) {
	r.journal.Add(s.Secrets()...) // a refresh has brought new ones
	return s.Env.SendWithin(ctx, with.Apply(req), callTimeout, maxCallReply)
}

func (typedRequest) Rewind() bool { return true }

func (r typedRequest) Renew(ctx context.Context, rejected *account.State) (*account.State, error) {
	if r.choice != OwnCredential {
		return nil, nil
	}
	return r.refresher.Renew(ctx, rejected)
}

func refusal(call Call, signer flows.Signer) error {
	if err := call.Reply.WrongClockFor(call.Signature); err != nil {
		return err
	}
	err := flows.Failed.New(call.Reply.Host+" answered "+call.Reply.StatusLine(), flows.Advice(signer, call.Reply))
	if err.Next != "" {
		return err
	}
	err.Next, err.Err = "see the reply for its reason", ErrRefused
	if len(call.Reply.Body) == 0 {
		err.Next = "the reply has no body, so look for a reason in its headers"
	}
	return err
}
