package handover

import (
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

// oauth1Auth reads the fields that Postman and Insomnia name alike, but for the token. Neither has
// the three URLs of a login: they sign with an issued token, or with none.
func oauth1Auth(fields value, tokenKey string) *auth {
	a := &auth{kind: "oauth1", settings: flows.Settings{
		"client_id":        fields.get("consumerKey").text(),
		"client_secret":    fields.get("consumerSecret").text(),
		"private_key":      fields.get("privateKey").text(),
		"signature_method": fields.get("signatureMethod").text(),
		"token":            fields.get(tokenKey).text(),
		"token_secret":     fields.get("tokenSecret").text(),
		"realm":            fields.get("realm").text(),
	}}
	if fields.get("includeBodyHash").isTrue() {
		a.remarks = append(a.remarks, "it signed a hash of the body, which TokenTray does not")
	}
	return a
}

// oauth2Auth reads the fields that Postman and Insomnia name alike. Access and refresh tokens are not
// among them: two programs must not share a login.
func oauth2Auth(fields value, secretInBody bool, tokenPrefix value) *auth {
	clientAuth := oauth2.BasicRaw // both leave out the form-encoding, so this is what the server accepted
	if secretInBody {
		clientAuth = oauth2.Post
	}
	a := &auth{kind: "oauth2", params: targetParams(fields), settings: flows.Settings{
		"client_id":     fields.get("clientId").text(),
		"client_secret": fields.get("clientSecret").text(),
		"client_auth":   string(clientAuth),
		"token_url":     fields.get("accessTokenUrl").text(),
		"scope":         fields.get("scope").text(),
		"username":      fields.get("username").text(),
		"password":      fields.get("password").text(),
	}}
	if prefix := tokenPrefix.word(); prefix != "" && prefix != "bearer" {
		a.remarks = append(a.remarks, "it had its own word before the token, and TokenTray sends Bearer")
	}
	return a
}
