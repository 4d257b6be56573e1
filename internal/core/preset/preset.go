// Package preset knows the settings of well-known services, so that a user answers only what differs
// between customers. A preset writes an ordinary account, which does not depend on it afterwards.
//
// Each preset is one file in presets/; see [file] for its form.
package preset

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"text/template"

	"github.com/tokentray/tokentray/flows"
)

// A Preset is one service.
type Preset struct {
	Name    string // as typed in commands
	Title   string
	Summary string // one line for choosing among presets
	Setup   string // what to do at the service first, in a few sentences

	Keywords string // other words that people search for it by

	Provider  flows.Provider
	Questions []flows.Field

	own       map[string]question           // the questions that are not settings of the provider
	templates map[string]*template.Template // by the key of a setting
}

// Form is the provider with the questions first among its fields, for reading the keys that a user types.
func (p Preset) Form() flows.Provider {
	form := p.Provider
	form.Name, form.Fields = p.Name, slices.Concat(p.Questions, slices.DeleteFunc(slices.Clone(form.Fields), func(f flows.Field) bool {
		return slices.ContainsFunc(p.Questions, func(q flows.Field) bool { return q.Key == f.Key })
	}))
	return form
}

// RedirectURI is the one to register with the service, or "" if its login has no browser.
func (p Preset) RedirectURI() string { return p.Provider.Effective(p.fill(nil))["redirect_uri"] }

// Settings returns the account's settings for answers as they were typed. Among them may be any of the
// provider's settings, which then replace the preset's. A setting that is missing is left to
// [Preset.Unanswered], so that a secret can still be asked for.
func (p Preset) Settings(answers flows.Settings) (flows.Settings, flows.Problems) {
	given, problems := p.Form().Accept(answers)
	for _, f := range p.Questions {
		if slices.ContainsFunc(problems, func(problem *flows.Error) bool { return problem.Field == f.Key }) {
			continue
		}
		value := cmp.Or(given[f.Key], f.Default)
		if q, isOwn := p.own[f.Key]; isOwn {
			var problem *flows.Error
			if value, problem = q.read(value); problem != nil {
				problems = append(problems, problem)
			}
		}
		if value != "" {
			given[f.Key] = value
		}
	}
	if len(problems) > 0 {
		return nil, problems
	}
	settings, problems := p.Provider.Clean(p.fill(given))
	effective := p.Provider.Effective(settings.With(given))
	for _, f := range p.Provider.Fields {
		switch value, isGiven := given[f.Key]; {
		case isGiven && value != "" && f.Type == flows.Params:
			settings[f.Key] = addParams(settings[f.Key], value)
		case isGiven:
			settings[f.Key] = value
		case !f.When.Holds(effective): // such as the redirect_uri, with another grant than the preset's
			delete(settings, f.Key)
		}
	}
	maps.DeleteFunc(settings, func(key, value string) bool { _, isGiven := given[key]; return value == "" && !isGiven })
	return settings, problems
}

// Unanswered reports the required settings among the questions that the account's settings lack. A
// service may need a secret that its provider can do without.
func (p Preset) Unanswered(settings flows.Settings) (problems flows.Problems) {
	for _, f := range p.Questions {
		if _, isOwn := p.own[f.Key]; !isOwn && f.Needed(settings) && settings[f.Key] == "" {
			problems = append(problems, flows.MissingSetting(f.Key))
		}
	}
	return problems
}

// fill returns the preset's own settings, not yet cleaned.
func (p Preset) fill(given flows.Settings) flows.Settings {
	settings := flows.Settings{}
	for key, t := range p.templates {
		var text strings.Builder
		_ = t.Execute(&text, given) // it has run once at loading, and only looks up strings
		settings[key] = text.String()
	}
	return settings
}

// addParams keeps those of the preset's parameters that the user has not given again.
func addParams(preset, given string) string {
	var kept strings.Builder
	for line := range strings.Lines(preset) {
		if name, _, _ := strings.Cut(line, "="); !strings.Contains("\n"+given, "\n"+name+"=") {
			kept.WriteString(line)
		}
	}
	return kept.String() + given
}
