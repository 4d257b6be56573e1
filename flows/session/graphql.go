package session

import (
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// braceName is the placeholder that is filled with an opening brace.
const braceName = "opening_brace"

// selection finds the {jwt} in login(user: "ada"){jwt}. Unlike a value, it follows a field and ends no string.
var selection = lazy.Regexp(`([\w)]\s*)\{((?:jwt|otp|token)\}(?:[^"\\]|\\[^"]))`)

// keepingSelections returns settings whose GraphQL bodies are sent with their selections as they are written,
// though those look like placeholders.
func keepingSelections(s flows.Settings) flows.Settings {
	for _, key := range []string{"login_body", "refresh_body"} {
		if strings.Contains(s[key], `"query"`) {
			s = s.With(flows.Settings{key: selection().ReplaceAllString(s[key], "${1}{"+braceName+"}${2}")})
		}
	}
	return s
}
