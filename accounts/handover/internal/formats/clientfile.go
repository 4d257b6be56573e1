package formats

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A client file is what a login server lets its administrator download for one application.

func clientFile(format, name string, a *tree.Auth) tree.File {
	root := &tree.Node{Name: name, Auth: a}
	return tree.File{Format: format, Collections: []*tree.Collection{{Root: root, Environments: []*tree.Environment{{}}}}}
}

// googleClient returns the part of Google's client file that has the client.
func googleClient(document source.Value) source.Value {
	return unwrap(unwrap(document, "installed"), "web")
}

func isGoogleClient(document source.Value) bool {
	client := googleClient(document)
	return client.Get("client_id").Exists() && client.Get("token_uri").Exists()
}

// readGoogleClient also reads the key of a service account, of which the whole text is the private key.
func readGoogleClient(document source.Value, text string) tree.File {
	client := googleClient(document)
	a := &tree.Auth{Kind: "oauth2", Settings: flows.Settings{"token_url": client.Get("token_uri").Text(), "scope": tree.Wanted}}
	if client.Get("type").Word() == "service_account" {
		a.Settings["grant"], a.Settings["private_key"] = "jwt_bearer", strings.TrimSpace(text)
		return clientFile("Google service account", cmp.Or(client.Get("project_id").Text(), "Google"), a)
	}
	a.Settings = a.Settings.With(flows.Settings{
		"client_id": client.Get("client_id").Text(), "client_secret": client.Get("client_secret").Text(),
		"client_auth":   string(oauth2.Post),
		"authorize_url": client.Get("auth_uri").Text(), "redirect_uri": flows.DefaultRedirect,
	})
	if document.Get("web").Exists() { // a desktop client may return to any port of this computer, and a web client may not
		registered := client.Get("redirect_uris").Texts()
		isHere := func(address string) bool { return strings.HasPrefix(address, "http://") && !flows.IsExposed(address) }
		a.Settings["redirect_uri"] = append(registered, "")[max(slices.IndexFunc(registered, isHere), 0)]
	}
	a.Params = []tree.Param{
		{Setting: "authorize_params", Name: "access_type", Value: "offline"},
		{Setting: "authorize_params", Name: "prompt", Value: "consent"},
	}
	a.Assumed = []string{"you want to stay logged in, so each login asks Google for offline access"}
	return clientFile("Google client file", cmp.Or(client.Get("project_id").Text(), "Google"), a)
}

func isKeycloakAdapter(document source.Value) bool {
	return document.Get("auth-server-url").Exists()
}

// javaProperty is ${name}, ${env.NAME} or either with :DEFAULT.
var javaProperty = lazy.Regexp(`\$\{(?:env\.)?([\w.-]+)(?::[^{}]*)?\}`)

func readKeycloakAdapter(document source.Value) tree.File {
	text := func(v source.Value) string {
		return javaProperty().ReplaceAllString(strings.TrimSpace(v.Text()), "{{$1}}")
	}
	server, realm, credentials := text(document.Get("auth-server-url")), text(document.Get("realm")), document.Get("credentials")
	if strings.HasPrefix(server, "/") {
		server = "{{host}}" + server
	}
	step := cmp.Or(realm, "{{realm}}")
	if !strings.Contains(step, "{{") {
		step = url.PathEscape(realm)
	}
	a := &tree.Auth{Kind: "oauth2", Settings: flows.Settings{
		"issuer": strings.TrimRight(server, "/") + "/realms/" + step, "client_id": text(document.Get("resource")),
		"client_secret": cmp.Or(text(credentials.Get("secret")), text(document.Get("secret"))),
	}}
	if credentials.Get("jwt").Exists() {
		a.Settings["client_auth"] = string(oauth2.PrivateKeyJWT)
	}
	if !document.Get("public-client").IsTrue() && (credentials.Exists() || a.Settings["client_secret"] != "") {
		a.Settings["grant"] = "client_credentials"
		a.Assumed = []string{"the client logs in as itself, which needs its service account; set grant for a person's login"}
	} else {
		a.Settings["scope"] = "openid"
		a.Assumed = []string{"a person logs in with the browser, since the client has no secret"}
	}
	if document.Get("bearer-only").IsTrue() {
		a.Assumed = append(a.Assumed, "the client may log in, although the file says that it only checks tokens")
	}
	return clientFile("Keycloak adapter file", strings.TrimSpace(realm+" "+a.Settings["client_id"]), a)
}
