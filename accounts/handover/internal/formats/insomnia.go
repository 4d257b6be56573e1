package formats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
)

func isInsomnia(document source.Value) bool {
	return document.Get("__export_format").Exists() || document.Get("_type").Word() == "export" ||
		strings.Contains(document.Get("type").Word(), ".insomnia")
}

func readInsomnia(path string, document source.Value) (tree.File, error) {
	const format = "Insomnia export"
	kind, version, _ := strings.Cut(document.Get("type").Word(), "/")
	switch isV5 := strings.HasPrefix(version+".", "5."); {
	case isV5 && strings.HasPrefix(kind, "environment."):
		return tree.File{}, flows.Invalid.New(path+" is an Insomnia environment, which has variables but no accounts",
			"export the collection instead")
	case isV5:
		return tree.File{Format: format, Collections: []*tree.Collection{insomniaV5(document)}}, nil
	case slices.Contains([]string{"3", "4"}, strings.TrimSuffix(document.Get("__export_format").Word(), ".0")):
		collections, err := insomniaV4(path, document.Get("resources").Items())
		if err != nil {
			return tree.File{}, err
		}
		return tree.File{Format: format, Collections: collections}, nil
	}
	return tree.File{}, flows.Invalid.New(path+" is in an Insomnia format that TokenTray does not read",
		"export it again as Insomnia v4 or v5")
}

func insomniaV5(document source.Value) *tree.Collection {
	root := &tree.Node{Name: cmp.Or(document.Get("name").Text(), "Insomnia")}
	adoptV5(root, document.Get("collection"))
	base := document.Get("environments")
	return &tree.Collection{Root: root, Environments: insomniaEnvironments(base, base.Get("subEnvironments").Items())}
}

func adoptV5(parent *tree.Node, items source.Value) {
	for _, item := range items.Items() {
		child := insomniaNode(item)
		adoptV5(child, item.Get("children"))
		parent.Adopt(child)
	}
}

// insomniaNode reads a folder or a request of either version, without its children.
func insomniaNode(item source.Value) *tree.Node {
	n := &tree.Node{
		Name: item.Get("name").Text(), Auth: insomniaAuth(item.Get("authentication")), Variables: nestedVariables(item.Get("environment")),
		Headers: pairs(item.Get("headers")),
		Before:  cmp.Or(item.Get("preRequestScript").Text(), item.Get("scripts").Get("preRequest").Text()),
		After:   cmp.Or(item.Get("afterResponseScript").Text(), item.Get("scripts").Get("afterResponse").Text()),
	}
	if content := item.Get("body"); item.Get("url").Exists() {
		n.Request = &tree.Request{
			ID: cmp.Or(item.Get("_id").Text(), item.Get("meta").Get("id").Text()), Method: method(item.Get("method")),
			URL: tree.WithQuery(item.Get("url").Text(), pairs(item.Get("parameters"))), Text: content.Get("text").Text(),
		}
		if kind := content.Get("mimeType").Word(); strings.Contains(kind, "form") {
			n.Request.Form, n.Request.Multipart = pairs(content.Get("params")), strings.HasPrefix(kind, "multipart")
		}
	}
	return n
}

// insomniaEnvironments returns each sub-environment, since an export does not say which one was in use.
func insomniaEnvironments(base source.Value, subs []source.Value) []*tree.Environment {
	under := tree.Scope{}.With(nestedVariables(base.Get("data")))
	var environments []*tree.Environment
	for _, sub := range subs {
		environments = append(environments, &tree.Environment{Name: environmentName(sub),
			Under: under.With(nestedVariables(sub.Get("data")))})
	}
	if len(subs) == 0 {
		return []*tree.Environment{{Under: under}}
	}
	return append(environments, &tree.Environment{Name: "Base", Under: under, Tentative: true})
}

// nestedVariables finds a name written as a, _.a.b, _['a-b'] or _.a[0].
func nestedVariables(data source.Value) tree.Layer {
	if !data.IsObject() {
		return nil
	}
	return func(name string) (tree.Variable, bool) {
		v := data
		if strings.HasPrefix(name, "_.") || strings.HasPrefix(name, "_[") {
			name = name[1:]
		}
		for name != "" && v.Exists() {
			var step string
			step, name = cutStep(name)
			if step == "__insomnia_vault" { // encrypted with a key that is not in the export
				return tree.Variable{}, false
			}
			v = v.At(step)
		}
		return tree.Variable{Text: v.Text()}, v.Exists()
	}
}

func cutStep(name string) (step, rest string) {
	if inner, ok := strings.CutPrefix(name, "["); ok {
		step, rest, _ = strings.Cut(inner, "]")
		return strings.Trim(step, `'" `), rest
	}
	name = strings.TrimPrefix(name, ".")
	end := strings.IndexAny(name+".", ".[")
	return name[:end], name[end:]
}

func insomniaAuth(fields source.Value) *tree.Auth {
	kind := fields.Get("type").Word()
	switch {
	case kind == "":
		return nil
	case kind == "none":
		return &tree.Auth{}
	case fields.IsOff():
		return &tree.Auth{Disabled: true}
	case kind == "oauth1":
		return oauth1Auth(fields, "tokenKey", false)
	case kind == "basic", kind == "digest":
		return basic(kind, fields)
	case kind == "iam":
		return aws(fields)
	case kind == "bearer":
		return bearer(fields.Get("token").Text(), headerPrefix(fields.Get("prefix").Text()))
	case kind == "apikey" && fields.Get("addTo").Word() == "cookie":
		a := apiKey("Cookie", fields.Get("value").Text(), false)
		a.Carrier.Prefix = fields.Get("key").Text() + "="
		return a
	case kind == "apikey":
		return apiKey(fields.Get("key").Text(), fields.Get("value").Text(), fields.Get("addTo").Word() == "queryparams")
	case kind != "oauth2":
		return &tree.Auth{Kind: kind}
	}
	a := oauth2Auth(fields, fields.Get("credentialsInBody").IsTrue(), fields.Get("tokenPrefix").Text())
	a.Settings["grant"] = fields.Get("grantType").Text()
	a.Settings["authorize_url"] = fields.Get("authorizationUrl").Text()
	if origin := fields.Get("origin").Text(); origin != "" {
		a.Params = append(a.Params, tree.Param{Setting: "token_headers", Name: "Origin", Value: origin})
	}
	// The system's browser returns to Insomnia's own callback, whatever the field still says.
	if !fields.Get("useDefaultBrowser").IsTrue() {
		a.Settings["redirect_uri"] = fields.Get("redirectUrl").Text()
	}
	return a
}
