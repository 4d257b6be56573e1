package tree

import (
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
)

const (
	maxVariableDepth = 20   // variables within variables
	maxReferences    = 1000 // in one setting, since each level can multiply them
)

// A Variable is a value with perhaps more {{variables}} in it.
type Variable struct {
	Text   string
	Secret bool // marked so in the file
}

// A Layer finds the variables of one environment, collection or folder.
type Layer func(name string) (Variable, bool)

// A Scope is layers, of which the last one wins.
type Scope []Layer

// With returns s with a layer that wins over the others. A nil one changes nothing.
func (s Scope) With(l Layer) Scope {
	if l == nil {
		return s
	}
	return append(slices.Clip(s), l)
}

// Find returns the variable that wins, as it is written.
func (s Scope) Find(name string) Variable {
	for _, l := range slices.Backward(s) {
		if v, ok := l(name); ok {
			return v
		}
	}
	return Variable{}
}

// An Expansion fills in the variables of one setting. One that has no value, as exports leave the
// private ones, or has only a placeholder, stays as a [blank.Variable].
type Expansion struct {
	Scope Scope
	Work  *int
	// TakesSecrets is set if variables that are marked secret are filled in like others.
	TakesSecrets bool

	Secrets    []string // the names of those that were met
	references int
	active     []activeVariable
}

// An activeVariable is one that is being expanded. It goes by its text, since its name has several spellings.
type activeVariable struct {
	text  string
	layer int
}

// Expand fills in the variables of text. Its callers give a depth of 0.
func (e *Expansion) Expand(text string, depth int) (string, error) {
	if len(text) > flows.MaxSetting {
		return "", errTooLong()
	}
	*e.Work += 1 + len(text)/64
	if open := strings.Index(text, "{%"); open >= 0 && strings.Contains(text[open:], "%}") {
		return "", errors.New("it uses a template tag, which only Insomnia can run")
	}
	var out strings.Builder
	for {
		before, reference, after, found := CutReference(text)
		out.WriteString(before)
		if out.Len() > flows.MaxSetting {
			return "", errTooLong()
		}
		if !found {
			return out.String(), nil
		}
		filled, err := e.resolve(reference, depth)
		if err != nil {
			return "", err
		}
		out.WriteString(filled)
		text = after
	}
}

func errTooLong() error { return errors.New("it is longer than the limit of 64 KiB") }

// resolve returns the value for what stands between {{ and }}, which may itself be made of variables.
func (e *Expansion) resolve(reference string, depth int) (string, error) {
	shown := VariableName(reference)
	if e.references++; e.references > maxReferences || depth >= maxVariableDepth {
		return "", errors.New("its variables are nested too deep or too often")
	}
	name, err := e.Expand(reference, depth+1)
	if err != nil {
		return "", err
	}
	name = strings.TrimSpace(name)
	if e.Secrets == nil {
		shown = VariableName(name)
	}
	if strings.HasPrefix(name, "$") {
		return "", errors.New("it has a value that is made anew for each request")
	}
	for i, find := range slices.Backward(e.Scope) {
		*e.Work++
		v, ok := find(name)
		if !ok {
			continue
		}
		// A variable that names itself means the one it overrides, as in url: "{{ _.url }}/v2".
		if slices.Contains(e.active, activeVariable{v.Text, i}) {
			err = errors.New("the variable " + shown + " refers to itself")
			continue
		}
		if strings.TrimSpace(v.Text) == "" || IsPlaceholder(v.Text) {
			return Unset(shown), nil
		}
		if v.Secret {
			if e.Secrets = append(e.Secrets, shown); !e.TakesSecrets {
				return Unset(shown), nil
			}
		}
		e.active = append(e.active, activeVariable{v.Text, i})
		text, err := e.Expand(v.Text, depth+1)
		e.active = e.active[:len(e.active)-1]
		return text, err
	}
	if err != nil {
		return "", err
	}
	return Unset(shown), nil
}

// Unset returns the blank for a variable that has no value.
func Unset(name string) string {
	return blank.Variable(strings.TrimPrefix(name, "process.env."))
}

// CutReference cuts text around its first {{…}}, within which braces pair up.
func CutReference(text string) (before, reference, after string, found bool) {
	start := strings.Index(text, "{{")
	if start < 0 {
		return text, "", "", false
	}
	for i, open := start, 0; i+1 < len(text); i++ {
		switch text[i : i+2] {
		case "{{":
			open++
			i++
		case "}}":
			if open--; open == 0 {
				return text[:start], text[start+2 : i], text[i+2:], true
			}
			i++
		}
	}
	return text, "", "", false
}

// VariableName is a reference as messages show it: without filters, whose arguments may be secrets.
func VariableName(reference string) string {
	if end := strings.IndexAny(reference, "|("); end >= 0 {
		reference = strings.TrimRightFunc(reference[:end], unicode.IsSpace) + "…"
	}
	return Shorten(strings.TrimPrefix(strings.TrimSpace(reference), "_."), 60)
}
