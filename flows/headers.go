package flows

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/internal/base/lazy"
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

func hasHeader(headers []Pair, name string) bool {
	return slices.ContainsFunc(headers, func(h Pair) bool { return strings.EqualFold(h.Name, name) })
}
