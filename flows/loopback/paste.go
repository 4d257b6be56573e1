package loopback

import (
	"net/url"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// Paste takes the address that the browser landed on, or a verifier. After an error the trip still waits.
func (t *Trip) Paste(text string) error {
	text = flows.Trim(strings.Trim(flows.Trim(text), `"'<>`))
	if params := pastedParams(text); isAnswer(params) {
		return t.arrive(params, false)
	}
	t.mu.Lock()
	visit := t.visit
	t.mu.Unlock()
	switch {
	case visit == nil || visit.Verifier == nil:
		return flows.Invalid.New("that is not the address the login ended on", "copy all of it from the browser's address bar")
	case text == "" || strings.Contains(text, "://"):
		return flows.Invalid.New("that is not the code", "allow access on the login page, then enter the code that it shows")
	}
	return t.arrive(visit.Verifier(text), false)
}

// pastedParams reads the fragment too, where single-page apps keep a path and query of their own.
func pastedParams(address string) url.Values {
	parts := strings.SplitN(address, "#", 2)
	for i, part := range parts {
		if _, query, ok := strings.Cut(part, "?"); ok {
			parts[i] = query
		}
	}
	return flows.ParseCallback(strings.Join(parts, "&"))
}

// isAnswer tells a provider's answer from the login link, which has the right state too and is
// often still on the clipboard.
func isAnswer(params url.Values) bool {
	return params.Has("code") || params.Has("oauth_verifier") || flows.Declined(params) != nil
}
