package sandbox

import (
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"net/url"
	"strings"
)

const (
	openIDClient = "orchard-portal"
	// openIDSecret changes under form encoding, which Basic authentication
	// requires (RFC 6749, section 2.3.1) and clients forget.
	openIDSecret = "sandbox+oauth2/secret="
)

// openID is the generic OAuth 2 server, with OpenID Connect on top.
type openID struct {
	*site
	signer  *jwtSigner
	devices table[device]   // by user code
	seenIDs table[struct{}] // of assertions and proofs
}

func startOpenID(t *site) error {
	signer, err := newJWTSigner()
	if err != nil {
		return err
	}
	s := &openID{site: t, signer: signer}
	s.issuePortalToken()
	t.mux.HandleFunc("GET /.well-known/openid-configuration", s.onDiscovery)
	t.mux.HandleFunc("GET /jwks", s.onKeys)
	t.handlePage("GET /authorize", s.onAuthorize)
	t.handlePage("GET /device", s.onDevicePage)
	t.mux.Handle("POST /token", refuser(refuseOAuth2).handle(s.onToken))

	clientCalls := api{t.mux, admitOpenIDClient, refuseOAuth2}
	clientCalls.handle("POST /device_authorization", s.onDeviceAuthorization)
	clientCalls.handle("POST /revoke", s.onRevoke)
	clientCalls.handle("POST /introspect", s.onIntrospect)

	for _, pattern := range []string{"GET /userinfo", "POST /userinfo", "GET /api/me"} {
		t.mux.Handle(pattern, refuser(refuseOAuth2).handle(s.onUserInfo))
	}
	api{t.mux, s.admitToken, refuseOAuth2}.echo("/api")
	s.serveShop()
	return t.listen()
}

func (s *openID) onDiscovery(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, http.StatusOK, object{
		"issuer":                        s.origin,
		"authorization_endpoint":        s.origin + "/authorize",
		"token_endpoint":                s.origin + "/token",
		"device_authorization_endpoint": s.origin + "/device_authorization",
		"revocation_endpoint":           s.origin + "/revoke",
		"introspection_endpoint":        s.origin + "/introspect",
		"userinfo_endpoint":             s.origin + "/userinfo",
		"jwks_uri":                      s.origin + "/jwks",

		"grant_types_supported":                 []string{"authorization_code", "refresh_token", "client_credentials", "password", deviceGrant, jwtBearerGrant},
		"response_types_supported":              []string{"code"},
		"subject_types_supported":               []string{"public"},
		"code_challenge_methods_supported":      []string{"S256"},
		"id_token_signing_alg_values_supported": []string{"ES256"},
		"token_endpoint_auth_methods_supported": []string{"client_secret_basic", "client_secret_post"},

		"authorization_response_iss_parameter_supported": true,
	})
}

func (s *openID) onKeys(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, http.StatusOK, object{"keys": []object{s.signer.jwk}})
}

func (s *openID) onAuthorize(w http.ResponseWriter, r *http.Request) *refusal {
	query := queryOf(r)
	if no := s.checkAuthorization(query, openIDClient); no != nil {
		return no
	}
	g := userGrant(query.get("scope"))
	g.redirectURI, g.challenge, g.nonce = query.get("redirect_uri"), query.get("code_challenge"), query.get("nonce")
	back := url.Values{"iss": {s.origin}} // RFC 9207
	if state, ok := query.lookup("state"); ok {
		back.Set("state", state)
	}
	if no := checkCodeRequest(query); no != nil {
		back.Set("error", no.code)
		back.Set("error_description", no.message)
		redirect(w, g.redirectURI, back)
		return nil
	}
	s.ask(w, page{Client: openIDClient, Scopes: strings.Fields(g.scope)}, s.codeDecision(g, g.redirectURI, back))
	return nil
}

func checkCodeRequest(query params) *refusal {
	digest, err := base64.RawURLEncoding.DecodeString(query.get("code_challenge"))
	switch {
	case query.get("response_type") != "code":
		return badRequest("unsupported_response_type", "The response_type must be code.")
	case query.get("code_challenge_method") != "S256" || err != nil || len(digest) != sha256.Size:
		return badRequest("invalid_request", "PKCE is required: S256, in base64url without padding.")
	}
	return checkScope(query.get("scope"))
}

// checkScope grants any scope but catches a list that was joined the wrong way.
func checkScope(scope string) *refusal {
	if strings.Contains(scope, ",") {
		return badRequest("invalid_scope", "Scopes are separated by spaces.")
	}
	return nil
}

func (s *openID) onUserInfo(w http.ResponseWriter, r *http.Request) *refusal {
	g, no := s.apiGrant(r)
	if no == nil {
		writeJSON(w, http.StatusOK, identityClaims(g))
	}
	return no
}

func identityClaims(g grant) object {
	if g.user == "" {
		return object{"sub": openIDClient}
	}
	return object{"sub": g.user, "preferred_username": g.user, "email": g.user + "@example.com"}
}
