package handover

import (
	"cmp"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// unwrap takes off the object that Postman's API puts around a collection or an environment.
func unwrap(document value, key string) value {
	if inner := document.get(key); inner.isObject() {
		return inner
	}
	return document
}

func isPostman(document value) bool {
	info := document.get("info")
	return info.isObject() && document.get("item").exists() || strings.Contains(info.get("schema").word(), "postman.com/json/collection/v2")
}

// isPostmanV1 also knows the backup of a whole workspace, which holds v1 collections.
func isPostmanV1(document value) bool {
	return document.get("requests").exists() && (document.get("order").exists() || document.get("name").exists()) ||
		document.get("collections").exists() && document.get("version").text() == "1"
}

func isPostmanEnvironment(document value) bool {
	return document.get("values").exists() && (document.get("name").exists() || document.get("_postman_variable_scope").exists())
}

func readPostman(path string, document value, environmentPath string) (Bundle, error) {
	e := &environment{advice: "; give the environment file that sets it"}
	var skipped []Skip
	if environmentPath != "" {
		data, err := readBytes(environmentPath)
		if err != nil {
			return Bundle{}, err
		}
		if e, err = postmanEnvironment(environmentPath, decodeText(data)); err != nil {
			return Bundle{}, err
		}
		skipped = noteEncoding(environmentPath, data)
	}
	root := postmanNode(document)
	root.name = cmp.Or(document.get("info").get("name").text(), "Postman")
	bundle, err := gather(path, "Postman collection", []*collection{{root, []*environment{e}}})
	bundle.TakesEnvironment, bundle.Skipped = true, append(skipped, bundle.Skipped...)
	return bundle, err
}

func postmanEnvironment(path, text string) (*environment, error) {
	var document value
	if syntaxOf(text) == inJSON {
		var err error
		if document, err = parseJSON(path, text); err != nil {
			return nil, err
		}
	}
	values := unwrap(document, "environment").get("values")
	if !values.exists() {
		return nil, flows.Invalid.New(path+" is not a Postman environment", "export one from Environments in Postman")
	}
	return &environment{over: postmanVariables(values)}, nil
}

func postmanVariables(list value) layer {
	variables := map[string]variable{}
	for _, item := range list.items() {
		if name := strings.TrimSpace(cmp.Or(item.get("key").text(), item.get("id").text())); !item.isOff() {
			variables[name] = variable{item.get("value").text(), item.get("type").word() == "secret" || item.get("secret").isTrue()}
		}
	}
	if len(variables) == 0 {
		return nil
	}
	return func(name string) (variable, bool) {
		v, ok := variables[name]
		return v, ok
	}
}

func postmanNode(item value) *node {
	n := &node{name: item.get("name").text(), auth: postmanAuth(item.get("auth")), variables: postmanVariables(item.get("variable"))}
	if request := item.get("request"); request.exists() {
		n.isRequest, n.url = true, cmp.Or(request.text(), postmanURL(request.get("url")))
		n.auth = cmp.Or(postmanAuth(request.get("auth")), n.auth)
	}
	for _, child := range item.get("item").items() {
		n.adopt(postmanNode(child))
	}
	return n
}

// postmanURL reads a URL that is text, or an object with the text or only its parts.
func postmanURL(u value) string {
	if raw := cmp.Or(u.text(), u.get("raw").text()); raw != "" {
		return raw
	}
	address := strings.Join(u.get("host").texts(), ".")
	if address == "" {
		return ""
	}
	if protocol := u.get("protocol").text(); protocol != "" {
		address = protocol + "://" + address
	}
	if port := u.get("port").text(); port != "" {
		address += ":" + port
	}
	return address + "/" + strings.Join(u.get("path").texts(), "/")
}

// postmanAuth reads the fields as v2.0 has them, in an object, or as v2.1 does, in an array.
func postmanAuth(v value) *auth {
	kind := v.get("type").word()
	switch kind {
	case "", "inherit":
		return nil
	case "noauth":
		return &auth{}
	case "oauth1":
		return oauth1Auth(v.get(kind).asObject(), "token")
	case "oauth2":
		return postmanOAuth2(v.get(kind).asObject())
	}
	return &auth{kind: kind}
}

func postmanOAuth2(fields value) *auth {
	a := oauth2Auth(fields, fields.get("client_authentication").word() == "body", fields.get("headerPrefix"))
	a.settings["grant"] = fields.get("grant_type").text()
	a.settings["authorize_url"] = fields.get("authUrl").text()
	// "Authorize using browser" goes through Postman's own callback, whatever the field still says.
	if !fields.get("useBrowser").isTrue() {
		a.settings["redirect_uri"] = cmp.Or(fields.get("redirect_uri").text(), fields.get("callBackUrl").text())
	}
	a.params = append(a.params, postmanParams(fields.get("authRequestParams"), "authorize_params")...)
	a.params = append(a.params, postmanParams(fields.get("tokenRequestParams"), "token_params")...)
	if fields.get("addTokenTo").word() == "queryparams" {
		a.remarks = append(a.remarks, "Postman put the token in the URL, and TokenTray sends it in the Authorization header")
	}
	refreshURL := fields.get("refreshTokenUrl").text()
	if refreshURL != "" && refreshURL != a.settings["token_url"] || len(postmanParams(fields.get("refreshRequestParams"), "")) > 0 {
		a.remarks = append(a.remarks, "its own refresh URL or parameters are left out: TokenTray renews as it logs in, at token_url")
	}
	return a
}

func postmanParams(list value, setting string) []param {
	var params []param
	for _, item := range list.items() {
		sendAs := item.get("send_as").word()
		p := param{setting, item.get("key").text(), item.get("value").text(), sendAs == "request_header"}
		if setting == "token_params" && sendAs == "request_url" {
			p.setting = "token_url"
		}
		if !item.isOff() && p.name != "" {
			params = append(params, p)
		}
	}
	return params
}
