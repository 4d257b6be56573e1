package formats

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/body"
	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
)

// unwrap takes off the object that Postman's API puts around a collection or an environment.
func unwrap(document source.Value, key string) source.Value {
	if inner := document.Get(key); inner.IsObject() {
		return inner
	}
	return document
}

func isPostman(document source.Value) bool {
	info := document.Get("info")
	return info.IsObject() && document.Get("item").Exists() || strings.Contains(info.Get("schema").Word(), "postman.com/json/collection/v2")
}

// isPostmanV1 also knows the backup of a whole workspace, which holds v1 collections.
func isPostmanV1(document source.Value) bool {
	return document.Get("requests").Exists() && (document.Get("order").Exists() || document.Get("name").Exists()) ||
		document.Get("collections").Exists() && document.Get("version").Text() == "1"
}

func isPostmanEnvironment(document source.Value) bool {
	return document.Get("values").Exists() && (document.Get("name").Exists() || document.Get("_postman_variable_scope").Exists())
}

func readPostman(document source.Value, environmentPath string) (tree.File, error) {
	e := &tree.Environment{}
	var changed []tree.Note
	if environmentPath != "" {
		data, err := source.ReadFile(environmentPath)
		if err != nil {
			return tree.File{}, err
		}
		if e, err = postmanEnvironment(environmentPath, source.Decode(data)); err != nil {
			return tree.File{}, err
		}
		changed = NoteEncoding(environmentPath, data)
	}
	root := postmanNode(document)
	root.Name = cmp.Or(document.Get("info").Get("name").Text(), "Postman")
	collections := []*tree.Collection{{Root: root, Environments: []*tree.Environment{e}}}
	return tree.File{Format: "Postman collection", Collections: collections, TakesEnvironment: true, Changed: changed}, nil
}

func postmanEnvironment(path, text string) (*tree.Environment, error) {
	var document source.Value
	if syntaxOf(text) == inJSON {
		var err error
		if document, err = source.ParseJSON(path, text); err != nil {
			return nil, err
		}
	}
	document = unwrap(document, "environment")
	values := document.Get("values")
	if !values.Exists() {
		return nil, flows.Invalid.New(path+" is not a Postman environment", "export one from Environments in Postman")
	}
	return &tree.Environment{Name: tree.Shorten(document.Get("name").Text(), longestEnvironment), Over: listedVariables(values)}, nil
}

func postmanNode(item source.Value) *tree.Node {
	n := &tree.Node{Name: item.Get("name").Text(), Auth: postmanAuth(item.Get("auth")), Variables: listedVariables(item.Get("variable"))}
	if r := item.Get("request"); r.Exists() {
		n.Request, n.Headers, n.Auth = postmanRequest(r), pairs(r.Get("header")), cmp.Or(postmanAuth(r.Get("auth")), n.Auth)
		saved := item.Get("response").At("0")
		n.Request.Example = tree.Reply{Headers: pairs(saved.Get("header")), Body: saved.Get("body").Text()}
	}
	for _, event := range item.Get("event").Items() {
		switch code := strings.Join(event.Get("script").Get("exec").Texts(), "\n"); {
		case event.IsOff():
		case event.Get("listen").Word() == "test":
			n.After = code
		default:
			n.Before = code
		}
	}
	for _, child := range item.Get("item").Items() {
		n.Adopt(postmanNode(child))
	}
	return n
}

func postmanRequest(r source.Value) *tree.Request {
	req := &tree.Request{Method: method(r.Get("method")),
		URL: withPathVariables(cmp.Or(r.Text(), postmanURL(r.Get("url"))), r.Get("url").Get("variable"))}
	switch content := r.Get("body"); content.Get("mode").Word() {
	case "urlencoded":
		req.Form, req.Text = pairs(content.Get("urlencoded")), content.Get("urlencoded").Text()
	case "formdata":
		req.Form, req.Multipart = pairs(content.Get("formdata")), true
	case "graphql":
		req.Text = graphQL(content.Get("graphql"))
	default:
		req.Text = content.Get("raw").Text()
	}
	return req
}

// graphQL returns the JSON that a query and its variables are sent as.
func graphQL(content source.Value) string {
	query, _ := json.Marshal(content.Get("query").Text()) // a string always encodes
	return `{"query":` + string(query) + `,"variables":` + cmp.Or(strings.TrimSpace(content.Get("variables").Text()), "{}") + "}"
}

// withPathVariables fills in the steps of a path that are written as :name.
func withPathVariables(address string, variables source.Value) string {
	if !strings.Contains(address, "/:") {
		return address
	}
	find, steps := tree.Scope{}.With(listedVariables(variables)).Find, strings.Split(address, "/")
	for i, step := range steps {
		const longest = 200
		if name, ok := strings.CutPrefix(step, ":"); ok && !strings.Contains(name, "?") {
			if steps[i] = find(name).Text; steps[i] == "" || len(steps[i]) > longest || tree.IsPlaceholder(steps[i]) {
				steps[i] = blank.Variable(name)
			}
		}
	}
	return strings.Join(steps, "/")
}

