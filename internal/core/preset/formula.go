package preset

import (
	"io"
	"regexp"
	"strings"
	"text/template"

	"github.com/tokentray/tokentray/flows"
)

// A formula is a Go template over the answers and any settings that the user has given, such as
// "{{.domain}}/token". Of a secret it learns only whether there is one. It may use the functions of [helpers].
type formula struct{ template *template.Template }

func helpers() template.FuncMap {
	return template.FuncMap{
		"lower":   strings.ToLower,
		"replace": strings.ReplaceAll,
		"before":  func(text, separator string) string { before, _, _ := strings.Cut(text, separator); return before },
		"join":    func(list, separator string) string { return strings.Join(strings.Fields(list), separator) },
		"matches": func(text, expression string) (bool, error) { return regexp.MatchString(expression, text) },
	}
}

func (f *formula) UnmarshalText(source []byte) (err error) {
	f.template, err = template.New("").Option("missingkey=zero").Funcs(helpers()).Parse(string(source))
	if err != nil {
		return err
	}
	return f.template.Execute(io.Discard, flows.Settings{})
}

func (f formula) of(given flows.Settings) string {
	var text strings.Builder
	_ = f.template.Execute(&text, given) // it has run once at loading, and only looks up strings
	return text.String()
}

// A refusal is one [[refusals]] table of a preset's file: answers that the service is known not to take.
type refusal struct {
	When      formula // comes out as "true"
	Key       string  // the answer at fault
	Complaint string  // continues a sentence that the key begins
	Next      string
}
