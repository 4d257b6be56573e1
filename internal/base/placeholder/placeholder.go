// Package placeholder reads and fills the templates in settings, such as "Bearer {token}".
//
// A placeholder is {name} or {name:argument}. The name has lower-case letters and underscores. The
// argument has no braces, quotes or space, so the braces of a JSON body are never taken for one.
//
// Filling makes one pass, so a placeholder inside a value stays text. So does one that has no value.
// Each place that a template can go has a method, which escapes the values for that place.
package placeholder

import (
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"
)

// A Template is text with placeholders. The zero value is the empty text.
type Template struct {
	texts []string // the one before each placeholder
	names []string
	tail  string // the text after the last placeholder
}

// Values are what placeholders stand for, by all that is between the braces: "token", or "reply:user.id".
type Values map[string]string

// Parse never fails: what is not a placeholder is text.
func Parse(text string) Template {
	var t Template
	textStart := 0
	opening := -1 // the last brace that is not closed yet
	for i := range len(text) {
		switch {
		case text[i] == '{':
			opening = i
		case text[i] == '}' && opening >= 0:
			if name := text[opening+1 : i]; isName(name) {
				t.texts = append(t.texts, text[textStart:opening])
				t.names = append(t.names, name)
				textStart = i + 1
			}
			opening = -1
		}
	}
	t.tail = text[textStart:]
	return t
}

// ParseAddress is [Parse] for an address, which is stored with its braces escaped.
func ParseAddress(address string) Template {
	return Parse(strings.NewReplacer("%7B", "{", "%7D", "}").Replace(address))
}

func isName(text string) bool {
	name, argument, hasArgument := strings.Cut(text, ":")
	if name == "" || strings.Trim(name, "abcdefghijklmnopqrstuvwxyz_") != "" {
		return false
	}
	return !hasArgument || argument != "" && !strings.ContainsAny(argument, "\"' \t\r\n")
}

// Names lists the placeholders in order, as they are spelled in [Values].
func (t Template) Names() []string { return slices.Clone(t.names) }

// Uses reports whether the template has a placeholder with one of names.
func (t Template) Uses(names ...string) bool {
	return slices.ContainsFunc(t.names, func(name string) bool { return slices.Contains(names, name) })
}

// Received lists the placeholders whose values come from a server, such as reply:user.id. It is nil if there are none.
func (t Template) Received() []string {
	var received []string
	for _, name := range t.names {
		kind, _, hasArgument := strings.Cut(name, ":")
		if hasArgument && slices.Contains([]string{"reply", "header", "cookie", "field"}, kind) {
			received = append(received, name)
		}
	}
	return received
}

// Text fills in the values as they are. It is for text that is escaped later as a whole.
func (t Template) Text(values Values) string {
	return t.fill(values, func(value string) string { return value })
}

// Header fills in a header's value. A header has no way to escape a line break or another control
// character, so the result is not ok if it has one.
func (t Template) Header(values Values) (text string, ok bool) {
	text = t.Text(values)
	return text, httpguts.ValidHeaderFieldValue(text)
}

// Form fills in a form or a query.
func (t Template) Form(values Values) string { return t.fill(values, url.QueryEscape) }

// JSON fills in a JSON text whose placeholders are inside its strings.
func (t Template) JSON(values Values) string {
	return t.fill(values, func(value string) string {
		quoted, _ := json.Marshal(value) // a string always encodes
		return string(quoted[1 : len(quoted)-1])
	})
}

// XML fills in an XML text whose placeholders are in its elements' text or its attributes' values.
func (t Template) XML(values Values) string { return t.fill(values, xmlEscaper.Replace) }

// xmlEscaper also escapes the space that a parser would otherwise change.
var xmlEscaper = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&#34;", "'", "&#39;", "\t", "&#9;", "\n", "&#10;", "\r", "&#13;",
)

func (t Template) fill(values Values, escape func(string) string) string {
	if len(t.names) == 0 {
		return t.tail
	}
	var out strings.Builder
	for i, name := range t.names {
		out.WriteString(t.texts[i])
		if value, known := values[name]; known {
			out.WriteString(escape(value))
		} else {
			out.WriteString("{" + name + "}")
		}
	}
	out.WriteString(t.tail)
	return out.String()
}
