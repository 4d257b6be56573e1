package paste

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// A draft is a request while its options are being read.
type draft struct {
	flows.Request
	data, query []string
	json, inURL bool
	login       *Login // nil if credentials are dropped
}

func (d *draft) apply(name, value string) error {
	if d.login != nil {
		switch name {
		case "proxy", "cert", "key", "cacert":
			d.login.Connection = append(d.login.Connection, name)
		case "user":
			d.login.User = value
		case "digest", "ntlm", "negotiate", "aws-sigv4":
			d.login.Scheme, d.login.Provider = name, value
		case "oauth2-bearer":
			name, value = "header", "Authorization: Bearer "+value
		case "form", "form-string":
			field, content, _ := strings.Cut(value, "=")
			if name == "form" && (strings.HasPrefix(content, "@") || strings.HasPrefix(content, "<") && !strings.HasSuffix(content, ">")) {
				return bodyInFile()
			}
			d.login.Multipart = true
			name, value = "data-urlencode", field+"="+strings.Trim(content, `"`) // Postman writes the quotes
		}
	}
	switch name {
	case "url":
		if d.URL == "" || flows.Origin(d.URL) == "" && flows.Origin(value) != "" { // else it belonged to an option we do not know
			d.URL = strings.TrimSpace(value)
		}
	case "request":
		d.Method = strings.ToUpper(value)
	case "head":
		d.Method = http.MethodHead
	case "get":
		d.inURL = true
	case "header":
		return d.addHeader(value)
	case "user-agent", "referer", "cookie":
		if name != "cookie" || strings.Contains(value, "=") { // else it names a cookie jar
			return d.addHeader(http.CanonicalHeaderKey(name) + ": " + value)
		}
	case "data-urlencode", "url-query":
		return d.addField(value, name == "url-query")
	case "data", "data-ascii", "data-binary", "data-raw", "json":
		if strings.HasPrefix(value, "@") && name != "data-raw" {
			return bodyInFile()
		}
		d.data, d.json = append(d.data, value), d.json || name == "json"
	case "form", "form-string", "upload-file":
		return refuse("uploads a file or a multipart form, which the request panel cannot do", "copy the headers, and add them to your command")
	}
	return nil
}

func bodyInFile() error {
	return refuse("reads its body from a file", "take that option out, and paste the body by itself")
}

// addField takes "name=content" or "content", and escapes the content.
func (d *draft) addField(field string, inQuery bool) error {
	name, content, named := strings.Cut(field, "=")
	if !named && strings.Contains(field, "@") {
		return bodyInFile()
	}
	if !named {
		name, content = "", field
	}
	field = strings.TrimPrefix(name+"="+url.QueryEscape(content), "=")
	if inQuery {
		d.query = append(d.query, field)
	} else {
		d.data = append(d.data, field)
	}
	return nil
}

// addHeader drops the old credential, and the headers that belong to the old connection. To curl,
// "Name;" is an empty header and "Name:" is none.
func (d *draft) addHeader(line string) error {
	empty := strings.HasSuffix(line, ";") && !strings.Contains(line, ":")
	if empty {
		line = strings.TrimSuffix(line, ";") + ":"
	}
	header, err := flows.ParseHeader(line)
	if err != nil {
		return err
	}
	stale := slices.Contains([]string{"authorization", "content-length", "accept-encoding", "connection"}, strings.ToLower(header.Name))
	if d.login != nil && strings.EqualFold(header.Name, "Authorization") {
		stale = false
	}
	if !stale && (empty || header.Value != "") {
		d.Header = append(d.Header, header)
	}
	return nil
}

func (d *draft) request() (flows.Request, error) {
	req, data, query := d.Request, d.data, d.query
	if req.URL == "" {
		return flows.Request{}, refuse("has no URL", "copy all of it")
	}
	if d.inURL {
		data, query = nil, slices.Concat(data, query)
	}
	if len(query) > 0 {
		req.URL = withQuery(req.URL, strings.Join(query, "&"))
	}
	switch {
	case len(data) == 0:
		req.Method = cmp.Or(req.Method, http.MethodGet)
		return req, nil
	case d.json:
		req = req.WithJSON(strings.Join(data, ""))
	default:
		req.Body = strings.Join(data, "&")
	}
	req.Method = cmp.Or(req.Method, http.MethodPost)
	return req, nil
}

func withQuery(address, query string) string {
	address, _, _ = strings.Cut(address, "#")
	if strings.Contains(address, "?") {
		return address + "&" + query
	}
	return address + "?" + query
}
