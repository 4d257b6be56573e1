// Package session logs in to an API that has a login call of its own: the user describes the request,
// and says where its reply has the token.
package session

import (
	"net/http"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
)

const (
	jsonFormat = "json"
	formFormat = "form"
)

// Provider is any API that trades a password or a key for a token.
func Provider() flows.Provider {
	marks := []string{"{username}", "{password}", "{client_id}", "{client_secret}", "{basic}"}
	return flows.Provider{
		Name: "session", Title: "API with its own login", Summary: "Sends a password or key to a login call, and keeps the token.",
		Keywords: "session sign in custom json",
		New:      open,
		Fields: flows.Fields([]flows.Field{
			{Key: "login_url", Label: "Login URL", Type: flows.URL, Required: true, Binds: true, Help: "The call that answers with a token."},
			{Key: "username", Label: "User name", Type: flows.Text, Binds: true, Help: "Fills in {username}."},
			{Key: "password", Label: "Password", Type: flows.Password, Help: "Fills in {password}. Never tried again once it is refused."},
			{
				Key: "login_body", Label: "Login body", Type: flows.Template, Marks: marks,
				Help: `Such as {"email": "{username}", "password": "{password}"}. If empty, the values that you entered are sent under their keys.`,
			},
			{
				Key: "token_path", Label: "Token path", Type: flows.Text,
				Help: "Where the reply has the token, such as data.session.id or header:X-Auth-Token. If empty, the usual names are tried.",
			},
		}, flows.Folded(flows.ClientGroup,
			flows.Field{Key: "client_id", Label: "Client ID", Type: flows.Text, Binds: true, Help: "Fills in {client_id}."},
			flows.Field{Key: "client_secret", Label: "Client secret or API key", Type: flows.Secret, Help: "Fills in {client_secret}."},
		), flows.Folded(flows.RequestGroup,
			flows.Field{
				Key: "login_method", Label: "Login method", Type: flows.Choice, Help: "A GET has no body, so the form goes in its query.",
				Choices: []string{http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodGet},
			},
			flows.Field{
				Key: "login_format", Label: "Body format", Type: flows.Choice, Help: "The content type, and how values are escaped.",
				Choices: []string{jsonFormat, formFormat}, Titles: map[string]string{jsonFormat: "JSON", formFormat: "Form"},
			},
			flows.Field{
				Key: "login_headers", Label: "Login headers", Type: flows.Headers, Marks: marks,
				Help: "As Name: value, filled in like the body. For HTTP Basic, write Authorization: Basic {basic}",
			},
			flows.Field{
				Key: "refresh_url", Label: "Refresh URL", Type: flows.URL, Binds: true,
				Help: "The call that takes the refresh token. Without one, the login is repeated.",
			},
			flows.Field{
				Key: "refresh_body", Label: "Refresh body", Type: flows.Template, Marks: []string{refreshMark, "{username}", "{client_id}", "{client_secret}"},
				Help: `Such as {"refreshToken": "{refresh_token}"}. If empty, the token is sent as "refresh_token".`,
			},
		), bearer.ReaderFields(), bearer.PlacementFields()),
	}
}
