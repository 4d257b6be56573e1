package oauth2

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// withCure returns a refusal of grant with the setting that is known to help, if there is one.
// Servers word these as they like, so their text is searched; but it changes only the advice, and
// never what the failure means for the login.
func (f *flow) withCure(err error, s server, grant string) error {
	problem := *flows.AsError(err)
	if problem.Kind == flows.Passing || problem.Kind == flows.Invalid || problem.Said == "" && problem.Status == 0 {
		return err
	}
	r := refused{f, s, grant, f.endpoint(s, "", nil).Client.Auth, problem, strings.ToLower(problem.Said)}
	if certain := r.certainCure(); certain.key != "" {
		problem.Field, problem.Next = certain.key, certain.advice
		certain.suggestIn(&problem)
		return &problem
	}
	var advice []string
	for _, guess := range r.guesses() {
		advice = append(advice, cmp.Or(guess.advice, guess.key+"="+guess.value))
		guess.suggestIn(&problem)
	}
	if len(advice) == 0 {
		return err
	}
	problem.Next += "; else try " + strings.Join(advice, " or ")
	return &problem
}

// A cure is a setting that helps against a refusal.
type cure struct {
	key    string
	value  string // empty if only the user can know it
	advice string
}

func (c cure) suggestIn(problem *flows.Error) {
	if c.value != "" {
		problem.Suggesting(c.key, c.value)
	}
}

// A refused request is one under study.
type refused struct {
	*flow
	server  server
	grant   string
	auth    Auth
	problem flows.Error
	said    string // in lower case
}

func (r refused) mentions(words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(r.said, word) })
}

// certainCure is for a refusal that names its cause. The AADSTS codes are Entra's.
func (r refused) certainCure() cure {
	s, aboutPKCE := r.settings, r.mentions("pkce", "code_challenge", "code challenge", "code_verifier", "code verifier")
	switch {
	case r.mentions("dpop") && r.prover == nil:
		return cure{"dpop", "true", "set dpop=true, then log in again"}
	case s["grant"] == refreshGrant && r.problem.Refused == flows.RefusedLogin:
		return cure{"refresh_token", "", "get a new refresh token, set refresh_token, then log in again"}
	case r.mentions("offline tokens not allowed") && s["offline_scope"] == offlineAccess: // Keycloak, to a user without that role
		const advice = "set offline_scope=none and log in again, or give the user the role offline_access"
		return cure{"offline_scope", noOfflineScope, advice}
	case r.mentions("aadsts9002327"):
		header := "Origin: " + originOf(s["redirect_uri"])
		return cure{"token_headers", header, `for a single-page client, set token_headers="` + header + `"`}
	case r.mentions("aadsts9002326"):
		return cure{"token_headers", "", "remove Origin from token_headers, since the client is not a single-page one"}
	case aboutPKCE && s["pkce"] == "off":
		return cure{"pkce", "S256", "set pkce=S256, then log in again"}
	case aboutPKCE && r.grant == deviceGrant && !r.discovers():
		return cure{"issuer", "", "set issuer, since a device login has PKCE only where discovery lists it"}
	case r.mentions("redirect_uri", "redirect uri") && r.grant == codeGrant:
		return cure{"redirect_uri", "", "register " + s["redirect_uri"] + " with the provider, or set redirect_uri to one that is registered"}
	case r.mentions("pushed authorization", "request_uri") && r.grant == codeGrant && !s.On("par"):
		return cure{"par", "true", "set par=true, then log in again"}
	case r.mentions("x5t", "thumbprint", "aadsts5002723") && s["private_key"] != "":
		return cure{"private_key", "", "put the certificate that the server has in the same PEM as private_key"}
	case r.problem.Status == http.StatusUnsupportedMediaType && s["token_format"] == "json":
		return cure{"token_format", "form", "set token_format=form"}
	case r.problem.Status == http.StatusUnsupportedMediaType:
		return cure{"token_format", "json", "set token_format=json"}
	}
	return cure{}
}

// guesses are for a refusal that has other causes too.
func (r refused) guesses() (fitting []cure) {
	s, aboutClient := r.settings, r.problem.Refused == flows.RefusedClient
	encoded := url.QueryEscape(r.client.ID+r.client.Secret) != r.client.ID+r.client.Secret
	isBasic := r.client.Secret != "" && (r.auth == Basic || r.auth == BasicRaw)
	aboutAudience := aboutClient && r.auth == PrivateKeyJWT || r.mentions("audience", "aud ")
	// LinkedIn calls a code_verifier from a client with a secret invalid_client.
	aboutPKCE := r.mentions("pkce", "challenge", "verifier") || aboutClient && r.grant == codeGrant && r.client.Secret != ""
	// oidc-provider says no more than invalid_grant to a client that must use DPoP.
	aboutDPoP := r.server.hasDPoP && r.problem.Code == "invalid_grant" && r.grant != refreshGrant && r.grant != passwordGrant
	aboutScope := r.grant != refreshGrant && len(r.scopes) > 1 && r.mentions("scope")
	aboutOffline := r.grant != refreshGrant && r.mentions("scope", "offline")
	aboutRefreshScope := r.grant == refreshGrant && len(r.scopes) > 0 && r.mentions("scope", "aadsts90009")
	grantType := cure{key: "token_params", advice: "the server's own grant_type in token_params"}
	set := func(key, value string) cure { return cure{key: key, value: value} }
	for _, guess := range []struct {
		cure cure
		fits bool
	}{
		{set("client_auth", "basic_raw"), aboutClient && isBasic && r.auth == Basic && encoded},
		{set("client_auth", "post"), isBasic && (aboutClient || r.mentions("client_id", "client_secret"))},
		{set("client_auth", "basic"), aboutClient && r.auth == Post && r.client.Secret != ""},
		{set("client_auth", "basic"), aboutClient && r.auth == BasicRaw && encoded},
		{cure{key: "client_auth", advice: "a client_auth that sends a secret"}, aboutClient && s["client_auth"] == string(None)},
		{set("assertion_audience", "issuer"), s["assertion_audience"] == "token_url" && aboutAudience},
		{set("pkce", "off"), s["pkce"] == "S256" && r.grant != refreshGrant && aboutPKCE},
		{set("dpop", "true"), r.prover == nil && aboutDPoP},
		{set("offline_scope", noOfflineScope), s["offline_scope"] == offlineAccess && aboutOffline},
		{set("refresh_scope", "true"), !s.On("refresh_scope") && aboutRefreshScope},
		{set("scope_separator", "comma"), s["scope_separator"] != "comma" && aboutScope},
		{set("token_format", "json"), s["token_format"] != "json" && r.mentions("json")},
		{grantType, r.grant == clientGrant && r.problem.Code == "unsupported_grant_type"},
	} {
		if guess.fits {
			fitting = append(fitting, guess.cure)
		}
	}
	return fitting
}

func originOf(redirectURI string) string {
	if origin := flows.Origin(redirectURI); origin != "" {
		return origin
	}
	return "http://localhost"
}
