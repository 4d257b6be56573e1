package formats

import (
	"cmp"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

// oauth1Auth reads the fields that the programs name alike, but for the token. The three URLs of a
// login are not among them: the programs sign with an issued token, or with none.
func oauth1Auth(fields source.Value, tokenKey string, inQuery bool) *tree.Auth {
	a := &tree.Auth{Kind: "oauth1", Settings: flows.Settings{
		"client_id":        fields.Get("consumerKey").Text(),
		"client_secret":    fields.Get("consumerSecret").Text(),
		"private_key":      fields.Get("privateKey").Text(),
		"signature_method": fields.Get("signatureMethod").Text(),
		"token":            fields.Get(tokenKey).Text(),
		"token_secret":     fields.Get("tokenSecret").Text(),
		"realm":            fields.Get("realm").Text(),
	}}
	if fields.Get("includeBodyHash").IsTrue() {
		a.Settings["body_hash"] = "true"
	}
	if fields.Get("addEmptyParamsToSign").IsTrue() && a.Settings["token"] == "" {
		a.Settings["send_empty_token"] = "true"
	}
	if inQuery {
		a.Settings["placement"] = "query"
	}
	return a
}

// oauth2Auth reads the fields that the programs name alike. Access and refresh tokens are not among
// them: two programs must not share a login.
func oauth2Auth(fields source.Value, secretInBody bool, tokenPrefix string) *tree.Auth {
	clientAuth := oauth2.BasicRaw // they leave out the form-encoding, so this is what the server accepted
	if secretInBody {
		clientAuth = oauth2.Post
	}
	return &tree.Auth{Kind: "oauth2", Params: targetParams(fields),
		Settings: bearer("", headerPrefix(tokenPrefix)).Carrier.Placement().With(flows.Settings{
			"client_id":     fields.Get("clientId").Text(),
			"client_secret": fields.Get("clientSecret").Text(),
			"client_auth":   string(clientAuth),
			"token_url":     fields.Get("accessTokenUrl").Text(),
			"scope":         fields.Get("scope").Text(),
			"username":      fields.Get("username").Text(),
			"password":      fields.Get("password").Text(),
		})}
}

// headerPrefix reads a field in which nothing means Bearer, and Insomnia's NO_PREFIX means nothing.
func headerPrefix(written string) string {
	return strings.TrimPrefix(cmp.Or(strings.TrimSpace(written), "Bearer"), "NO_PREFIX")
}

// listedParams reads the extra parameters of one step of a login. The member placeKey says where each is sent.
func listedParams(list source.Value, setting, placeKey string) []tree.Param {
	var params []tree.Param
	for _, item := range list.Items() {
		p := tree.Param{Setting: setting, Name: cmp.Or(item.Get("key").Text(), item.Get("name").Text()), Value: item.Get("value").Text()}
		switch place := item.Get(placeKey).Word(); {
		case strings.Contains(place, "header"):
			p.Setting = strings.Replace(setting, "params", "headers", 1)
		case setting == "token_params" && (place == "request_url" || strings.HasPrefix(place, "query")):
			p.Setting = "token_url"
		}
		if !item.IsOff() && p.Name != "" {
			params = append(params, p)
		}
	}
	return params
}

// targetParams are audience or resource, which the programs send at each step of a login.
func targetParams(fields source.Value) []tree.Param {
	var params []tree.Param
	for _, name := range []string{"audience", "resource"} {
		for _, text := range fields.Get(name).Texts() {
			params = append(params, tree.Param{Setting: "authorize_params", Name: name, Value: text},
				tree.Param{Setting: "token_params", Name: name, Value: text})
		}
	}
	return params
}
