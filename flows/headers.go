package flows

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// framingHeaders decide where a request goes and where it ends, so no setting may name them.
var framingHeaders = []string{"host", "content-length", "transfer-encoding", "connection", "upgrade"}

// Headers returns the items of a setting of type [Header] or [Headers].
func (s Settings) Headers(key string) []Pair {
	var headers []Pair
	for _, line := range s.List(key) {
		name, value, _ := strings.Cut(line, ":")
		headers = append(headers, Pair{name, Trim(value)})
	}
	return headers
}

func (f Field) cleanHeader(text string) (string, *Error) {
	header, err := ParseHeader(text)
	switch {
	case err != nil:
		return "", BadSetting(f.Key, "has something that is not a header", "write it like Name: value")
	case slices.Contains(framingHeaders, strings.ToLower(header.Name)):
		return "", BadSetting(f.Key, "has "+header.Name+", which is part of the connection", "remove that header")
	}
	return Trim(header.Name + ": " + header.Value), nil
}

var nextHeader = lazy.Regexp(`^\s*[A-Za-z][\w-]*:([^/]|$)`)

// splitHeaders splits at line ends if there are any, else at each comma that starts a new Name: value.
func splitHeaders(text string) []string { return splitItems(text, nextHeader().MatchString) }

// APIHeaders are the account's api_headers. The zero value has none.
type APIHeaders struct {
	templates []Pair
	clientID  string
}

// APIHeaders reads the setting api_headers.
func (s Settings) APIHeaders() APIHeaders {
	return APIHeaders{s.Headers("api_headers"), s["client_id"]}
}

// missingFrom returns those that req does not have, filled in.
func (a APIHeaders) missingFrom(req Request, c Credential) []Pair {
	var headers []Pair
	for _, h := range a.templates {
		if hasHeader(req.Header, h.Name) {
			continue
		}
		h.Value = placeholder.Parse(h.Value).Text(placeholder.Values{"client_id": a.clientID, "token": c.Token})
		headers = append(headers, h)
	}
	return headers
}

// Prefer returns req without its header of that name if the account has its own, which
// [Env.Sign] then adds. It is for a header that is in req only by default.
func (a APIHeaders) Prefer(name string, req Request) Request {
	if hasHeader(a.templates, name) {
		req.Header = slices.DeleteFunc(slices.Clone(req.Header), func(h Pair) bool { return strings.EqualFold(h.Name, name) })
	}
	return req
}

func hasHeader(headers []Pair, name string) bool {
	return slices.ContainsFunc(headers, func(h Pair) bool { return strings.EqualFold(h.Name, name) })
}
