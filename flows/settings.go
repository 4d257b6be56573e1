package flows

import (
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/tokentray/tokentray/internal/base/plain"
)

// Settings are an account's values by key. A key that is missing and one that is empty mean the same.
type Settings map[string]string

// List returns the items of a list, which [Field.Clean] has put one on each line.
func (s Settings) List(key string) []string {
	return strings.FieldsFunc(s[key], func(r rune) bool { return r == '\n' })
}

// On reports whether a [Switch] is on.
func (s Settings) On(key string) bool { return s[key] == "true" }

// With returns a copy of s with changes applied. An empty value removes its key.
func (s Settings) With(changes Settings) Settings {
	merged := make(Settings, len(s)+len(changes))
	maps.Copy(merged, s)
	maps.Copy(merged, changes)
	maps.DeleteFunc(merged, func(_, value string) bool { return value == "" })
	return merged
}

// Field finds the declaration of key, in any case and with dashes for underscores.
func (p Provider) Field(key string) (Field, *Error) {
	wanted := strings.ReplaceAll(strings.ToLower(Trim(key)), "-", "_")
	if i := slices.IndexFunc(p.Fields, func(f Field) bool { return f.Key == wanted }); i >= 0 {
		return p.Fields[i], nil
	}
	keys := make([]string, len(p.Fields))
	for i, f := range p.Fields {
		keys[i] = f.Key
	}
	problem := Invalid.New(plain.Clip(key, 40)+" is not a setting of "+p.Name, "choose one of its settings").Offering(ListSettings)
	if near := Nearest(wanted, keys); near != "" {
		problem.Next, problem.Remedy = "did you mean "+near+"?", ""
	}
	problem.Field = key
	return Field{}, problem
}

// Nearest returns the candidate that typed was most likely meant to be, or "" if none is close.
func Nearest(typed string, candidates []string) string {
	typed = plain.Clip(typed, 80)
	best, bestDistance := "", len(typed)/2+1
	for _, candidate := range candidates {
		distance := levenshtein.ComputeDistance(typed, candidate)
		if len(typed) > 2 && strings.Contains(candidate, typed) {
			distance = min(distance, 2)
		}
		if distance < bestDistance {
			best, bestDistance = candidate, distance
		}
	}
	return best
}

// Clean returns typed with every key and value in its stored form. What is wrong is left out and
// reported; what is empty stays, so that the result can serve as changes for [Settings.With].
func (p Provider) Clean(typed Settings) (Settings, Problems) { return p.each(typed, Field.Clean) }

func (p Provider) each(typed Settings, clean func(Field, string) (string, *Error)) (Settings, Problems) {
	var problems Problems
	cleaned := make(Settings, len(typed))
	for _, key := range slices.Sorted(maps.Keys(typed)) {
		field, problem := p.Field(key)
		var value string
		if problem == nil {
			value, problem = clean(field, typed[key])
		}
		if problem != nil {
			problems = append(problems, problem)
			continue
		}
		cleaned[field.Key] = value
	}
	return cleaned, problems
}

// Effective returns cleaned settings with defaults filled in and without those that do not apply.
func (p Provider) Effective(s Settings) Settings {
	effective := Settings{}
	for _, f := range p.Fields {
		if value := s[f.Key]; value != "" {
			effective[f.Key] = value
		} else if value := f.Fallback(); value != "" {
			effective[f.Key] = value
		}
	}
	for _, f := range p.Fields {
		if !f.When.Holds(effective) {
			delete(effective, f.Key)
		}
	}
	return effective
}

// Resolve returns the [Provider.Effective] settings and the problems that no single value shows:
// required ones that are missing, and addresses that would carry secrets in the clear.
func (p Provider) Resolve(s Settings) (Settings, Problems) {
	s = p.Effective(s)
	var problems Problems
	for _, f := range p.Fields {
		if f.Needed(s) && s[f.Key] == "" {
			problems = append(problems, MissingSetting(f.Key))
		}
	}
	if !p.AllowsHTTP(s) {
		for _, key := range p.PlainHTTP(s) {
			problems = append(problems, BadSetting(key, "uses plain http, which would expose secrets", useHTTPS))
		}
	}
	return s, problems
}

// AllowsHTTP reports whether the account may talk to other computers without TLS.
func (p Provider) AllowsHTTP(s Settings) bool {
	return s.On("allow_http") || p.SafeOverHTTP != nil && p.SafeOverHTTP(s) && s.APIHeaders().secretIn() == ""
}

// PlainHTTP lists the keys of the settings that name another computer without TLS.
func (p Provider) PlainHTTP(s Settings) []string {
	var keys []string
	for _, f := range p.Fields {
		if f.Type.IsAddress() && slices.ContainsFunc(s.List(f.Key), IsExposed) {
			keys = append(keys, f.Key)
		}
	}
	return keys
}

// Split parts cleaned settings into those for the settings file and those for the vault.
func (p Provider) Split(s Settings) (open, secret Settings) {
	open, secret = Settings{}, Settings{}
	for _, f := range p.Fields {
		switch value := s[f.Key]; {
		case value == "":
		case f.Type.IsSecret():
			secret[f.Key] = value
		default:
			open[f.Key] = value
		}
	}
	return open, secret
}