// postmanURL reads a URL that is text, or an object with the text or only its parts.
func postmanURL(u source.Value) string {
	if raw := cmp.Or(u.Text(), u.Get("raw").Text()); raw != "" {
		return raw
	}
	address := strings.Join(u.Get("host").Texts(), ".")
	if address == "" {
		return ""
	}
	if protocol := u.Get("protocol").Text(); protocol != "" {
		address = protocol + "://" + address
	}
	if port := u.Get("port").Text(); port != "" {
		address += ":" + port
	}
	return tree.WithQuery(address+"/"+strings.Join(u.Get("path").Texts(), "/"), pairs(u.Get("query")))
}

// postmanAuth reads the fields as v2.0 has them, in an object, or as v2.1 does, in an array.
func postmanAuth(v source.Value) *tree.Auth {
	kind := v.Get("type").Word()
	switch fields := v.Get(kind).AsObject(); kind {
	case "", "inherit":
		return nil
	case "noauth":
		return &tree.Auth{}
	case "basic", "digest":
		return basic(kind, fields)
	case "awsv4":
		return aws(fields)
	case "jwt":
		return postmanJWT(fields)
	case "bearer":
		return bearer(fields.Get("token").Text(), "Bearer")
	case "apikey":
		return apiKey(cmp.Or(fields.Get("key").Text(), "X-Api-Key"), fields.Get("value").Text(), fields.Get("in").Word() == "query")
	case "oauth1":
		return oauth1Auth(fields, "token", fields.Get("addParamsToHeader").IsFalse())
	case "oauth2":
		return postmanOAuth2(fields)
	}
	return &tree.Auth{Kind: kind}
}

// postmanJWT leaves out the claims that are new with each token.
func postmanJWT(fields source.Value) *tree.Auth {
	sent := bearer("", headerPrefix(fields.Get("headerPrefix").Text())).Carrier
	if strings.HasPrefix(fields.Get("addTokenTo").Word(), "query") {
		sent = tree.Carrier{Query: cmp.Or(fields.Get("queryParamKey").Text(), "token")}
	}
	algorithm := cmp.Or(fields.Get("algorithm").Text(), "HS256")
	a := &tree.Auth{Kind: "jwt", Settings: sent.Placement().With(flows.Settings{
		"algorithm":      algorithm,
		"signing_secret": cmp.Or(fields.Get("secret").Text(), tree.Wanted),
		"private_key":    cmp.Or(fields.Get("privateKey").Text(), tree.Wanted),
	})}
	if fields.Get("isSecretBase64Encoded").IsTrue() {
		a.Settings["secret_encoding"] = "base64"
	}
	header, _ := body.Parse(fields.Get("header").Text()) // without one, there is no key ID
	for _, f := range header.Fields {
		if f.Path == "kid" {
			a.Settings["key_id"] = f.Value
		}
	}
	claims, isJSON := body.Parse(fields.Get("payload").Text())
	if !isJSON || !claims.IsFlat() {
		a.Remarks = append(a.Remarks, "only the claims that are plain values are taken; add the others to jwt_claims")
	}
	for _, f := range claims.Fields {
		if f.Path == f.Name && !slices.Contains([]string{"iat", "exp", "nbf", "jti"}, f.Name) {
			a.Params = append(a.Params, tree.Param{Setting: "jwt_claims", Name: f.Name, Value: f.Value})
		}
	}
	return a
}

func postmanOAuth2(fields source.Value) *tree.Auth {
	prefix, inQuery := fields.Get("headerPrefix").Text(), fields.Get("addTokenTo").Word() == "queryparams"
	// Without a server or a client it only says how to send a token that comes from elsewhere.
	if fields.Get("accessTokenUrl").Text()+fields.Get("authUrl").Text()+fields.Get("clientId").Text() == "" {
		if inQuery {
			return apiKey("access_token", fields.Get("accessToken").Text(), true)
		}
		return bearer(fields.Get("accessToken").Text(), headerPrefix(prefix))
	}
	a := oauth2Auth(fields, fields.Get("client_authentication").Word() == "body", prefix)
	a.Settings["grant"] = fields.Get("grant_type").Text()
	a.Settings["authorize_url"] = fields.Get("authUrl").Text()
	// "Authorize using browser" goes through Postman's own callback, whatever the field still says.
	if !fields.Get("useBrowser").IsTrue() {
		a.Settings["redirect_uri"] = cmp.Or(fields.Get("redirect_uri").Text(), fields.Get("callBackUrl").Text())
	}
	a.Params = append(a.Params, listedParams(fields.Get("authRequestParams"), "authorize_params", "send_as")...)
	a.Params = append(a.Params, listedParams(fields.Get("tokenRequestParams"), "token_params", "send_as")...)
	if inQuery {
		a.SendTokenInQuery("")
	}
	a.NoteOwnRefresh(fields.Get("refreshTokenUrl").Text(), len(pairs(fields.Get("refreshRequestParams"))) > 0)
	return a
}
