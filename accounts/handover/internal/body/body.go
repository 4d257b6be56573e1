// Package body takes the body of a request apart into named values, and puts it together again with
// others in their place. The body is as people write it in a collection: it may have {{variables}}
// anywhere, and JSON may have comments and spare commas.
package body

import (
	"bytes"
	"encoding/json"
	"net/url"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A Body is a form, or a JSON object.
type Body struct {
	JSON   bool
	Fields []Field
	around []string // the JSON before each field, and after the last
}

// A Field is one value.
type Field struct {
	Name, Value string
	Path        string // the names from the top down to this one, with dots
	Bare        bool   // a JSON value without quotes
}

// Form returns a form with these fields.
func Form(pairs []flows.Pair) Body {
	var b Body
	for _, p := range pairs {
		name := strings.TrimSpace(p.Name)
		b.Fields = append(b.Fields, Field{Name: name, Value: p.Value, Path: name})
	}
	return b
}

var (
	token     = lazy.Regexp(`//.*|/\*(?s:.*?)\*/|"(?:\\.|[^"\\])*"|\{\{[^{}]*\}\}|[{}\[\]:,]|[^\s"{}\[\]:,]+`)
	formStart = lazy.Regexp(`^[\w.\[\]%-]+=`)
)

// Parse goes by the content, since the content type is often wrong. It reports false for other text.
func Parse(text string) (Body, bool) {
	switch text = strings.TrimSpace(text); {
	case text == "":
		return Body{}, true
	case formStart().MatchString(text):
		return Form(flows.ParseQuery(strings.NewReplacer("\r", "", "&\n", "&", "\n&", "&", "\n", "&").Replace(text))), true
	case text[0] == '{':
		b := parseJSON(text)
		return b, json.Valid([]byte(b.Render(func(Field) (string, bool) { return "", false })))
	}
	return Body{}, false
}

func parseJSON(text string) Body {
	b := Body{JSON: true}
	var tokens []string
	for _, t := range token().FindAllString(text, -1) {
		if !strings.HasPrefix(t, "//") && !strings.HasPrefix(t, "/*") {
			tokens = append(tokens, t)
		}
	}
	var between strings.Builder
	var names []string // of the member that each open bracket is at
	for i, t := range tokens {
		next := ""
		if i+1 < len(tokens) {
			next = tokens[i+1]
		}
		switch {
		case t == "{" || t == "[":
			names = append(names, "")
		case len(names) == 0 || len(names) > flows.MaxNesting:
			return Body{JSON: true, around: []string{""}}
		case t == "}" || t == "]":
			names = names[:len(names)-1]
		case t == "," && (next == "}" || next == "]"):
			continue
		case t == "," || t == ":":
		case next == ":":
			names[len(names)-1] = unquote(t)
		default:
			b.around = append(b.around, between.String())
			b.Fields = append(b.Fields, Field{Name: names[len(names)-1], Value: unquote(t), Path: strings.Join(names, "."),
				Bare: t[0] != '"'})
			between.Reset()
			continue
		}
		between.WriteString(t)
	}
	b.around = append(b.around, between.String())
	return b
}

func unquote(token string) string {
	var text string
	if token[0] != '"' || json.Unmarshal([]byte(token), &text) != nil {
		return strings.Trim(token, `"`)
	}
	return text
}

// IsFlat reports whether a form could say the same.
func (b Body) IsFlat() bool {
	for _, f := range b.Fields {
		if f.Path != f.Name {
			return false
		}
	}
	return true
}

var placeholderEscapes = strings.NewReplacer("%7Bfield%3A", "{field:", "%7B", "{", "%7D", "}")

// Render writes the body with the values that value returns. Braces are not escaped, so that
// placeholders stay what they are.
func (b Body) Render(value func(Field) (text string, bare bool)) string {
	var out bytes.Buffer
	quoter := json.NewEncoder(&out)
	quoter.SetEscapeHTML(false)
	for i, f := range b.Fields {
		text, bare := value(f)
		switch {
		case !b.JSON:
			if i > 0 {
				out.WriteByte('&')
			}
			out.WriteString(url.QueryEscape(f.Name) + "=" + placeholderEscapes.Replace(url.QueryEscape(text)))
		case bare:
			out.WriteString(b.around[i] + text)
		default:
			out.WriteString(b.around[i])
			_ = quoter.Encode(text) // a string always encodes
			out.Truncate(out.Len() - len("\n"))
		}
	}
	if b.JSON {
		out.WriteString(b.around[len(b.Fields)])
	}
	return out.String()
}
