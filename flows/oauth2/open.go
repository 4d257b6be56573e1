package oauth2

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/flows/internal/jws"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

const secretMark = "{client_secret}"

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	f := &flow{
		env: env, settings: s, scopes: scopesOf(s), reader: bearer.NewReader(s),
		client: Client{ID: s["client_id"], Secret: s["client_secret"], Auth: Auth(s["client_auth"])},
	}
	if s.On("dpop") {
		f.prover = &prover{now: env.Now}
	}
	clientValues := placeholder.Values{"client_id": s["client_id"], "client_secret": s["client_secret"]}
	var errs [7]error
	f.placement, errs[0] = bearer.NewPlacement(s)
	f.authorizeParams, errs[1] = extraParams(s, "authorize_params")
	f.tokenParams, errs[2] = extraParams(s, "token_params")
	f.tokenHeaders, errs[3] = bearer.FillHeaders(s, "token_headers", clientValues)
	f.client.key, errs[4] = readKey(s)
	f.client.claims, errs[5] = jws.ReadClaims(s, "assertion_claims")
	f.grantClaims, errs[6] = jws.ReadClaims(s, "jwt_claims")
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	if err := cmp.Or(f.vetAddresses(), f.vetCombination(), f.takeCodeParams()); err != nil {
		return nil, err
	}
	return f, nil
}

// hasSecretInHeaders reports whether token_headers carries the client's secret.
func (f *flow) hasSecretInHeaders() bool {
	return placeholder.Parse(f.settings["token_headers"]).Uses("client_secret")
}

func (f *flow) discovers() bool {
	return f.settings["issuer"] != "" || f.settings["discovery_url"] != ""
}

// tokenURL is the one that is known without discovery.
func (f *flow) tokenURL() string {
	if f.discovers() {
		return f.settings["token_url"]
	}
	return cmp.Or(f.settings["token_url"], f.client.key.account.tokenURL)
}

func (f *flow) vetAddresses() error {
	s := f.settings
	if strings.Contains(unescapeTenant(s["issuer"]), tenantMark) && s["discovery_url"] == "" {
		return flows.BadSetting("issuer", "has the placeholder "+tenantMark+" in it", "put your tenant or common in its place, or set discovery_url too")
	}
	if f.discovers() || s["grant"] == jwtGrant && s["private_key"] == "" { // the key that is to come may name the server
		return nil
	}
	byHand := server{token: f.tokenURL(), authorize: s["authorize_url"], device: s["device_url"], par: s["par_url"], pushes: s.On("par")}
	if key := byHand.lacks(s["grant"]); key != "" {
		return flows.BadSetting(key, "is missing", "enter it, or enter the issuer to have it discovered")
	}
	if s["assertion_audience"] == "issuer" {
		return flows.BadSetting("issuer", "is missing", "enter it, or set assertion_audience=token_url")
	}
	return nil
}

func (f *flow) vetCombination() error {
	switch s := f.settings; {
	case f.prover != nil && !f.placement.IsUsual():
		return flows.BadSetting("dpop", "decides where the token goes", "remove token_header and token_query")
	case f.hasSecretInHeaders() && (f.client.Auth == None || f.client.Auth == PrivateKeyJWT):
		return flows.BadSetting("token_headers", "has "+secretMark+", but this client_auth has no secret", "set client_auth=auto, which then sends it only there")
	case f.client.Auth == PrivateKeyJWT && s["grant"] == jwtGrant && f.client.ID == "":
		return flows.MissingSetting("client_id")
	}
	return nil
}

// extraParams refuses the names that would undo a check or put a secret in the settings file.
func extraParams(s flows.Settings, key string) (url.Values, error) {
	params := url.Values{}
	for _, item := range s.List(key) {
		name, value, _ := strings.Cut(item, "=")
		renamesGrant := name == "grant_type" && key == "token_params" && s["grant"] == clientGrant // as for Zoom's account_credentials
		if IsReserved(name) && !renamesGrant {
			return nil, flows.BadSetting(key, "has "+name+", which TokenTray sends itself", "remove it, and use the setting for it if there is one")
		}
		params.Add(name, value)
	}
	return params, nil
}

// IsReserved reports whether a parameter is TokenTray's to send, and so cannot be an extra one.
// Only the client_credentials grant may have a grant_type of its own.
func IsReserved(name string) bool {
	return slices.Contains([]string{
		"client_id", "client_secret", "client_assertion", "password", "grant_type", "refresh_token", "code",
		"code_verifier", "code_challenge", "code_challenge_method", "redirect_uri", "response_type", "state", "nonce",
	}, name)
}
