package flows

import (
	"net/url"
	"strings"
)

// A Pair is a name and its value: a header, a parameter or a claim. Lists of pairs keep their order.
type Pair struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// ParseQuery decodes a query or form body the way servers do. Unlike [url.ParseQuery] it drops
// nothing: a semicolon and a lone % are ordinary characters.
func ParseQuery(raw string) []Pair {
	var pairs []Pair
	for part := range strings.SplitSeq(raw, "&") {
		if part != "" {
			name, value, _ := strings.Cut(part, "=")
			pairs = append(pairs, Pair{unescape(name), unescape(value)})
		}
	}
	return pairs
}

func unescape(text string) string {
	if decoded, err := url.QueryUnescape(text); err == nil {
		return decoded
	}
	decoded, _ := url.QueryUnescape(escapeTyped(text)) // every % is now the start of an escape
	return decoded
}

// ParseCallback decodes the parameters that a provider sends back in a redirect or a form reply.
// Codes and tokens never hold spaces, so a space in one is a + that its sender failed to escape.
func ParseCallback(raw string) url.Values {
	values := url.Values{}
	for _, p := range ParseQuery(raw) {
		switch p.Name {
		case "code", "state", "hmac", "denied", "oauth_token", "oauth_token_secret", "oauth_verifier",
			"access_token", "refresh_token":
			p.Value = strings.ReplaceAll(p.Value, " ", "+")
		}
		values.Add(p.Name, p.Value)
	}
	return values
}
