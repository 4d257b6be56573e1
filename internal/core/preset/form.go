package preset

import (
	"slices"

	"github.com/tokentray/tokentray/flows"
)

// Form is the provider with the questions first among its fields, for reading the keys that a user types.
func (p Preset) Form() flows.Provider {
	form := p.Provider
	form.Name = p.Name
	form.Fields = slices.Concat(p.Questions, slices.DeleteFunc(slices.Clone(form.Fields), p.asks))
	return form
}

func (p Preset) asks(setting flows.Field) bool {
	return slices.ContainsFunc(p.Questions, func(q flows.Field) bool { return q.Key == setting.Key })
}

// ShortForm lists what the window asks: the label, the grant if there is a choice, the questions, and as
// advanced fields the few settings that most people change, with any other that answers has.
func (p Preset) ShortForm(answers flows.Settings) []flows.Field {
	var first, last []flows.Field
	effective := p.Provider.Effective(p.fill(answers).With(answers))
	for _, f := range p.Provider.Fields {
		isCommon := slices.Contains([]string{"group", "production", "scope", "api_url"}, f.Key)
		switch {
		case p.asks(f), f.Key == Key:
		case f.Key == "label":
			f.Default = p.Title
			first = append(first, f)
		case f.Key == "grant":
			f.Choices = slices.Clone(p.Grants)
			if !slices.Contains(f.Choices, effective["grant"]) {
				f.Choices = append(f.Choices, effective["grant"])
			}
			if len(f.Choices) > 1 {
				first = append(first, f)
			}
		case isCommon, answers[f.Key] != "" && effective[f.Key] != "":
			f.Advanced, f.Group, f.When = true, "", flows.Condition{}
			last = append(last, f)
		}
	}
	return slices.Concat(first, p.Questions, last)
}

// Usual returns the preset's own value of a setting, for answers that may be incomplete.
func (p Preset) Usual(key string, answers flows.Settings) string { return p.fill(answers)[key] }
