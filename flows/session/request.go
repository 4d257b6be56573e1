package session

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

const xmlType = "application/xml"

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
	all := placeholder.Values{"basic": base64.StdEncoding.EncodeToString([]byte(s[user] + ":" + s[secret])), braceName: "{"}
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

func templateOf(s flows.Settings, key string) placeholder.Template {
	if key == "logout_url" {
		return placeholder.ParseAddress(s[key])
	}
	return placeholder.Parse(s[key])
}

func formatOf(s flows.Settings) string {
	if s["login_method"] == http.MethodGet {
		return formFormat
	}
	return s["login_format"]
}

// loginBody is the setting, or else a template for the values that no header sends.
func loginBody(s flows.Settings) string {
	var members []flows.Pair
	for _, key := range credentialKeys {
		if s[key] != "" && !uses(s, s["login_headers"], key) {
			members = append(members, flows.Pair{Name: key, Value: "{" + key + "}"})
		}
	}
	return cmp.Or(s["login_body"], templateFor(formatOf(s), members...))
}

// templateFor writes a form or a JSON object. The values are placeholders, or are escaped already.
func templateFor(format string, members ...flows.Pair) string {
	var parts []string
	for _, m := range members {
		if format == formFormat {
			parts = append(parts, url.QueryEscape(m.Name)+"="+m.Value)
		} else {
			parts = append(parts, `"`+m.Name+`":"`+m.Value+`"`)
		}
	}
	if format == formFormat || len(parts) == 0 {
		return strings.Join(parts, "&")
	}
	return "{" + strings.Join(parts, ",") + "}"
}

func vetTemplates(s flows.Settings) error {
	if formatOf(s) == xmlFormat && s["login_body"] == "" && loginBody(s) != "" {
		return flows.BadSetting("login_body", "is missing, and XML has no usual names", "write it like "+xmlExample)
	}
	for _, key := range slices.Concat(loginKeys, laterKeys) {
		for _, name := range templateOf(s, key).Received() {
			isFromPage := slices.Contains(loginKeys, key) || isField(name)
			if isFromPage && s["prepare_url"] == "" {
				return flows.BadSetting("prepare_url", "is missing, and "+key+" takes {"+name+"} from there",
					"set it to the page that has that value")
			}
		}
	}
	return cmp.Or(vetBody("login_body", s["login_body"], formatOf(s)), vetBody("refresh_body", s["refresh_body"], formatOf(s)))
}

const xmlExample = `<login user="{username}" password="{password}"/>`

// vetBody makes sure that no value can change the shape of a body. In JSON that holds only for a
// mark inside a string, and one that is outside makes the template invalid as it stands. XML is much the same.
func vetBody(key, template, format string) error {
	switch isJSON := json.Valid([]byte(template)); {
	case template == "":
	case format == xmlFormat:
		_, malformed := xmlFields(template)
		if malformed != nil || strings.Contains(template, "<!") {
			return flows.BadSetting(key, "is not plain XML", "write it like "+xmlExample+", without CDATA, comments or a DOCTYPE")
		}
	case format == jsonFormat && !isJSON && strings.HasPrefix(template, "<"):
		return flows.BadSetting(key, "is not JSON", "for XML, set login_format=xml")
	case format == jsonFormat && !isJSON:
		return flows.BadSetting(key, "is not JSON",
			`put each mark inside quotes, as in {"user": "{username}"}; for a form, set login_format=form`)
	case format == formFormat && isJSON:
		return flows.BadSetting(key, "is JSON, but is to be sent as a form",
			"write it like user={username}&pass={password}, or set login_format=json and login_method=POST")
	case format == formFormat && strings.ContainsAny(template, "\r\n#"):
		return flows.BadSetting(key, "has a line break or a # in a form",
			"write it on one line, like user={username}&pass={password}, with %23 for a #")
	}
	return nil
}

// request fills in the body, and puts the headers of the setting headersKey over those that the format calls for.
func request(s flows.Settings, method, address, template, headersKey string, more placeholder.Values) (flows.Request, error) {
	all := values(s)
	maps.Copy(all, more)
	headers, err := bearer.FillHeaders(s, headersKey, all)
	if err != nil {
		return flows.Request{}, err
	}
	req := flows.Get(address)
	req.Method = method
	contentType, fill := flows.JSONType, placeholder.Template.JSON
	switch formatOf(s) {
	case formFormat:
		contentType, fill = flows.FormType, placeholder.Template.Form
	case xmlFormat:
		contentType, fill = xmlType, placeholder.Template.XML
		req = req.With(flows.Pair{Name: "Accept", Value: xmlType})
	}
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
