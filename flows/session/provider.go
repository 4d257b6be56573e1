// Package session logs in to an API that has a login call of its own: the user describes the request,
// and says where its reply has the token. It also fills in a login form, and keeps cookies.
package session

import (
	"net/http"
	"slices"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/flows/internal/jws"
	"github.com/tokentray/tokentray/flows/internal/otp"
)

const (
	jsonFormat = "json"
	formFormat = "form"
	xmlFormat  = "xml"
)

// Provider is any API that trades a password or a key for a token or for cookies.
func Provider() flows.Provider {
	received := []string{"{reply:PATH}", "{header:NAME}", "{cookie:NAME}", "{field:NAME}"}
	marks := slices.Concat([]string{"{username}", "{password}", "{client_id}", "{client_secret}", "{basic}"}, received)
	marks = append(marks, otp.Mark, "{jwt}")
	refreshMarks := slices.Concat([]string{refreshMark, "{token}", "{username}", "{client_id}", "{client_secret}", "{basic}"}, received)
	p := flows.Provider{
		Name: "session", Title: "API with its own login", Summary: "Sends a password or key, and keeps the token or the cookies.",
		Keywords: "session sign in custom json xml form cookie csrf django",
		New:      open,
		Fields: flows.Fields([]flows.Field{
			{
				Key: "login_url", Label: "Login URL", Type: flows.URL, Required: true, Binds: true,
				Help: "The call that answers with a token, or the page with the login form.",
			},
			{
				Key: "username", Label: "User name", Type: flows.Text, Binds: true, Help: "Or the email address that you log in with. It fills in {username}.",
			},
			{
				Key: "password", Label: "Password", Type: flows.Password, Help: "Never tried again once it is refused. It fills in {password}.",
			},
		}, flows.Folded(flows.LoginGroup,
			flows.Field{
				Key: "login_body", Label: "Login body", Type: flows.Template, Marks: marks,
				Help: `Such as {"email": "{username}", "password": "{password}"}. If empty, the values that you entered are sent under their keys.`,
			},
			flows.Field{
				Key: "token_path", Label: "Token path", Type: flows.Text,
				Help: "Where the reply has the token, such as data.session.id, header:X-Auth-Token or . for all of it. If empty, it is looked for.",
			},
			flows.Field{
				Key: "cookies", Label: "Keep cookies", Type: flows.Switch,
				Help: "Sends the cookies of the login with every request. No token is needed then.",
			},
			flows.Field{
				Key: "prepare_url", Label: "Login page", Type: flows.URL,
				Help: "Fetched before each login, for its cookies and values. Without a login body, its form is filled in.",
			},
			otp.Field(),
			flows.Field{
				Key: "logout_url", Label: "Logout URL", Type: flows.URL, Marks: append([]string{"{token}"}, received...),
				Help: "Ends the session when you log out, and when a new login replaces it.",
			},
			flows.Field{
				Key: "logout_method", Label: "Logout method", Type: flows.Choice, Help: "The logout is sent like an API request, with no body.",
				Choices: []string{http.MethodPost, http.MethodDelete, http.MethodGet, http.MethodPut},
			},
		), flows.Folded(flows.ClientGroup,
			flows.Field{Key: "client_id", Label: "Client ID", Type: flows.Text, Binds: true, Help: "Fills in {client_id}."},
			flows.Field{Key: "client_secret", Label: "Client secret or API key", Type: flows.Secret, Help: "Fills in {client_secret}."},
		), flows.Folded(flows.RequestGroup,
			flows.Field{
				Key: "login_method", Label: "Login method", Type: flows.Choice, Help: "A GET has no body, so the form goes in its query.",
				Choices: []string{http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodGet},
			},
			flows.Field{
				Key: "login_format", Label: "Body format", Type: flows.Choice, Help: "The content type, and how values are escaped.",
				Choices: []string{jsonFormat, formFormat, xmlFormat},
				Titles:  map[string]string{jsonFormat: "JSON", formFormat: "Form", xmlFormat: "XML"},
			},
			flows.Field{
				Key: "login_headers", Label: "Login headers", Type: flows.Headers, Marks: append([]string{refreshMark}, marks...),
				Help: "As Name: value, filled in like the body. For HTTP Basic, write Authorization: Basic {basic}",
			},
			flows.Field{
				Key: "refresh_url", Label: "Refresh URL", Type: flows.URL, Binds: true,
				Help: "The call that takes the refresh token. Without one, the login is repeated.",
			},
			flows.Field{
				Key: "refresh_body", Label: "Refresh body", Type: flows.Template, Marks: refreshMarks,
				Help: `Such as {"refreshToken": "{refresh_token}"}. If empty, the token is sent as "refresh_token".`,
			},
			flows.Field{
				Key: "refresh_headers", Label: "Refresh headers", Type: flows.Headers, Marks: refreshMarks,
				Help: "Such as Authorization: Bearer {refresh_token}. If empty, the login headers that have no password are sent.",
			},
		), jwtFields(), bearer.ReaderFields(), bearer.PlacementFields()),
	}
	for i, f := range p.Fields {
		if slices.Contains(apiKeys, f.Key) {
			p.Fields[i].Marks = slices.Concat(f.Marks, received)
		}
	}
	return p
}

// jwtFields are folded away, where they need to say what they are for.
func jwtFields() []flows.Field {
	fields := flows.Folded(flows.SigningGroup, jws.IssuerFields()...)
	for i := range fields {
		fields[i].Help = "For {jwt} in the login. " + fields[i].Help
	}
	return fields
}
