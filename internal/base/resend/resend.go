// Package resend is the rule for when a reply makes an API request go out again: once for a nonce, and
// once for a credential that has expired. Calls, checks and the gateway all follow it.
//
// A request that got no reply is the business of the transport, in accounts/internal/network.
package resend

import (
	"net/http"
	"slices"
)

// A Verdict is what a reply says about the credential and its signature.
type Verdict int

// The verdicts.
const (
	Answered   Verdict = iota // the reply is the answer to the request, whether good or bad
	WantsNonce                // the server wants a new signature with its nonce
	Expired                   // the server does not take the credential
)

// Judge returns the verdict on a reply. The signer knows whether it asks for a nonce or leads to the
// login page, and the account knows which statuses mean the same as 401.
func Judge(status int, wantsNonce, leadsToLogin bool, expiredStatuses []int) Verdict {
	switch {
	case wantsNonce:
		return WantsNonce
	case status == http.StatusUnauthorized, leadsToLogin, slices.Contains(expiredStatuses, status):
		return Expired
	}
	return Answered
}

// A Request is what [Request.Run] needs to send one request.
type Request struct {
	// Send signs the request anew, sends it once, and judges the reply.
	Send func() (Verdict, error)
	// Renew gets another credential, or reports false if there is none to get. It may be nil.
	Renew func() (bool, error)
	// Rewind reports whether the body can be sent again. It may be nil if that is always so.
	Rewind func() bool
}

// Run sends the request, and returns the verdict on its last reply. The repeats are why it was sent again.
func (r Request) Run() (last Verdict, repeats []Verdict, err error) {
	for {
		last, err = r.Send()
		if err != nil || last == Answered || slices.Contains(repeats, last) {
			return last, repeats, err
		}
		again, err := r.prepare(last)
		if err != nil || !again {
			return last, repeats, err
		}
		repeats = append(repeats, last)
	}
}

// prepare renews the credential even if the body cannot be sent again, because the next request needs it.
func (r Request) prepare(why Verdict) (again bool, err error) {
	if why == Expired {
		if r.Renew == nil {
			return false, nil
		}
		renewed, err := r.Renew()
		if err != nil || !renewed {
			return false, err
		}
	}
	return r.Rewind == nil || r.Rewind(), nil
}
