package formats

import (
	"cmp"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
)

func isOpenCollection(document source.Value) bool { return document.Get("opencollection").Exists() }

func readOpenCollection(document source.Value) tree.File {
	c := brunoCollection(openNode(document), document.Get("config").Get("environments").Items())
	return tree.File{Format: brunoFormat, Collections: []*tree.Collection{c}}
}

// openNode reads a request, or a folder with its items.
func openNode(item source.Value) *tree.Node {
	r, runtime := item.Get("request"), item.Get("request")
	n := &tree.Node{Name: item.Get("info").Get("name").Text()}
	if http := item.Get("http"); http.Exists() {
		r, runtime = http, item.Get("runtime")
		n.Request = &tree.Request{Method: method(r.Get("method")), URL: r.Get("url").Text()}
		content := r.Get("body")
		n.Request.Text, n.Request.Form = content.Get("data").Text(), pairs(content.Get("data"))
		n.Request.Multipart = strings.HasPrefix(content.Get("type").Word(), "multipart")
	}
	n.Headers, n.Variables = pairs(r.Get("headers")), listedVariables(runtime.Get("variables"))
	n.Auth = cmp.Or(openAuth(r.Get("auth")), openAuth(runtime.Get("auth")))
	if n.Request != nil && !r.Get("auth").Exists() && n.Auth == nil {
		n.Auth = &tree.Auth{} // only the word inherit inherits
	}
	var before, after strings.Builder
	for _, s := range runtime.Get("scripts").Items() {
		into := &after
		if s.Get("type").Word() == "before-request" {
			into = &before
		}
		into.WriteString(s.Get("code").Text() + "\n")
	}
	n.Before, n.After = before.String(), after.String()
	for _, action := range runtime.Get("actions").Items() {
		if !action.IsOff() {
			n.Keep(action.Get("variable").Get("name").Text(), action.Get("selector").Get("expression").Text())
		}
	}
	for _, child := range item.Get("items").Items() {
		n.Adopt(openNode(child))
	}
	return n
}

func openAuth(fields source.Value) *tree.Auth {
	kind := fields.Get("type").Word()
	if kind == "" || kind == "inherit" {
		return nil
	}
	if kind != "oauth2" {
		return brunoSimpleAuth(kind, fields)
	}
	client, owner, placement := fields.Get("credentials"), fields.Get("resourceOwner"), fields.Get("tokenConfig").Get("placement")
	a := oauth2Auth(fields, client.Get("placement").Word() != "basic_auth_header", placement.Get("header").Text())
	a.Settings["grant"] = strings.TrimPrefix(fields.Get("flow").Word(), "resource_owner_")
	a.Settings["client_id"], a.Settings["client_secret"] = client.Get("clientId").Text(), client.Get("clientSecret").Text()
	a.Settings["username"], a.Settings["password"] = owner.Get("username").Text(), owner.Get("password").Text()
	a.Settings["authorize_url"], a.Settings["redirect_uri"] = fields.Get("authorizationUrl").Text(), fields.Get("callbackUrl").Text()
	if placement.Get("query").Exists() {
		a.SendTokenInQuery(placement.Get("query").Text())
	}
	a.NoteOwnRefresh(fields.Get("refreshTokenUrl").Text(), false)
	extra := fields.Get("additionalParameters")
	a.Params = append(a.Params, listedParams(extra.Get("authorizationRequest"), "authorize_params", "placement")...)
	a.Params = append(a.Params, listedParams(extra.Get("accessTokenRequest"), "token_params", "placement")...)
	return a
}
