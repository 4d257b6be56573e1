package relay

import (
	"context"
	"errors"
	"io"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/resend"
	"github.com/tokentray/tokentray/internal/core/redact"
)

// Send sends in, whose URL is a path and a query, to the API of the account as s has it. Any status is a
// reply. The addresses in it that point into the API are made to start with local.
func (r *Relay) Send(s *account.State, in *http.Request, local string) (*http.Response, error) {
	ctx := in.Context()
	s, err := r.refresher.FreshFrom(ctx, s)
	if err != nil {
		return nil, err
	}

	rewritesLinks := s.Settings.On("gateway_rewrite_links")
	if rewritesLinks || in.Header["Cookie"] != nil {
		in = in.Clone(ctx)
		sortOutCookies(in.Header, markOf(s))
	}
	if rewritesLinks {
		offerReadableEncodings(in.Header)
	}

	t := &trip{Relay: r, in: in, body: bodyOf(in), pointer: pointer{local: local}}
	sent, err := r.sendAfterTrial(ctx, s, t)
	if err != nil {
		t.discard()
		var redactor redact.Redactor
		redactor.Add(s.Secrets()...)
		redactor.Add(sent.State.Secrets()...)
		return nil, redactor.Error(err)
	}
	// Where the body could not be sent again, nothing speaks against the new credential.
	isUntried := sent.State != t.rejected && !slices.Contains(sent.Repeats, resend.Expired)
	if t.asked != nil && (sent.Verdict != resend.Expired || isUntried) {
		t.asked.helped.Store(true)
	}
	_ = r.refresher.Weigh(ctx, s, sent) // the caller gets the API's own refusal
	t.pointer.ours = sent.Signature.Query
	t.pointer.rewrite(t.reply.Header)
	t.pointer.rewriteCookies(t.reply.Header, sent.State)
	if rewritesLinks {
		if why := t.pointer.rewriteBody(t.reply); why != nil {
			r.noteUnchanged(sent.State, in, why)
		}
	}
	return t.reply, nil
}

// A trip is a [send.Request] whose body and reply stream.
type trip struct {
	*Relay
	in   *http.Request
	body *body

	line     *line
	pointer  pointer        // where the latest try went
	reply    *http.Response // to the latest try, if it is still unread
	asked    *question      // if this request has caused a refresh
	rejected *account.State // whose credential that was to replace
}

func (*trip) IsRelative() bool { return true }

func (t *trip) Rewind() bool { return t.body.rewind() }

func (t *trip) Prepare(s *account.State, api string) (_ flows.Request, err error) {
	t.discard()
	t.line, err = t.lineFor(s)
	if err != nil {
		return flows.Request{}, err
	}
	target, err := resolve(s, api, t.in.URL)
	if err != nil {
		return flows.Request{}, err
	}
	t.pointer.api, t.pointer.from = api, target

	req := t.line.describe(t.in, s.Env.APIHeaders)
	req.URL = target.String()
	if s.Env.CoversBody(s.Flow, req) {
		req.Body, err = t.body.hold(t.in.Context())
	}
	return req, err
}

func (t *trip) Carry(ctx context.Context, _ *account.State, _ flows.Request, signature flows.Signature) (flows.Reply, error) {
	target := t.pointer.from
	out := t.in.WithContext(ctx)
	out.URL, out.Host, out.RequestURI, out.Header = target, "", "", maps.Clone(t.in.Header)
	if err := t.complete(out, signature); err != nil {
		return flows.Reply{}, err
	}
	reply, err := t.line.transport.RoundTrip(out) //nolint:bodyclose // discard or the caller does
	if err != nil {
		op, isNet := errors.AsType[*net.OpError](err)
		return flows.Reply{}, flows.Unreachable(target.Host, err, isNet && op.Op == "dial")
	}
	reply.Request = out
	t.reply = reply
	return flows.Reply{Host: target.Host, Status: reply.StatusCode, Header: reply.Header}, nil
}

// complete puts the signature and the body into out.
func (t *trip) complete(out *http.Request, signature flows.Signature) (err error) {
	for _, h := range signature.Header {
		out.Header.Del(h.Name)
	}
	for _, h := range signature.Header {
		if strings.EqualFold(h.Name, "Cookie") { // the caller's cookies of other names stay
			h.Value = joinCookies(cookiesIn(h.Value), cookiesIn(t.in.Header["Cookie"]...))
		}
		out.Header.Add(h.Name, h.Value)
	}
	if len(signature.Query) > 0 {
		out.URL = new(*out.URL)
		_, out.URL.RawQuery, _ = strings.Cut(signature.Apply(flows.Request{URL: "?" + out.URL.RawQuery}).URL, "?")
	}
	if t.body != nil {
		if out.ContentLength, out.GetBody = t.body.length, t.body.open; out.ContentLength >= 0 {
			out.TransferEncoding = nil
		}
		out.Body, err = t.body.open()
	}
	return err
}

// discard drops the reply. A short one is read first, so that its connection serves again.
func (t *trip) discard() {
	const short = 4 << 10
	if t.reply == nil {
		return
	}
	if t.reply.ContentLength >= 0 && t.reply.ContentLength <= short {
		_, _ = io.Copy(io.Discard, t.reply.Body) // a failure costs only the connection
	}
	t.reply.Body.Close()
	t.reply = nil
}
