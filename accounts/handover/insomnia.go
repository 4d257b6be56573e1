package handover

import (
	"cmp"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

func isInsomnia(document value) bool {
	return document.get("__export_format").exists() || document.get("_type").word() == "export" ||
		strings.Contains(document.get("type").word(), ".insomnia")
}

func readInsomnia(path string, document value) (Bundle, error) {
	const format = "Insomnia export"
	kind, version, _ := strings.Cut(document.get("type").word(), "/")
	switch isV5 := strings.HasPrefix(version+".", "5."); {
	case isV5 && strings.HasPrefix(kind, "environment."):
		return Bundle{}, flows.Invalid.New(path+" is an Insomnia environment, which has variables but no accounts", "export the collection instead")
	case isV5:
		return gather(path, format, []*collection{insomniaV5(document)})
	case strings.HasPrefix(document.get("__export_format").word()+".", "4."):
		collections, err := insomniaV4(path, document.get("resources").items())
		if err != nil {
			return Bundle{}, err
		}
		return gather(path, format, collections)
	}
	return Bundle{}, flows.Invalid.New(path+" is in an Insomnia format that TokenTray does not read", "export it again as Insomnia v4 or v5")
}

func insomniaV5(document value) *collection {
	root := &node{name: cmp.Or(document.get("name").text(), "Insomnia")}
	adoptV5(root, document.get("collection"))
	base := document.get("environments")
	return &collection{root, insomniaEnvironments(base, base.get("subEnvironments").items())}
}

func adoptV5(parent *node, items value) {
	for _, item := range items.items() {
		child := insomniaNode(item)
		adoptV5(child, item.get("children"))
		parent.adopt(child)
	}
}

// insomniaNode reads a folder or a request of either version, without its children.
func insomniaNode(item value) *node {
	return &node{
		name: item.get("name").text(), auth: insomniaAuth(item.get("authentication")), variables: insomniaVariables(item.get("environment")),
		isRequest: item.get("url").exists(), url: item.get("url").text(),
	}
}

// insomniaEnvironments returns each sub-environment, since an export does not say which one was in use.
func insomniaEnvironments(base value, subs []value) []*environment {
	const longestName = 30
	under := scope{}.with(insomniaVariables(base.get("data")))
	var environments []*environment
	for _, sub := range subs {
		name := cmp.Or(shorten(sub.get("name").text(), longestName), "Unnamed")
		environments = append(environments, &environment{
			name: name, under: under.with(insomniaVariables(sub.get("data"))), advice: " in the environment " + name,
		})
	}
	return append(environments, &environment{name: "Base", under: under, tentative: len(subs) > 0})
}

// insomniaVariables finds a name written as a, _.a.b, _['a-b'] or _.a[0].
func insomniaVariables(data value) layer {
	if !data.isObject() {
		return nil
	}
	return func(name string) (variable, bool) {
		v := data
		if strings.HasPrefix(name, "_.") || strings.HasPrefix(name, "_[") {
			name = name[1:]
		}
		for name != "" && v.exists() {
			var step string
			step, name = cutStep(name)
			if step == "__insomnia_vault" { // encrypted with a key that is not in the export
				return variable{}, false
			}
			v = v.at(step)
		}
		return variable{text: v.text()}, v.exists()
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

func insomniaAuth(fields value) *auth {
	kind := fields.get("type").word()
	switch {
	case kind == "":
		return nil
	case kind == "none":
		return &auth{}
	case fields.isOff():
		return &auth{disabled: true}
	case kind == "oauth1":
		return oauth1Auth(fields, "tokenKey")
	case kind != "oauth2":
		return &auth{kind: kind}
	}
	a := oauth2Auth(fields, fields.get("credentialsInBody").isTrue(), fields.get("tokenPrefix"))
	a.settings["grant"] = fields.get("grantType").text()
	a.settings["authorize_url"] = fields.get("authorizationUrl").text()
	// The system's browser returns to Insomnia's own callback, whatever the field still says.
	if !fields.get("useDefaultBrowser").isTrue() {
		a.settings["redirect_uri"] = fields.get("redirectUrl").text()
	}
	return a
}
