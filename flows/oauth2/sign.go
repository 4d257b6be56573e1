package oauth2

import (
	"net/http"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// Sign implements [flows.Signer].
func (f *flow) Sign(c flows.Credential, req flows.Request) (flows.Signature, error) {
	if f.prover == nil || c.Proof.Unbound {
		return f.placement.Sign(c, req)
	}
	binding, err := f.prover.bind(c.Proof)
	if err != nil {
		return flows.Signature{}, err
	}
	proof, explanation, err := binding.prove(req, c.Token)
	if err != nil {
		return flows.Signature{}, err
	}
	return flows.Signature{Header: []flows.Pair{{Name: "Authorization", Value: "DPoP " + c.Token}, proof}, Explanation: explanation}, nil
}

// FollowNonce implements [flows.NonceFollower] as RFC 9449, section 9, says.
func (f *flow) FollowNonce(address string, status int, header http.Header) (again bool) {
	return f.prover != nil && f.prover.note(flows.Origin(address), header) && status == http.StatusUnauthorized && strings.Contains(challenge(header), nonceCode)
}

// WithNonces implements [flows.NonceFollower].
func (f *flow) WithNonces(c flows.Credential) flows.Credential {
	if f.prover != nil {
		c.Proof.Nonces = f.prover.newest(c.Proof.Nonces)
	}
	return c
}

// Advise implements [flows.Adviser].
func (f *flow) Advise(refusal flows.Reply) string {
	if f.prover != nil {
		return ""
	}
	if asked := challenge(refusal.Header); strings.HasPrefix(asked, "dpop") && !strings.Contains(asked, "bearer") {
		return "the API wants a token that is bound to a key: set dpop=true, then log in again"
	}
	return f.placement.Advise(refusal)
}

func challenge(header http.Header) string {
	return strings.ToLower(strings.Join(header.Values("WWW-Authenticate"), ","))
}
