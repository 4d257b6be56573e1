package preset

import (
	"maps"
	"regexp"
	"slices"

	"github.com/tokentray/tokentray/flows"
)

// A reading is one [[readings]] table of a preset's file. It finds answers in a longer text: in an address
// that was pasted from the service's console, or in a setting that the preset has written.
type reading struct {
	In      []string // the keys of the questions and settings that it looks at
	Pattern pattern
	Answers map[string]string // by key; $1 or ${1} stands for the pattern's first group
}

// A pattern is a regular expression for the start of a text, in any case. Only a path, a query or a
// fragment may follow what it matches.
type pattern struct{ expression *regexp.Regexp }

func (p *pattern) UnmarshalText(source []byte) (err error) {
	p.expression, err = regexp.Compile(`(?i)^(?:` + string(source) + `)(?:[/?#].*)?$`)
	return err
}

// answersIn returns nothing for a text that does not match.
func (r reading) answersIn(text string) flows.Settings {
	match := r.Pattern.expression.FindStringSubmatchIndex(text)
	if match == nil {
		return nil
	}
	answers := flows.Settings{}
	for key, form := range r.Answers {
		answers[key] = string(r.Pattern.expression.ExpandString(nil, form, text, match))
	}
	return answers
}

// understand replaces each pasted address by the answers that it holds. A reading sees what the ones
// before it have left.
func (p Preset) understand(typed flows.Settings) (answers flows.Settings, problems flows.Problems) {
	answers = maps.Clone(typed)
	for _, r := range p.readings {
		for _, pastedKey := range r.In {
			if _, isOwn := p.own[pastedKey]; !isOwn || answers[pastedKey] == "" {
				continue
			}
			found := r.answersIn(asAddress(answers[pastedKey]))
			for _, key := range slices.Sorted(maps.Keys(found)) {
				if key != pastedKey && typed[key] != "" && typed[key] != found[key] {
					conflict := flows.BadSetting(key, "is not the one in the pasted address", "correct it, or leave it empty")
					problems = append(problems, conflict)
				}
				answers[key] = found[key]
			}
		}
	}
	return answers, problems
}

// readBack returns the answers that are found in an account's settings. The first reading to find one decides.
func (p Preset) readBack(settings flows.Settings) flows.Settings {
	answers := flows.Settings{}
	for _, r := range p.readings {
		for _, key := range r.In {
			for _, item := range settings.List(key) {
				answers = r.answersIn(item).With(answers)
			}
		}
	}
	return answers
}
