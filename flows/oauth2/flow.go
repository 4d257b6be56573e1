package oauth2

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"maps"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/flows/internal/otp"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

type flow struct {
	env      flows.Env
	settings flows.Settings
	client   Client
	scopes   []string

	authorizeParams, tokenParams url.Values
	tokenHeaders                 []flows.Pair
	grantClaims                  url.Values // the user's own, for the JWT grant

	codes      otp.Source
	codeParams map[string]placeholder.Template // those of token_params that have {otp}

	reader    bearer.Reader
	placement bearer.Placement
	prover    *prover // nil without DPoP

	discovered atomic.Pointer[server]
}

func (f *flow) Traits() flows.Traits {
	grant := f.settings["grant"]
	traits := flows.Traits{
		Unattended: !inBrowser.Holds(f.settings) && !f.codes.Asks(), AsksCode: f.codes.Asks(),
		PerRequest: f.prover != nil, InQuery: f.placement.InQuery(),
		TiedTo: f.purpose(),
	}
	if grant == refreshGrant {
		traits.StartsFrom = "refresh_token"
	}
	if address := f.tokenURL(); address != f.settings["token_url"] {
		traits.Servers = []string{address}
	}
	return traits
}

// endpoint is one of the server's endpoints, called as our client.
func (f *flow) endpoint(s server, address string, extra url.Values) Endpoint {
	client := f.client
	client.audience = f.audience(s, address)
	switch {
	case client.Auth != autoAuth:
	case f.hasSecretInHeaders():
		client.Auth = None
	default:
		client.Auth = s.auth
	}
	return Endpoint{Env: f.env, URL: address, Client: client, Extra: extra, headers: f.tokenHeaders}
}

// audience is whom a signed JWT is addressed to when it is sent to the endpoint at address.
func (f *flow) audience(s server, address string) string {
	switch f.settings["assertion_audience"] {
	case "issuer":
		return s.issuer
	case "endpoint":
		return address
	default:
		return s.token
	}
}

// tokenEndpoint binds what it is issued to the key of held, or to a new one if held has none.
func (f *flow) tokenEndpoint(s server, held flows.Proof) (Endpoint, error) {
	e := f.endpoint(s, s.token, f.tokenParams)
	e.TokenPath, e.reader, e.asJSON = f.settings["token_path"], &f.reader, f.settings["token_format"] == "json"
	if f.prover == nil {
		return e, nil
	}
	var err error
	e.binding, err = f.prover.bind(held)
	return e, err
}

func (f *flow) scope() string {
	if f.settings["scope_separator"] == "comma" {
		return strings.Join(f.scopes, ",")
	}
	return strings.Join(f.scopes, " ")
}

// scoped returns a copy of params with the scope added.
func (f *flow) scoped(params url.Values) url.Values {
	all := url.Values{}
	if len(f.scopes) > 0 {
		all.Set("scope", f.scope())
	}
	maps.Copy(all, params)
	return all
}

func (f *flow) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	if f.settings["grant"] == refreshGrant {
		c, err := f.Refresh(ctx, flows.Credential{RefreshToken: f.settings["refresh_token"]})
		if err != nil {
			return flows.Credential{}, err
		}
		return c, nil
	}
	s, err := f.server(ctx)
	if err != nil {
		return flows.Credential{}, err
	}
	var nonce string
	if f.settings["grant"] == codeGrant && slices.Contains(f.scopes, "openid") {
		nonce = rand.Text()
	}
	c, err := f.grant(ctx, person, s, nonce)
	if err != nil {
		return flows.Credential{}, f.codes.Explain(f.withCure(err, s, f.settings["grant"]))
	}
	if f.client.ID == "" { // an ID token is for a client, and there is none to check it against
		c.IDToken = ""
	}
	if c.IDToken != "" {
		if c, err = f.identify(ctx, s, c, nonce); err != nil {
			return flows.Credential{}, err
		}
	}
	if err := f.vetUser(ctx, s, c); err != nil {
		return flows.Credential{}, err
	}
	return f.described(c, s), nil
}

// described completes the identity from the settings.
func (f *flow) described(c flows.Credential, s server) flows.Credential {
	asked := strings.FieldsFunc(f.scope(), func(r rune) bool { return r == ' ' || r == ',' }) // as those granted are read
	if len(c.Identity.Scopes) == 0 {
		c.Identity.Scopes = asked // section 5.1: no word on scope means all that was asked for
	}
	c.Identity.MissingScopes = missingScopes(asked, c)
	c.Identity.User = cmp.Or(c.Identity.User, f.settings["username"], f.assertedUser())
	c.Identity.Place = flows.Host(cmp.Or(s.issuer, s.token))
	c.Identity.Notice = cmp.Or(f.reader.Notice(c), f.refreshNotice(c))
	if c.Proof.Unbound {
		c.Identity.Notice = "the server ignored DPoP and issued a bearer token, which is sent without a proof"
	}
	return c
}

func (f *flow) grant(ctx context.Context, person flows.Person, s server, nonce string) (flows.Credential, error) {
	token, err := f.tokenEndpoint(s, flows.Proof{})
	if err != nil {
		return flows.Credential{}, err
	}
	pkce := f.settings["pkce"] != "off"
	switch f.settings["grant"] {
	case clientGrant:
		return token.Request(ctx, f.scoped(url.Values{"grant_type": {cmp.Or(f.tokenParams.Get("grant_type"), clientGrant)}}))
	case passwordGrant:
		return f.passwordLogin(ctx, person, token)
	case jwtGrant:
		return f.jwtLogin(ctx, s, token)
	case deviceGrant:
		return deviceLogin(ctx, person, f.endpoint(s, s.device, f.beginParams()), token, pkce && s.hasPKCE)
	}
	g := CodeGrant{
		Token: token, AuthorizeURL: s.authorize, RedirectURI: f.settings["redirect_uri"],
		Params: f.beginParams(), PKCE: pkce, Vet: s.vetIssuer,
	}
	f.askWhoLogsIn(g.Params, person)
	if nonce != "" {
		g.Params.Set("nonce", nonce)
	}
	if token.binding != nil { // RFC 9449, section 10: the code is of use only with this key
		g.Params.Set("dpop_jkt", token.binding.thumbprint())
	}
	if s.pushes {
		g.push = new(f.endpoint(s, s.par, nil))
	}
	return g.Login(ctx, person)
}

func (f *flow) Refresh(ctx context.Context, old flows.Credential) (flows.Credential, error) {
	s, err := f.server(ctx)
	if err != nil {
		return flows.Credential{}, err
	}
	token, err := f.tokenEndpoint(s, old.Proof)
	if err != nil {
		return flows.Credential{}, err
	}
	if f.settings.On("refresh_scope") {
		token.Extra = f.scoped(token.Extra)
	}
	c, err := token.Refresh(ctx, old)
	if err != nil {
		return c, f.withCure(err, s, refreshGrant)
	}
	c = f.described(c, s)
	if c.IDToken == old.IDToken {
		return c, nil
	}
	switch identified, err := f.identify(ctx, s, c, ""); {
	case err == nil:
		return identified, nil
	case flows.KindOf(err) == flows.Passing, errors.Is(err, errUntimely): // only the ID token goes unused
		c.IDToken = old.IDToken
		return c, nil
	case errors.Is(err, errOtherUser): // the refresh token may be that user's too
		return flows.Credential{}, err
	default:
		return bearer.Rotated(c), err
	}
}
