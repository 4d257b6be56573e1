package blank

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// A Blank is one value to ask the user for. accounts.Blank explains the fields.
type Blank struct {
	Name     string
	Variable bool
	Keys     []string
	Secret   bool
	Optional bool
}

// List returns the blanks of an account in the order of its fields: the variables of its templates,
// and the required settings that are simply empty.
func (t Templates) List(p flows.Provider, effective flows.Settings) []Blank {
	var blanks []Blank
	index := map[string]int{}
	for _, f := range p.Fields {
		if !t.Has(f.Key) && (effective[f.Key] != "" || !f.Needed(effective)) {
			continue
		}
		optional := t.isOptional(f, effective)
		for _, name := range t.Names(f.Key) {
			if _, seen := index[name]; !seen {
				index[name], blanks = len(blanks), append(blanks, Blank{Name: name, Optional: true})
			}
			b := &blanks[index[name]]
			b.Variable, b.Secret, b.Optional = b.Variable || t[f.Key] != "", b.Secret || f.Type.IsSecret(), b.Optional && optional
			if !slices.Contains(b.Keys, f.Key) {
				b.Keys = append(b.Keys, f.Key)
			}
		}
	}
	return blanks
}

// isOptional reports whether the account could log in without f.
func (t Templates) isOptional(f flows.Field, effective flows.Settings) bool {
	if f.Needed(effective) || f.Type == flows.Template || f.Type.IsAddress() && Blocks(f.Key) {
		return false
	}
	for _, texts := range []map[string]string{effective, t} {
		for key, text := range texts {
			template := placeholder.Parse(variable().ReplaceAllString(text, ""))
			if key != "token_header" && template.Uses(f.Key) || template.Uses("basic") && (f.Type.IsSecret() || f.Binds) {
				return false
			}
		}
	}
	return true
}

// MissingSecrets lists the keys of the secrets that effective settings lack, and that are required or unfinished.
func (t Templates) MissingSecrets(p flows.Provider, effective flows.Settings) []string {
	var keys []string
	for _, f := range p.Fields {
		if f.Type.IsSecret() && effective[f.Key] == "" && (f.Needed(effective) || t.Has(f.Key)) {
			keys = append(keys, f.Key)
		}
	}
	return keys
}

// Missing lists the keys that keep an account from being used.
func Missing(blanks []Blank) []string {
	var keys []string
	for _, b := range blanks {
		for _, key := range b.Keys {
			if Blocks(key) && !slices.Contains(keys, key) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

// Problem says what the account waits for, or is nil if no template keeps it from being used.
func (t Templates) Problem(blanks []Blank) *flows.Error {
	const mostNamed = 8
	if !slices.ContainsFunc(Missing(blanks), t.Has) {
		return nil
	}
	var names []string
	for _, b := range blanks {
		if slices.ContainsFunc(b.Keys, Blocks) {
			names = append(names, b.Name)
		}
	}
	if len(names) > mostNamed {
		names = append(names[:mostNamed], "and more")
	}
	problem := flows.Invalid.New("it still needs "+strings.Join(names, ", "), "fill in the blanks").Offering(flows.FillBlanks)
	problem.Err = flows.ErrMissing
	return problem
}
