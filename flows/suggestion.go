package flows

import "strings"

// Suggesting adds a value for a setting that may help, which a front end can offer to try. The likeliest
// comes first. The value must not be a secret.
func (e *Error) Suggesting(key, value string) *Error {
	if !strings.Contains(value, "\n") {
		e.Suggested += key + "=" + value + "\n"
	}
	return e
}

// Suggestions lists what [Error.Suggesting] has added, each as a setting's key and its value.
func (e *Error) Suggestions() []Pair {
	var suggestions []Pair
	for line := range strings.Lines(e.Suggested) {
		key, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "=")
		suggestions = append(suggestions, Pair{Name: key, Value: value})
	}
	return suggestions
}
