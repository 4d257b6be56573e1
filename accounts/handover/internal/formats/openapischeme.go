package formats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// mostScopes are asked for. With more, which ones are wanted is left to the user.
const mostScopes = 30

// grantsOfFlows has the names of OpenAPI 3 and Swagger 2.
var grantsOfFlows = []flows.Pair{
	{Name: "authorizationCode", Value: "authorization_code"}, {Name: "accessCode", Value: "authorization_code"},
	{Name: "clientCredentials", Value: "client_credentials"}, {Name: "application", Value: "client_credentials"},
	{Name: "password", Value: "password"}, {Name: "deviceAuthorization", Value: "device_code"}, {Name: "implicit", Value: "implicit"},
}

func (o *openAPI) addScheme(name string, scheme source.Value) {
	switch kind, word := scheme.Get("type").Word(), scheme.Get("scheme").Word(); {
	case kind == "basic", kind == "http" && (word == "basic" || word == "digest"):
		o.addFolder(name, name, userAuth(word, "", ""))
	case kind == "http" && word == "bearer":
		o.addFolder(name, name, bearer("", "Bearer"))
	case kind == "apikey":
		o.addFolder(name, name, o.keyAuth(name, scheme))
	case kind == "openidconnect":
		settings := flows.Settings{"discovery_url": o.address(scheme.Get("openIdConnectUrl")), "scope": "openid"}
		o.addFolder(name, name, &tree.Auth{Kind: "oauth2", Settings: settings, Assumed: []string{"a person logs in with the browser"}})
	case kind == "oauth2":
		o.addFlows(name, scheme)
	default:
		o.addFolder(name, name, &tree.Auth{Kind: cmp.Or(word, kind, "unnamed")})
	}
}

// addFolder gives the scheme's operations to the first folder that is added for it.
func (o *openAPI) addFolder(scheme, title string, a *tree.Auth) {
	a.IsScheme = true
	folder := &tree.Node{Name: title, Auth: a}
	o.root.Adopt(folder)
	o.folders[scheme] = cmp.Or(o.folders[scheme], folder)
}

var prefixInProse = lazy.Regexp(`(?i:\b(bearer))|\b(Token|JWT|ApiKey|Key) (?:[<{\[]|x{3}|[A-Z_]{5})`)

// keyAuth reads an apiKey scheme. Swagger 2 has no other for a bearer token, so its prefix is only in the prose.
func (o *openAPI) keyAuth(name string, scheme source.Value) *tree.Auth {
	key, place := scheme.Get("name").Text(), scheme.Get("in").Word()
	if place == "cookie" {
		return &tree.Auth{Kind: tree.TokenKind, Carrier: tree.Carrier{Header: "Cookie", Prefix: key + "="}}
	}
	if place == "query" || !strings.EqualFold(key, "Authorization") {
		return apiKey(key, "", place == "query")
	}
	match := prefixInProse().FindStringSubmatch(tree.Shorten(scheme.Get("description").Text(), 1000) + " " + name)
	if match == nil {
		o.file.Assumed = append(o.file.Assumed,
			"no word such as Bearer goes before the token in Authorization; set token_header if one does")
		return bearer("", "")
	}
	return bearer("", cmp.Or(match[2], "Bearer"))
}

func (o *openAPI) addFlows(name string, scheme source.Value) {
	all := scheme.Get("flows")
	if !all.Exists() { // Swagger 2 has one, in the scheme itself
		all = source.Value{Decoded: object{scheme.Get("flow").Text(): scheme.Decoded}}
	}
	for _, grant := range grantsOfFlows {
		flow := all.Get(grant.Name)
		if !flow.Exists() {
			continue
		}
		tokenURL := o.address(flow.Get("tokenUrl"))
		path, isOwn := strings.CutPrefix(tokenURL, o.server)
		if grant.Value == "password" && isOwn && o.paths.At(path).At("post").At("requestBody").Exists() {
			o.addFolder(name, name, bearer("", "Bearer")) // the operation says more exactly what to send, often without a client
			continue
		}
		a := &tree.Auth{Kind: "oauth2", Settings: flows.Settings{
			"grant": grant.Value, "token_url": tokenURL, "username": tree.Wanted, "password": tree.Wanted,
			"authorize_url": o.address(flow.Get("authorizationUrl")), "device_url": o.address(flow.Get("deviceAuthorizationUrl")),
		}}
		o.takeScopes(a, name, flow.Get("scopes").Names())
		a.NoteOwnRefresh(o.address(flow.Get("refreshUrl")), false)
		o.tokenURLs[tokenURL] = true
		title := name
		if len(all.Names()) > 1 {
			title += " " + strings.ReplaceAll(grant.Value, "_", " ")
		}
		o.addFolder(name, title, a)
	}
}

// takeScopes asks for the scopes that the operations need, or for all that are offered if they name none.
func (o *openAPI) takeScopes(a *tree.Auth, scheme string, offered []string) {
	scopes := slices.DeleteFunc(slices.Clone(offered), func(scope string) bool { return !o.scopes[scheme][scope] })
	if len(scopes) == 0 {
		scopes = offered
	}
	switch {
	case len(scopes) > mostScopes:
		a.Settings["scope"] = tree.Wanted
	case len(scopes) > 0:
		a.Settings["scope"] = strings.Join(scopes, " ")
		a.Assumed = append(a.Assumed, "your client may have all of the API's scopes; take out of scope those that it may not")
	}
}
