package sandbox

import (
	"crypto/hmac"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

// oauth1Server is OAuth 1.0a as all three stand-ins that speak it have it.
// The first group of fields is where they differ.
type oauth1Server struct {
	*site
	clients        map[string]string // secret by consumer key
	methods        []string
	clockSlack     time.Duration
	accessLifetime time.Duration
	normalize      normalizer
	bareCommas     bool
	refusesRealm   bool
	// callbackInLoginURL makes the login page, not the first call, need oauth_callback.
	callbackInLoginURL bool
	// deniedParameter reports Deny as denied=TOKEN instead of as an oauth_problem.
	deniedParameter bool
	// requestExtra and accessExtra are appended to the two token replies.
	requestExtra, accessExtra string

	requests table[requestToken]
	nonces   table[struct{}]
}

// readHeader makes every check that needs no token.
func (s *oauth1Server) readHeader(r *http.Request) (params, *refusal) {
	header, no := parseOAuthHeader(r.Header.Get("Authorization"), s.bareCommas)
	if no != nil {
		return nil, no
	}
	// Adaptix's header also carries the request's own parameters, which may repeat.
	protocol := slices.DeleteFunc(slices.Clone(header), func(p param) bool { return !strings.HasPrefix(p.name, "oauth_") })
	missing := header.missing("oauth_consumer_key", "oauth_signature_method", "oauth_signature", "oauth_timestamp", "oauth_nonce")
	timestamp, err := strconv.ParseInt(header.get("oauth_timestamp"), 10, 64)
	switch {
	case missing != "":
		return nil, badRequest("parameter_absent", "The header has no "+missing+".")
	case protocol.repeated() != "":
		return nil, badRequest("parameter_rejected", "The header repeats "+protocol.repeated()+".")
	case s.refusesRealm && header.has("realm"):
		return nil, badRequest("parameter_rejected", "The header must not have a realm.")
	case header.has("oauth_version") && header.get("oauth_version") != "1.0":
		return nil, badRequest("version_rejected", "The oauth_version must be 1.0.")
	case !slices.Contains(s.methods, header.get("oauth_signature_method")):
		return nil, badRequest("signature_method_rejected", "The signature method must be "+strings.Join(s.methods, " or ")+".")
	case s.clients[header.get("oauth_consumer_key")] == "":
		return nil, unauthorized("consumer_key_unknown", "The consumer key is not registered.")
	case err != nil || !s.isFresh(timestamp, s.clockSlack):
		return nil, unauthorized("timestamp_refused", "The timestamp is too far from the server's clock.")
	}
	return header, nil
}

// verify spends the nonce only for a good signature, so that a refused request
// can be corrected and sent again.
func (s *oauth1Server) verify(r *http.Request, header params, tokenSecret string) *refusal {
	method, client := header.get("oauth_signature_method"), header.get("oauth_consumer_key")
	base := baseString(r, header, s.normalize)
	want := oauth1Signature(method, base, s.clients[client], tokenSecret)
	if !hmac.Equal([]byte(header.get("oauth_signature")), []byte(want)) {
		if method == "PLAINTEXT" {
			base = "" // It plays no part, and what was expected is the secrets themselves.
		}
		return badSignature(base)
	}
	// A timestamp can be fresh for the slack on either side of it.
	if !s.nonces.add(client+"&"+header.get("oauth_nonce"), struct{}{}, s.now(), 2*s.clockSlack+time.Second) {
		return unauthorized("nonce_used", "The nonce was used before.")
	}
	return nil
}

// admitSigned guards the resources that need an access token.
func (s *oauth1Server) admitSigned(r *http.Request) *refusal {
	header, no := s.readHeader(r)
	if no != nil {
		return no
	}
	return s.verifyAccess(r, header)
}

func (s *oauth1Server) verifyAccess(r *http.Request, header params) *refusal {
	g, ok := s.access.get(header.get("oauth_token"), s.now())
	switch {
	case header.has("oauth_verifier"):
		return badRequest("parameter_rejected", "An API request must not have an oauth_verifier.")
	case !ok || g.secret == "":
		return unauthorized("token_rejected", "The access token is unknown, expired or withdrawn.")
	}
	return s.verify(r, header, g.secret)
}
