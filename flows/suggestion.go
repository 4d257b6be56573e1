package flows

import (
	"maps"
	"slices"
	"strings"
)

// In [Error.Suggested] each suggestion is a line. Its settings are key=value, with a tab between them.

// Suggesting adds a value for a setting that may help, which a front end can offer to try. The likeliest
// comes first. The value must not be a secret.
func (e *Error) Suggesting(key, value string) *Error {
	return e.SuggestingAll(key, Settings{key: value})
}

// SuggestingAll is [Error.Suggesting] for changes that help only together. They are offered under the one at key.
func (e *Error) SuggestingAll(key string, changes Settings) *Error {
	items := []string{key + "=" + changes[key]}
	for _, other := range slices.Sorted(maps.Keys(changes)) {
		if other != key {
			items = append(items, other+"="+changes[other])
		}
	}
	if !strings.ContainsAny(strings.Join(items, ""), "\n\t") {
		e.Suggested += strings.Join(items, "\t") + "\n"
	}
	return e
}

// Suggestions lists what [Error.Suggesting] has added, each as a setting's key and its value.
func (e *Error) Suggestions() []Pair {
	var suggestions []Pair
	for line := range strings.Lines(e.Suggested) {
		suggestions = append(suggestions, suggestedIn(line)[0])
	}
	return suggestions
}

// ChangesFor returns all the settings that one of the [Error.Suggestions] changes.
func (e *Error) ChangesFor(suggestion Pair) Settings {
	changes := Settings{suggestion.Name: suggestion.Value}
	for line := range strings.Lines(e.Suggested) {
		if settings := suggestedIn(line); settings[0] == suggestion {
			for _, s := range settings {
				changes[s.Name] = s.Value
			}
		}
	}
	return changes
}

func suggestedIn(line string) []Pair {
	var settings []Pair
	for item := range strings.SplitSeq(strings.TrimSuffix(line, "\n"), "\t") {
		key, value, _ := strings.Cut(item, "=")
		settings = append(settings, Pair{Name: key, Value: value})
	}
	return settings
}
