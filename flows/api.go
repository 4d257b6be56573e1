package flows

import (
	"context"
	"slices"

	"github.com/tokentray/tokentray/internal/base/resend"
)

// Sign returns the signature of an API request, with those of the account's api_headers and api_query
// that the request does not have itself. It does no I/O. [Signature.Apply] puts the two together.
func (e Env) Sign(signer Signer, c Credential, req Request) (Signature, error) {
	if err := e.APIHeaders.vet(); err != nil {
		return Signature{}, err
	}
	extra := e.APIHeaders.missingFrom(req, c)
	signature, err := signer.Sign(c, extra.Apply(req))
	if err != nil {
		return Signature{}, err
	}
	extra.Header = slices.DeleteFunc(extra.Header, func(h Pair) bool { return hasHeader(signature.Header, h.Name) })
	extra.Query = slices.DeleteFunc(extra.Query, func(p Pair) bool { return hasParam(signature.Query, p.Name) })
	signature.QueryIsExtra = len(signature.Query) == 0 && len(extra.Query) > 0
	signature.Header = append(signature.Header, extra.Header...)
	signature.Query = append(extra.Query, signature.Query...)
	signature.Explanation = e.APIHeaders.masked(signature.Explanation)
	return signature, nil
}

// CoversBody reports whether [Env.Sign] needs the body of req. It does not look at the body.
func (e Env) CoversBody(signer Signer, req Request) bool {
	covering, ok := signer.(BodySigner)
	return ok && covering.CoversBody(req.With(e.APIHeaders.missingFrom(req, Credential{}).Header...))
}

// Follow shows signer the status and headers of the reply to a request to address, and reports
// whether the server wants that request signed and sent again. Once more is enough.
func Follow(signer Signer, address string, reply Reply) (again bool) {
	follower, ok := signer.(NonceFollower)
	return ok && follower.FollowNonce(address, reply.Status, reply.Header)
}

// FollowUp is [Follow] for a signer that may be [Challenged]. It also returns the signer for the next try.
func FollowUp(signer Signer, address string, reply Reply) (next Signer, again bool) {
	if challenged, ok := signer.(Challenged); ok {
		if answer := challenged.Answer(address, reply); answer != nil {
			return answer, true
		}
	}
	return signer, Follow(signer, address, reply)
}

// Advice returns what signer knows to help against a refusal by the API, or "".
func Advice(signer Signer, refusal Reply) string {
	if adviser, ok := signer.(Adviser); ok && refusal.Status/100 == 4 {
		return adviser.Advise(refusal)
	}
	return ""
}

// Ask signs and sends an API request, and turns every reply but a success into an error. The reply
// is returned with the error, for providers that know better what it means.
func (e Env) Ask(ctx context.Context, signer Signer, c Credential, req Request) (Reply, error) {
	req, err := e.APIHeaders.Prefer("Accept", req).Normalize()
	if err != nil {
		return Reply{}, err
	}

	var reply Reply
	var signature Signature
	send := func() (_ resend.Verdict, err error) {
		signature, err = e.Sign(signer, c, req)
		if err == nil {
			reply, err = e.Send(ctx, signature.Apply(req))
		}
		if err != nil {
			return resend.Answered, err
		}
		var wantsNonce bool
		signer, wantsNonce = FollowUp(signer, req.URL, reply)
		return resend.Judge(reply.Status, wantsNonce, LeadsToLogin(signer, c, req.URL, reply), e.ExpiredStatuses), nil
	}
	last, _, err := resend.Request{Send: send}.Run()
	if err != nil {
		return reply, err
	}
	if site, ok := signer.(website); ok && c.TokenIsCookies && reply.OK() && last == resend.Answered {
		return reply, pageVerdict(site, reply)
	}
	return reply, reply.verdict(signature, last != resend.Answered)
}

// AskObject is [Env.Ask] for a JSON object.
func (e Env) AskObject(ctx context.Context, signer Signer, c Credential, req Request) (Object, error) {
	reply, err := e.Ask(ctx, signer, c, req)
	if err != nil {
		return nil, err
	}
	return reply.Object()
}
