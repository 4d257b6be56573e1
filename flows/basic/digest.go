package basic

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/icholy/digest"

	"github.com/tokentray/tokentray/flows"
)

// A digestFlow signs with the nonce that a server has last accepted. Without one it adds nothing to a
// request, which gets it a challenge. Nonces are not stored, since two processes would count the same one.
type digestFlow struct {
	user

	mu       sync.Mutex
	accepted map[string]*nonce // by origin
}

// A nonce is a server's challenge, and how often it has been used.
type nonce struct {
	challenge *digest.Challenge
	uses      atomic.Int32
}

func (f *digestFlow) Traits() flows.Traits {
	traits := f.traits()
	traits.PerRequest = true
	return traits
}

// Held implements [flows.Holder].
func (*digestFlow) Held() flows.Credential {
	return flows.Credential{Expiry: flows.Expiry{Never: true}}
}

func (f *digestFlow) Login(context.Context, flows.Person) (flows.Credential, error) {
	return f.Held(), nil
}

// CoversBody implements [flows.BodySigner]. Only the challenge tells whether it does (qop=auth-int), and
// the body has to be sent again after that in any case.
func (*digestFlow) CoversBody(flows.Request) bool { return true }

// Sign implements [flows.Signer].
func (f *digestFlow) Sign(_ flows.Credential, req flows.Request) (flows.Signature, error) {
	f.mu.Lock()
	n := f.accepted[flows.Origin(req.URL)]
	f.mu.Unlock()
	if n == nil {
		const note = "No credential is added until the server has sent its challenge."
		return flows.Signature{Explanation: flows.Explanation{Algorithm: "HTTP Digest", Note: note}}, nil
	}
	return f.sign(n, req)
}

// Answer implements [flows.Challenged]. It does not wait for stale=true, which a server that has restarted leaves out.
func (f *digestFlow) Answer(_ string, reply flows.Reply) flows.Signer {
	challenge := challengeIn(reply)
	if challenge == nil {
		return nil
	}
	return answer{f, &nonce{challenge: challenge}}
}

// Advise implements [flows.Adviser].
func (*digestFlow) Advise(refusal flows.Reply) string {
	switch {
	case refusal.Status != http.StatusUnauthorized, challengeIn(refusal) != nil:
		return ""
	case asksFor(refusal, "digest"):
		return "the server asks for a kind of Digest that TokenTray lacks: have it offer MD5, SHA-256 or SHA-512-256 without -sess"
	}
	return "the server does not ask for Digest: set scheme=basic"
}

// challengeIn returns the first challenge that can be answered, which is the one that the server prefers, or nil.
func challengeIn(reply flows.Reply) *digest.Challenge {
	if reply.Status != http.StatusUnauthorized {
		return nil
	}
	for _, header := range reply.Header.Values("WWW-Authenticate") {
		challenge, err := digest.ParseChallenge(header)
		if err != nil {
			continue
		}
		for i, qop := range challenge.QOP { // RFC 7616's own example has a space after the comma
			challenge.QOP[i] = strings.TrimSpace(qop)
		}
		if digest.CanDigest(challenge) {
			return challenge
		}
	}
	return nil
}

// An answer signs the one request that has got its challenge. No other uses the nonce before the server has
// accepted it, so a refusal cannot be about the nonce's count, and is about the password.
type answer struct {
	flow  *digestFlow
	nonce *nonce
}

// Sign implements [flows.Signer].
func (a answer) Sign(_ flows.Credential, req flows.Request) (flows.Signature, error) {
	return a.flow.sign(a.nonce, req)
}

// Answer implements [flows.Challenged].
func (a answer) Answer(address string, reply flows.Reply) flows.Signer {
	if reply.Status != http.StatusUnauthorized {
		a.flow.mu.Lock()
		defer a.flow.mu.Unlock()
		a.flow.accepted[flows.Origin(address)] = a.nonce
		return nil
	}
	if challenge := challengeIn(reply); challenge != nil && challenge.Stale {
		return answer{a.flow, &nonce{challenge: challenge}}
	}
	return nil
}

func (u user) sign(n *nonce, req flows.Request) (flows.Signature, error) {
	target, err := flows.ParseURL(req.URL)
	if err != nil {
		return flows.Signature{}, err
	}
	method := cmp.Or(req.Method, http.MethodGet)
	proof, err := digest.Digest(n.challenge, digest.Options{
		Method: method, URI: target.RequestURI(), Count: int(n.uses.Add(1)), Username: u.name, Password: u.password,
		GetBody: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(req.Body)), nil },
	})
	if err != nil {
		return flows.Signature{}, flows.Failed.New("the server's Digest challenge cannot be answered", "tell its owner").Wrapping(err)
	}
	return flows.Signature{
		Header:      []flows.Pair{{Name: "Authorization", Value: proof.String()}},
		Explanation: u.explain(proof, method),
		ClockWindow: flows.Century, // no time is signed
	}, nil
}

func (u user) explain(proof *digest.Credentials, method string) flows.Explanation {
	algorithm := cmp.Or(proof.Algorithm, "MD5")
	secret := "H(" + u.name + ":" + proof.Realm + ":" + flows.Masked + ")"
	params := []flows.Pair{{Name: "nonce", Value: proof.Nonce}}
	if proof.QOP != "" {
		params = append(params,
			flows.Pair{Name: "nc", Value: fmt.Sprintf("%08x", proof.Nc)},
			flows.Pair{Name: "cnonce", Value: proof.Cnonce},
			flows.Pair{Name: "qop", Value: proof.QOP},
		)
	}
	parts := []string{secret}
	for _, p := range params {
		parts = append(parts, p.Value)
	}
	text := strings.Join(parts, ":")
	request := method + ":" + proof.URI
	if proof.QOP == "auth-int" {
		request += ":H(the body)"
	}
	return flows.Explanation{
		Algorithm: "HTTP Digest with " + algorithm, Key: secret, Params: params, Text: text + ":H(" + request + ")",
		Note: "H is " + algorithm + " in hex, and the response is H of this text. It serves for this request until the nonce expires.",
	}
}
