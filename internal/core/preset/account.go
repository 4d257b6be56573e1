package preset

import (
	"maps"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// Key is the setting in which an account remembers its preset.
const Key = "preset"

// Of returns the preset that an account's settings name.
func Of(settings flows.Settings) (p Preset, found bool) { return Named(settings[Key]) }

// An Account is a stored account, seen as the answers that its preset would write it from.
type Account struct {
	Preset Preset
	// Answers has the answers to the preset's own questions, and the settings that differ from the preset's.
	// Of a list of parameters or headers it has only those that were added.
	Answers flows.Settings
}

// Recognise finds the answers behind an account's cleaned settings. It does not if the account has no
// preset, or if its login goes to other addresses than the preset gives for any answers that it finds.
func Recognise(provider flows.Provider, settings flows.Settings) (a Account, found bool) {
	p, found := Of(settings)
	if !found || p.Provider.Name != provider.Name {
		return Account{}, false
	}
	answers := p.readBack(settings)
	given, problems := p.complete(settings.With(answers))
	if len(problems) > 0 {
		return Account{}, false
	}
	usual, _ := provider.Clean(p.fill(given))
	effective := provider.Effective(settings)
	for _, f := range provider.Fields {
		stored := settings[f.Key]
		switch {
		case stored == usual[f.Key], stored == "" && !f.When.Holds(effective):
		case f.Binds && f.Type.IsAddress() && usual[f.Key] != "":
			return Account{}, false
		case isAddedTo(f) && stored != "":
			if added := withoutLines(stored, usual[f.Key]); added != "" {
				answers[f.Key] = added
			}
		default:
			answers[f.Key] = stored
		}
	}
	return Account{p, answers}, true
}

func withoutLines(text, unwanted string) string {
	lines := slices.Collect(strings.Lines(unwanted))
	kept := slices.DeleteFunc(slices.Collect(strings.Lines(text)), func(line string) bool { return slices.Contains(lines, line) })
	return strings.Join(kept, "")
}

// Changes turns changes as they were typed, to answers or to settings, into changes to the account's
// settings. A setting that is typed is taken as it is. Others change only where the preset's value for
// them does, as the issuer does with the realm, or the scope with the grant.
func (a Account) Changes(typed flows.Settings) (flows.Settings, flows.Problems) {
	p := a.Preset
	changes, typed := flows.Settings{}, maps.Clone(typed)
	for key, value := range typed {
		if _, unknown := p.Form().Field(key); unknown != nil && value == "" { // it removes a stray line of the account's file
			changes[key] = ""
			delete(typed, key)
		}
	}
	accepted, problems := p.Form().Accept(typed)
	if len(problems) > 0 {
		return nil, problems
	}
	accepted, problems = p.understand(accepted)
	if len(problems) > 0 {
		return nil, problems
	}
	answers := maps.Clone(a.Answers)
	maps.Copy(answers, accepted)
	after, problems := p.write(answers)
	if len(problems) > 0 {
		return nil, problems
	}
	before, _ := p.write(a.Answers) // Recognise has found no fault in them
	for _, f := range p.Provider.Fields {
		if value, isTyped := accepted[f.Key]; isTyped {
			changes[f.Key] = value
		} else if after[f.Key] != before[f.Key] {
			changes[f.Key] = after[f.Key]
		}
	}
	return changes, nil
}
