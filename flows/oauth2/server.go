package oauth2

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// discoveryLifetime lets a program that runs for weeks notice endpoints that have moved.
const discoveryLifetime = 12 * time.Hour

// A server is the endpoints of an authorization server. Those that it lacks are empty.
type server struct {
	issuer string // as the server spells it

	authorize, token, device, par, revoke, introspect, userinfo, keys string

	auth     Auth // for a client with a secret whose client_auth is auto
	sendsIss bool // its callbacks name the issuer (RFC 9207)
	pushes   bool // logins begin at par
	hasPKCE  bool // it lists S256
	hasDPoP  bool
	readAt   time.Time
}

// server returns the endpoints in the settings, completed from the issuer's discovery document.
func (f *flow) server(ctx context.Context) (server, error) {
	known := f.discovered.Load()
	if known != nil && f.env.Now().Sub(known.readAt).Abs() < discoveryLifetime {
		return *known, nil
	}
	var document flows.Object
	if f.discovers() {
		var err error
		if document, err = discover(ctx, f.env, f.settings["issuer"], f.settings["discovery_url"]); err != nil && known != nil {
			return *known, nil // endpoints move less often than a server has a bad minute
		} else if err != nil {
			return server{}, err
		}
	}
	endpoint := func(key, name string) string {
		if f.settings["client_cert_file"] != "" { // RFC 8705, section 5; not for the login page, which the browser asks for
			return cmp.Or(f.settings[key], document.String("mtls_endpoint_aliases."+name, name))
		}
		return cmp.Or(f.settings[key], document.String(name))
	}
	found := server{
		issuer:     pinned(document.String("issuer"), f.settings["issuer"]),
		authorize:  cmp.Or(f.settings["authorize_url"], document.String("authorization_endpoint")),
		token:      cmp.Or(f.tokenURL(), endpoint("", "token_endpoint")),
		par:        endpoint("par_url", "pushed_authorization_request_endpoint"),
		device:     endpoint("device_url", "device_authorization_endpoint"),
		revoke:     endpoint("revoke_url", "revocation_endpoint"),
		introspect: endpoint("introspect_url", "introspection_endpoint"),
		userinfo:   endpoint("", "userinfo_endpoint"),
		keys:       document.String("jwks_uri"),
		auth:       secretAuth(document.Words("token_endpoint_auth_methods_supported")),
		sendsIss:   document.IsTrue("authorization_response_iss_parameter_supported"),
		pushes:     f.settings.On("par") || f.settings["par_url"] != "" || document.IsTrue("require_pushed_authorization_requests"),
		hasPKCE:    slices.Contains(document.Words("code_challenge_methods_supported"), "S256"),
		hasDPoP:    document.Raw("dpop_signing_alg_values_supported") != nil,
		readAt:     f.env.Now(),
	}
	if key := found.lacks(f.settings["grant"]); key != "" {
		return server{}, flows.BadSetting(key, "is not in the issuer's discovery document", "set it, or choose another grant")
	}
	f.discovered.Store(&found)
	return found, nil
}

// lacks names the setting for an endpoint that grant needs and the server does not have.
func (s server) lacks(grant string) string {
	switch {
	case flows.Origin(s.token) == "":
		return "token_url"
	case grant == codeGrant && flows.Origin(s.authorize) == "":
		return "authorize_url"
	case grant == codeGrant && s.pushes && flows.Origin(s.par) == "":
		return "par_url"
	case grant == deviceGrant && flows.Origin(s.device) == "":
		return "device_url"
	}
	return ""
}

// secretAuth is Basic, which section 2.3.1 has every server support, unless the server says otherwise.
func secretAuth(supported []string) Auth {
	if slices.Contains(supported, "client_secret_post") && !slices.Contains(supported, "client_secret_basic") {
		return Post
	}
	return Basic
}
