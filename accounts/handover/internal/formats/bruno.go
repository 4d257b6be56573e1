package formats

import (
	"cmp"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
)

const brunoFormat = "Bruno collection"

func isBruno(document source.Value) bool {
	return document.Get("items").Exists() && (document.Get("brunoConfig").Exists() ||
		document.Get("version").Exists() && document.Get("name").Exists())
}

// readBruno reads the JSON export, or a folder of .bru files that has been given the same shape.
func readBruno(document source.Value) tree.File {
	return tree.File{Format: brunoFormat, Collections: []*tree.Collection{brunoCollection(brunoNode(document),
		document.Get("environments").Items())}}
}

// brunoCollection returns each environment, since the files do not say which one is in use. An
// environment wins over the collection's variables, and loses to a folder's.
func brunoCollection(root *tree.Node, environments []source.Value) *tree.Collection {
	c, under := &tree.Collection{Root: root}, tree.Scope{}.With(root.Variables)
	root.Name, root.Variables = cmp.Or(root.Name, "Bruno"), nil
	for _, e := range environments {
		c.Environments = append(c.Environments,
			&tree.Environment{Name: environmentName(e), Under: under.With(listedVariables(e.Get("variables")))})
	}
	if c.Environments == nil {
		c.Environments = []*tree.Environment{{Under: under}}
	}
	return c
}

func brunoNode(item source.Value) *tree.Node {
	r, isRequest := item.Get("request"), item.Get("request").Get("url").Exists()
	if !isRequest {
		r = item.Get("root").Get("request")
	}
	n := &tree.Node{
		Name: item.Get("name").Text(), Auth: brunoAuth(r.Get("auth")), Variables: listedVariables(r.Get("vars").Get("req")),
		Headers: pairs(r.Get("headers")),
		Before:  r.Get("script").Get("req").Text(), After: r.Get("script").Get("res").Text() + "\n" + r.Get("tests").Text(),
	}
	if n.After == "\n" {
		n.After = ""
	}
	for _, p := range pairs(r.Get("vars").Get("res")) {
		n.Keep(p.Name, p.Value)
	}
	if isRequest {
		n.Request = brunoRequest(r)
	} else if n.Auth != nil && n.Auth.Kind == "" && item.Get("type").Word() == "folder" { // older versions wrote none for every folder
		n.Auth = nil
	}
	for _, child := range item.Get("items").Items() {
		n.Adopt(brunoNode(child))
	}
	return n
}

func brunoRequest(r source.Value) *tree.Request {
	req, content := &tree.Request{Method: method(r.Get("method")), URL: r.Get("url").Text()}, r.Get("body")
	switch mode := content.Get("mode").Word(); mode {
	case "formurlencoded", "multipartform":
		req.Form, req.Multipart = pairs(content.Get(mode)), mode == "multipartform"
	case "graphql":
		req.Text = graphQL(content.Get(mode))
	default:
		req.Text = content.Get(mode).Text()
	}
	return req
}

func brunoAuth(v source.Value) *tree.Auth {
	kind := v.Get("mode").Word()
	switch fields := v.Get(kind); kind {
	case "", "inherit":
		return nil
	case "oauth2":
		return brunoOAuth2(fields)
	default:
		return brunoSimpleAuth(kind, fields)
	}
}

// brunoSimpleAuth reads the kinds whose fields are the same in all of Bruno's formats.
func brunoSimpleAuth(kind string, fields source.Value) *tree.Auth {
	switch kind {
	case "none":
		return &tree.Auth{}
	case "basic", "digest":
		return basic(kind, fields)
	case "awsv4":
		return aws(fields)
	case "bearer":
		return bearer(fields.Get("token").Text(), "Bearer")
	case "apikey":
		return apiKey(fields.Get("key").Text(), fields.Get("value").Text(), strings.HasPrefix(fields.Get("placement").Word(), "query"))
	case "oauth1":
		a := oauth1Auth(fields, "accessToken", fields.Get("placement").Word() == "query")
		a.Settings = a.Settings.With(flows.Settings{
			"token_secret":     fields.Get("accessTokenSecret").Text(),
			"signature_method": cmp.Or(a.Settings["signature_method"], fields.Get("signatureEncoding").Text()),
		})
		return a
	}
	return &tree.Auth{Kind: kind}
}

func brunoOAuth2(fields source.Value) *tree.Auth {
	a := oauth2Auth(fields, fields.Get("credentialsPlacement").Word() != "basic_auth_header", fields.Get("tokenHeaderPrefix").Text())
	a.Settings["grant"] = fields.Get("grantType").Text()
	a.Settings["authorize_url"] = fields.Get("authorizationUrl").Text()
	a.Settings["redirect_uri"] = fields.Get("callbackUrl").Text()
	if placement := fields.Get("tokenPlacement").Word(); placement == "url" || placement == "query" {
		a.SendTokenInQuery(fields.Get("tokenQueryKey").Text())
	}
	if fields.Get("tokenSource").Word() == "id_token" {
		a.Settings["token_path"] = "id_token"
	}
	a.NoteOwnRefresh(fields.Get("refreshTokenUrl").Text(), false)
	extra := fields.Get("additionalParameters")
	a.Params = append(a.Params, listedParams(extra.Get("authorization"), "authorize_params", "sendIn")...)
	a.Params = append(a.Params, listedParams(extra.Get("token"), "token_params", "sendIn")...)
	return a
}
