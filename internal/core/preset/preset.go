// Package preset knows the settings of well-known services, so that a user answers only what differs
// between customers. A preset writes an ordinary account, which logs in without it. The account keeps the
// preset's name, for its heading, its mark and its short form; [Recognise] finds the answers again.
//
// Each preset is one file in presets/; see [file] for its form.
package preset

import (
	"cmp"
	"maps"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// A Preset is one service.
type Preset struct {
	Name    string // as typed in commands
	Title   string
	Mark    string // the one or two letters on its tile
	Summary string // one line for choosing among presets
	Setup   string // what to do at the service first, in a few sentences

	Keywords string // other words that people search for it by

	Sources     []string // the service's own pages and SDKs that the preset was compared with
	Unconfirmed string   // what those did not show, as the rest of a sentence that starts "Not confirmed:"

	Provider  flows.Provider
	Grants    []string // those that the short form offers; the first is the preset's own
	Questions []flows.Field

	own      map[string]question // the questions that are not settings of the provider
	readings []reading
	refusals []refusal
	formulas map[string]formula // by the key of a setting
}

// RedirectURI is the one to register with the service, or "" if its login has no browser.
func (p Preset) RedirectURI() string { return p.Provider.Effective(p.fill(nil))["redirect_uri"] }

// Settings returns a new account's settings for answers as they were typed. Among them may be any of the
// provider's settings, which then replace the preset's. A setting that is missing is left to
// [Preset.Unanswered], so that a secret can still be asked for.
func (p Preset) Settings(typed flows.Settings) (flows.Settings, flows.Problems) {
	answers, problems := p.Form().Accept(typed)
	if len(problems) > 0 {
		return nil, problems
	}
	answers, problems = p.understand(answers)
	if len(problems) > 0 {
		return nil, problems
	}
	return p.write(answers)
}

// write is [Preset.Settings] for answers that have been accepted and understood.
func (p Preset) write(answers flows.Settings) (flows.Settings, flows.Problems) {
	given, problems := p.complete(answers)
	if len(problems) > 0 {
		return nil, problems
	}
	settings, problems := p.Provider.Clean(p.fill(given))
	effective := p.Provider.Effective(settings.With(given))
	for _, f := range p.Provider.Fields {
		switch value, isGiven := given[f.Key]; {
		case isGiven && value != "" && isAddedTo(f):
			settings[f.Key] = addItems(settings[f.Key], value)
		case isGiven:
			settings[f.Key] = value
		case settings[f.Key] == "", !f.When.Holds(effective): // such as the redirect_uri, with another grant than the preset's
			delete(settings, f.Key)
		}
	}
	return settings, problems
}

// complete returns answers in the form in which they are filled in, with the defaults of the preset's own questions.
func (p Preset) complete(answers flows.Settings) (given flows.Settings, problems flows.Problems) {
	given = maps.Clone(answers)
	for _, f := range p.Questions {
		q, isOwn := p.own[f.Key]
		if !isOwn {
			continue
		}
		value, problem := q.read(cmp.Or(given[f.Key], f.Fallback()))
		if problem != nil {
			problems = append(problems, problem)
		}
		given[f.Key] = value
	}
	for _, r := range p.refusals {
		if len(problems) == 0 && r.When.of(p.visible(given)) == "true" {
			problems = append(problems, flows.BadSetting(r.Key, r.Complaint, r.Next))
		}
	}
	return given, problems
}

// Unanswered reports the required settings among the questions that the account's settings lack. A
// service may need a secret that its provider can do without.
func (p Preset) Unanswered(settings flows.Settings) (problems flows.Problems) {
	effective := p.Provider.Effective(settings)
	for _, f := range p.Questions {
		setting, unknown := p.Provider.Field(f.Key)
		if unknown == nil && setting.When.Holds(effective) && f.Needed(effective) && settings[f.Key] == "" {
			problems = append(problems, flows.MissingSetting(f.Key))
		}
	}
	return problems
}

// fill returns the preset's own settings, not yet cleaned.
func (p Preset) fill(given flows.Settings) flows.Settings {
	settings, visible := flows.Settings{Key: p.Name}, p.visible(given)
	for key, f := range p.formulas {
		settings[key] = f.of(visible)
	}
	return settings
}

// visible is what a [formula] sees of the answers.
func (p Preset) visible(given flows.Settings) flows.Settings {
	visible := flows.Settings{"grant": p.Grants[0]}.With(given.With(nil))
	for _, f := range p.Provider.Fields {
		if f.Type.IsSecret() && visible[f.Key] != "" {
			visible[f.Key] = "given"
		}
	}
	return visible
}

// isAddedTo reports whether what a user gives for a setting joins the preset's value, and does not replace it.
func isAddedTo(f flows.Field) bool { return f.Type == flows.Params || f.Type == flows.Headers }

// addItems keeps those of the preset's parameters or headers that the user has not given again.
func addItems(preset, given string) string {
	var kept strings.Builder
	for line := range strings.Lines(preset) {
		start := line[:strings.IndexAny(line, "=:")+1]
		if !strings.Contains("\n"+given, "\n"+start) {
			kept.WriteString(line)
		}
	}
	return kept.String() + given
}
