package accounts

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
)

// A Blank is a value that an account still lacks.
type Blank struct {
	Name     string   // the collection's own name for it, or else the setting's key
	Variable bool     // the name is the collection's
	Keys     []string // the settings that the answer goes into
	Secret   bool
	Optional bool // the answer may be empty
}

// Blanks lists what d, which must be clean, still lacks.
func (d Definition) Blanks() []Blank {
	return exportBlanks(d.templates().List(d.Provider, d.Provider.Effective(d.Settings)))
}

func (d Definition) templates() blank.Templates { return d.Unfilled }

func exportBlanks(list []blank.Blank) []Blank {
	var blanks []Blank
	for _, b := range list {
		blanks = append(blanks, Blank(b))
	}
	return blanks
}

// Filled returns d with answers, by the names of its [Definition.Blanks], in every place where they
// belong. Blanks without an answer stay. The Field of a problem is a setting's key.
func (d Definition) Filled(answers map[string]string) (Definition, flows.Problems) {
	blanks, left := d.Blanks(), blank.Templates{}
	maps.Copy(left, d.Unfilled)
	filled := flows.Settings{}
	var problems flows.Problems
	for _, f := range d.Provider.Fields {
		answered := func(b Blank) bool { _, ok := answers[b.Name]; return ok && slices.Contains(b.Keys, f.Key) }
		if !slices.ContainsFunc(blanks, answered) {
			continue
		}
		declined := func(b Blank) bool { return answered(b) && answers[b.Name] == "" && !b.Optional }
		text, done := d.templates().Fill(f, answers)
		if done && strings.TrimSpace(text) == "" && slices.ContainsFunc(blanks, declined) && blank.Blocks(f.Key) {
			problems = append(problems, flows.BadSetting(f.Key, "cannot be empty", "give it a value"))
			continue
		}
		if !done {
			left[f.Key] = text
			continue
		}
		accept := f.Accept
		if f.Type == flows.Params { // already one on each line, and an & in an answer is part of it
			accept = f.Clean
		}
		var problem *flows.Error
		if filled[f.Key], problem = accept(text); problem != nil {
			problems = append(problems, problem)
		}
		delete(left, f.Key)
	}
	if len(problems) > 0 {
		return d, problems
	}
	d.Settings, d.Unfilled = d.Settings.With(filled), left
	return d.Clean()
}

// Fill stores answers to an account's blanks; see [Definition.Filled]. Errors are as for [Manager.Add].
func (m *Manager) Fill(ctx context.Context, name string, answers map[string]string) error {
	return m.FillAll(ctx, map[string]map[string]string{name: answers})
}

// FillAll is [Manager.Fill] for several accounts, by name. It stores the answers of all of them or of none.
func (m *Manager) FillAll(ctx context.Context, answers map[string]map[string]string) error {
	names := slices.Sorted(maps.Keys(answers)) // the order in which locks are taken
	for _, name := range names {
		if err := m.store.PrepareFor(ctx, name); err != nil {
			return err
		}
	}
	var updates []store.Update
	for _, name := range names {
		unlock, err := m.store.Lock(ctx, name)
		if err != nil {
			return err
		}
		defer unlock() // every lock is held until all files are written
		s, err := m.store.Writable(ctx, name)
		if err != nil {
			return err
		}
		if s.File.Fatal != nil {
			return s.File.Fatal
		}
		d, problems := definitionOf(s).Filled(answers[name])
		if len(problems) > 0 {
			return problems
		}
		updates = append(updates, d.update(s.RecordForEdit(), s.File, nil))
	}
	return m.store.Write(updates...)
}

// resumed returns d without the blanks that old, an account of the same provider, has dealt with:
// those keep their answers, or stay empty. So importing a file again asks for nothing again.
func (d Definition) resumed(old Definition) Definition {
	blanks, left := d.Blanks(), blank.Templates{}
	d.Settings = d.Settings.With(nil)
	for key, template := range d.Unfilled {
		f, _ := d.Provider.Field(key)
		isRequired := func(b Blank) bool { return !b.Optional && slices.Contains(b.Keys, key) && blank.Blocks(key) }
		switch value, waits := old.Settings[key], old.templates().Has(key); {
		case waits && blank.Fits(template, old.Unfilled[key]) && old.Unfilled[key] != template && template != "" && old.Unfilled[key] != "":
			left[key] = old.Unfilled[key] // answered in part
		case waits, f.Type.IsSecret() && value != "": // a secret is carried over, or not, with the others
			left[key] = template
		case f.Type.IsSecret() && f.Needed(d.Provider.Effective(d.Settings)): // it is asked for anyway
		case f.Type.IsSecret() && d.namesAnotherLogin(old): // that old has none says nothing about this one
			left[key] = template
		case value != "" && (blank.Fits(template, value) || isSubset(f, value, template)):
			d.Settings[key] = value
		case value != "" || slices.ContainsFunc(blanks, isRequired):
			left[key] = template
		case f.Type == flows.Params || f.Type == flows.Headers:
			d.Settings[key] = finishedItems(template)
		}
	}
	d.Settings, d.Unfilled = d.Settings.With(nil), left
	return d
}

// namesAnotherLogin reports whether d has another server, client, user or proxy than old.
func (d Definition) namesAnotherLogin(old Definition) bool {
	return slices.ContainsFunc(d.Provider.Fields, func(f flows.Field) bool {
		offered := d.Settings[f.Key]
		return (f.Binds || f.Type == flows.Proxy) && offered != "" && offered != cmp.Or(old.Settings[f.Key], f.Fallback())
	})
}

// isSubset reports whether a list has all of a template's finished items, as when the others were declined.
func isSubset(f flows.Field, value, template string) bool {
	anything := blank.Variable("items")
	among := anything + strings.ReplaceAll(finishedItems(template), "\n", anything) + anything
	return (f.Type == flows.Params || f.Type == flows.Headers) && blank.Fits(among, value)
}

func finishedItems(template string) string {
	return strings.Join(slices.DeleteFunc(slices.Collect(strings.Lines(template)), blank.In), "")
}
