package flows

import (
	"bytes"
	"encoding/json"
)

// WithJSON returns a copy of r with a JSON body, and with the headers that curl's --json adds.
func (r Request) WithJSON(body string) Request {
	r.Body = body
	for _, name := range []string{"Content-Type", "Accept"} {
		if r.HeaderValue(name) == "" {
			r = r.With(Pair{name, JSONType})
		}
	}
	return r
}

// Formatted is the body's text, indented if it is JSON. It may hold control characters.
func (r Reply) Formatted() string {
	var indented bytes.Buffer
	if text := []byte(r.Text()); Nesting(text) > MaxNesting || json.Indent(&indented, text, "", "  ") != nil {
		return r.Text()
	}
	return indented.String()
}
