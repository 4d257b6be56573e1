package sandbox

import (
	"crypto/rand"
	"encoding/base64"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

func admitOpenIDClient(r *http.Request) *refusal {
	form := formOf(r)
	id, secret := form.get("client_id"), form.get("client_secret")
	if basicID, basicSecret, ok := r.BasicAuth(); ok {
		if form.has("client_secret") {
			return badRequest("invalid_request", "The client must authenticate in one way only.")
		}
		// What fails to decode becomes empty, and is refused below.
		id, _ = url.QueryUnescape(basicID)
		secret, _ = url.QueryUnescape(basicSecret)
	}
	if id != openIDClient || secret != openIDSecret {
		return unauthorized("invalid_client", "The client ID or secret is wrong.")
	}
	return nil
}

func (s *openID) onToken(w http.ResponseWriter, r *http.Request) *refusal {
	form, no := s.tokenRequest(r)
	if no != nil {
		return no
	}
	if no := admitOpenIDClient(r); no != nil {
		return no
	}
	key, tokenType := "", "Bearer"
	if r.Header.Get("DPoP") != "" {
		if key, no = s.checkProof(r, ""); no != nil {
			return no
		}
		tokenType = "DPoP"
	}
	g, no := s.redeem(form)
	if no != nil {
		return no
	}
	if g.boundTo != "" && g.boundTo != key {
		return badRequest("invalid_grant", "The refresh token is bound to another key.")
	}
	g.boundTo = key
	reply := s.issue(g, s.accessToken, opaqueToken)
	reply.TokenType = tokenType
	if g.user != "" && slices.Contains(strings.Fields(g.scope), "openid") {
		reply.IDToken = s.idToken(g)
	}
	writeJSON(w, http.StatusOK, reply)
	return nil
}

func (s *openID) redeem(form params) (grant, *refusal) {
	scope := form.get("scope")
	if no := checkScope(scope); no != nil {
		return grant{}, no
	}
	switch form.get("grant_type") {
	case "authorization_code":
		g, no := s.redeemCode(form)
		if no == nil && !matchesChallenge(form.get("code_verifier"), g.challenge, base64.RawURLEncoding) {
			no = badRequest("invalid_grant", "The code_verifier does not match the code_challenge.")
		}
		return g, no
	case "refresh_token":
		return s.redeemRefreshToken(form)
	case "client_credentials":
		return grant{scope: scope}, nil
	case "password":
		user := form.get("username")
		if !slices.Contains([]string{demoUser, shopAdmin, shopBuyer}, user) || form.get("password") != demoPassword {
			return grant{}, badRequest("invalid_grant", "The username or password is wrong.")
		}
		g := userGrant(scope)
		g.user = user
		return g, nil
	case jwtBearerGrant:
		return s.redeemAssertion(form)
	case deviceGrant:
		return s.redeemDevice(form.get("device_code"))
	}
	return grant{}, unsupportedGrant()
}

// accessToken is a JWT, so that the demo has a token worth decoding.
func (s *openID) accessToken(g grant) string {
	claims := s.claims(g, s.origin+"/api")
	claims["jti"], claims["client_id"], claims["scope"] = rand.Text(), openIDClient, g.scope
	return s.signer.sign(claims)
}

func (s *openID) idToken(g grant) string {
	claims := s.claims(g, openIDClient)
	if g.nonce != "" {
		claims["nonce"] = g.nonce
	}
	return s.signer.sign(claims)
}

func (s *openID) claims(g grant, audience string) object {
	claims, now := identityClaims(g), s.now()
	claims["iss"], claims["aud"] = s.origin, audience
	claims["iat"], claims["exp"] = now.Unix(), now.Add(s.tokenLifetime()).Unix()
	return claims
}

// onRevoke follows RFC 7009: an unknown token is no error, and a refresh token
// takes its login's access tokens with it.
func (s *openID) onRevoke(w http.ResponseWriter, r *http.Request) *refusal {
	token := formOf(r).get("token")
	if token == "" {
		return badRequest("invalid_request", "The token is missing.")
	}
	s.access.take(token, s.now())
	if revoked, ok := s.refresh.take(token, s.now()); ok {
		s.access.removeWhere(func(g grant) bool { return g.login == revoked.login })
	}
	w.WriteHeader(http.StatusOK)
	return nil
}

// onIntrospect follows RFC 7662.
func (s *openID) onIntrospect(w http.ResponseWriter, r *http.Request) *refusal {
	token := formOf(r).get("token")
	if token == "" {
		return badRequest("invalid_request", "The token is missing.")
	}
	g, isAccess := s.access.get(token, s.now())
	active := isAccess
	if !isAccess {
		g, active = s.refresh.get(token, s.now())
	}
	reply := object{}
	if active {
		reply = identityClaims(g)
		reply["client_id"], reply["scope"] = openIDClient, g.scope
	}
	if g.user != "" {
		reply["username"] = g.user
	}
	if isAccess {
		reply["exp"] = g.expires.Unix()
	}
	reply["active"] = active
	writeJSON(w, http.StatusOK, reply)
	return nil
}
