package session

import (
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

const refreshMark = "{refresh_token}"

// credentialKeys are the settings that fill in the marks of the same names.
var credentialKeys = []string{"username", "password", "client_id", "client_secret"}

// basicKeys are the two settings that {basic} stands for.
func basicKeys(s flows.Settings) (user, secret string) {
	if s["username"] == "" {
		return "client_id", "client_secret"
	}
	return "username", "password"
}

func values(s flows.Settings) placeholder.Values {
	user, secret := basicKeys(s)
	all := placeholder.Values{"basic": base64.StdEncoding.EncodeToString([]byte(s[user] + ":" + s[secret]))}
	for _, key := range credentialKeys {
		all[key] = s[key]
	}
	return all
}

// uses reports whether a template sends the setting key.
func uses(s flows.Settings, template, key string) bool {
	user, secret := basicKeys(s)
	parsed := placeholder.Parse(template)
	return parsed.Uses(key) || parsed.Uses("basic") && (key == user || key == secret)
}

func isForm(s flows.Settings) bool {
	return s["login_format"] == formFormat || s["login_method"] == http.MethodGet
}

// loginBody is the setting, or else a template for the values that no header sends.
func loginBody(s flows.Settings) string {
	if s["login_body"] != "" {
		return s["login_body"]
	}
	return templateFor(isForm(s), slices.DeleteFunc(slices.Clone(credentialKeys), func(key string) bool {
		return s[key] == "" || uses(s, s["login_headers"], key)
	})...)
}

// templateFor sends each of keys under its own name.
func templateFor(form bool, keys ...string) string {
	var members []string
	for _, key := range keys {
		if form {
			members = append(members, key+"={"+key+"}")
		} else {
			members = append(members, `"`+key+`":"{`+key+`}"`)
		}
	}
	if form || len(members) == 0 {
		return strings.Join(members, "&")
	}
	return "{" + strings.Join(members, ",") + "}"
}

// vetTemplate makes sure that no value can change the shape of a body. In JSON that holds only for a
// mark inside a string, and one that is outside makes the template invalid as it stands.
func vetTemplate(key, template string, form bool) error {
	switch {
	case template == "":
	case !form && !json.Valid([]byte(template)):
		return flows.BadSetting(key, "is not JSON", `put each mark inside quotes, as in {"user": "{username}"}; for a form, set login_format=form`)
	case form && json.Valid([]byte(template)):
		return flows.BadSetting(key, "is JSON, but is to be sent as a form", "write it like user={username}&pass={password}, or set login_format=json and login_method=POST")
	case form && strings.ContainsAny(template, "\r\n#"):
		return flows.BadSetting(key, "has a line break or a # in a form", "write it on one line, like user={username}&pass={password}, with %23 for a #")
	}
	return nil
}

// request fills in the body, and login_headers under the headers that the format calls for.
func request(s flows.Settings, method, address, template string, more placeholder.Values) (flows.Request, error) {
	all := values(s)
	maps.Copy(all, more)
	headers, err := bearer.FillHeaders(s, "login_headers", all)
	if err != nil {
		return flows.Request{}, err
	}
	contentType, fill := flows.JSONType, placeholder.Template.JSON
	if isForm(s) {
		contentType, fill = flows.FormType, placeholder.Template.Form
	}
	req := flows.Get(address)
	req.Method = method
	body := fill(placeholder.Parse(template), all)
	switch {
	case body == "":
	case method == http.MethodGet && strings.Contains(address, "?"):
		req.URL += "&" + body
	case method == http.MethodGet:
		req.URL += "?" + body
	default:
		req = req.With(flows.Pair{Name: "Content-Type", Value: contentType})
		req.Body = body
	}
	return req.With(headers...), nil
}
