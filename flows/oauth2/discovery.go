package oauth2

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// discoveryLifetime lets a program that runs for weeks notice endpoints that have moved.
const discoveryLifetime = 12 * time.Hour

// A server is the endpoints of an authorization server. Those that it lacks are empty.
type server struct {
	issuer string // as the server spells it

	authorize, token, device, revoke, introspect, userinfo, keys string

	sendsIss bool // its callbacks name the issuer (RFC 9207)
	readAt   time.Time
}

// server returns the endpoints in the settings, completed from the issuer's discovery document.
func (f *flow) server(ctx context.Context) (server, error) {
	if known := f.discovered.Load(); known != nil && f.env.Now().Sub(known.readAt).Abs() < discoveryLifetime {
		return *known, nil
	}
	var document flows.Object
	if issuer := f.settings["issuer"]; issuer != "" {
		var err error
		if document, err = discover(ctx, f.env, issuer); err != nil {
			return server{}, err
		}
	}
	endpoint := func(key, name string) string {
		if f.settings["client_cert_file"] != "" { // RFC 8705, section 5
			return cmp.Or(f.settings[key], document.String("mtls_endpoint_aliases."+name, name))
		}
		return cmp.Or(f.settings[key], document.String(name))
	}
	found := server{
		issuer:     document.String("issuer"),
		authorize:  endpoint("authorize_url", "authorization_endpoint"),
		token:      endpoint("token_url", "token_endpoint"),
		device:     endpoint("device_url", "device_authorization_endpoint"),
		revoke:     endpoint("revoke_url", "revocation_endpoint"),
		introspect: endpoint("introspect_url", "introspection_endpoint"),
		userinfo:   endpoint("", "userinfo_endpoint"),
		keys:       document.String("jwks_uri"),
		sendsIss:   document.IsTrue("authorization_response_iss_parameter_supported"),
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
	case grant == deviceGrant && flows.Origin(s.device) == "":
		return "device_url"
	}
	return ""
}

// discover asks where OpenID Connect keeps the document, then where RFC 8414 does.
func discover(ctx context.Context, env flows.Env, issuer string) (flows.Object, error) {
	const wellKnown = "/.well-known/openid-configuration"
	issuer = strings.TrimSuffix(issuer, wellKnown) // people paste the document's own address
	reply, err := env.Send(ctx, flows.Get(issuer+wellKnown))
	if err == nil && reply.Status == http.StatusNotFound {
		origin := flows.Origin(issuer)
		reply, err = env.Send(ctx, flows.Get(origin+"/.well-known/oauth-authorization-server"+strings.TrimPrefix(issuer, origin)))
	}
	if err == nil {
		err = reply.Interference()
	}
	if err != nil {
		return nil, err
	}
	const byHand = "correct it, or leave it empty and set token_url and the other endpoints"
	document, err := reply.Object()
	if err != nil || !reply.OK() {
		return nil, flows.BadSetting("issuer", "has no discovery document", byHand).Saying(reply.StatusLine())
	}
	if named := document.String("issuer"); !sameIssuer(named, issuer) {
		return nil, flows.BadSetting("issuer", "is not the issuer that its discovery document names", byHand).Saying(named)
	}
	return document, nil
}

// sameIssuer tidies the document's spelling as the setting was tidied: some servers name port 443.
func sameIssuer(named, setting string) bool {
	tidied, problem := flows.Field{Type: flows.BaseURL}.Clean(named)
	return problem == nil && tidied == setting
}
