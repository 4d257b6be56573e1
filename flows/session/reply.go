package session

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
)

// headerPrefix starts a token_path that names a header of the reply.
const headerPrefix = "header:"

// usualPaths are tried when token_path is empty.
var usualPaths = []string{
	"access_token", "accessToken", "token", "jwt", "auth_token", "authToken",
	"data.access_token", "data.accessToken", "data.token",
}

func newReader(s flows.Settings) bearer.Reader {
	r, path := bearer.NewReader(s), s["token_path"]
	if path == "" {
		r.Token, path = usualPaths, "data.token"
		r.RefreshToken, r.ExpiresIn = append(r.RefreshToken, "data.refresh_token"), append(r.ExpiresIn, "data.expires_in")
	}
	r.RefreshToken = append(r.RefreshToken, bearer.Beside(path, "refreshToken")...)
	r.ExpiresIn = append(r.ExpiresIn, bearer.Beside(path, "expiresIn")...)
	return r
}

// fields returns the reply's own, and among them the headers that the reader's paths name.
func (f flow) fields(reply flows.Reply) flows.Object {
	fields := bearer.Fields(reply)
	if token := bareToken(reply); token != "" && f.settings["token_path"] == "" {
		fields = bearer.FormFields(map[string][]string{"token": {token}})
	}
	if fields == nil {
		fields = flows.Object{}
	}
	for _, path := range append(f.reader.Paths(), f.reader.API) {
		if name, ok := strings.CutPrefix(path, headerPrefix); ok {
			delete(fields, path)
			if value := headerValue(reply.Header, flows.Trim(name)); value != "" {
				fields[path], _ = json.Marshal(value) // a string always encodes
			}
		}
	}
	return fields
}

// bareToken returns a body that is a JWT and nothing else, with or without JSON's quotes.
func bareToken(reply flows.Reply) string {
	if token := strings.Trim(reply.Text(), `"`); !strings.ContainsAny(token, ` "=&`) && flows.UnverifiedClaims(token) != nil {
		return token
	}
	return ""
}

// headerValue leaves out what is not the token: the scheme of an Authorization, a cookie's attributes.
func headerValue(header http.Header, name string) string {
	if !strings.EqualFold(name, "Set-Cookie") {
		return strings.TrimPrefix(header.Get(name), "Bearer ")
	}
	cookies := slices.Clone(header.Values(name))
	for i, cookie := range cookies {
		cookies[i], _, _ = strings.Cut(cookie, ";")
	}
	return strings.Join(cookies, "; ")
}

// misdirected returns the failure of a request that the server did not take for a login at all.
func misdirected(reply flows.Reply, urlKey string) *flows.Error {
	next, ok := map[int]string{
		http.StatusNotFound:             "check " + urlKey,
		http.StatusMethodNotAllowed:     "check " + urlKey + " and login_method",
		http.StatusUnsupportedMediaType: "try the other login_format",
	}[reply.Status]
	if !ok {
		return nil
	}
	return flows.Failed.New(reply.Host+" answered "+reply.StatusLine(), next)
}

// loginFailure explains a reply to the login that has no token. These APIs report a wrong password in
// every way, also with status 200, so in doubt it is not sent again.
func (f flow) loginFailure(reply flows.Reply, fields flows.Object) *flows.Error {
	if err := misdirected(reply, "login_url"); err != nil {
		return err.Saying(reply.Complaint())
	}
	var err *flows.Error
	switch complaint := fields.Complaint(); {
	case reply.IsPage():
		err = flows.Failed.New(reply.Host+" answered "+reply.StatusLine()+" with a web page", "check login_url and the credentials").
			Saying(reply.Complaint())
	case !reply.OK():
		err = flows.LoginNeeded.New(reply.Host+" refused the login", "check the credentials and login_body, then log in again").Saying(reply.Complaint())
	case bearer.IsProse(reply):
		err = bearer.NoToken(reply, fields)
		err.Kind = flows.Failed
		err.Next = "check the credentials and login_body"
	default:
		err = bearer.NoToken(reply, fields)
		err.Kind, err.Next = flows.Failed, "check the credentials, and that token_path says where the token is"
		if complaint != "" {
			err.Said = complaint + "; " + err.Said
		}
	}
	if f.sendsPassword {
		return err.Refusing(flows.RefusedPassword)
	}
	if err.Kind == flows.LoginNeeded {
		return err.Refusing(flows.RefusedClient)
	}
	return err
}

// refreshFailure ends no login: these APIs have no agreed word for a dead token. The login is
// repeated once the old token has expired.
func refreshFailure(reply flows.Reply, fields flows.Object) *flows.Error {
	if reply.OK() {
		return bearer.NoToken(reply, fields)
	}
	err := misdirected(reply, "refresh_url")
	if err == nil {
		err = flows.Failed.New(reply.Host+" answered "+reply.StatusLine()+" to the refresh", "check refresh_body, or log in again")
	}
	return err.Saying(reply.Complaint())
}
