package main

import (
	"maps"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

var (
	plainValue    = lazy.Regexp(`^[\w.:/-]*$`)
	quotableValue = lazy.Regexp(`^[\w.:/ {}=&?+-]*$`)
)

// assignment writes KEY=VALUE so that sh, PowerShell and cmd all read it as it is, if that can be done.
func assignment(key, value string) (word string, ok bool) {
	if plainValue().MatchString(value) {
		return key + "=" + value, true
	}
	return `"` + key + "=" + value + `"`, quotableValue().MatchString(value)
}

// suggestLogin prints the command that takes up a failed login's suggestion, if it has exactly one.
// A setting that the change makes necessary is there to be filled in. A secret is not, since set asks for it.
func (c *cli) suggestLogin(problem *flows.Error) {
	suggestions := problem.Suggestions()
	if len(suggestions) != 1 {
		return
	}
	d, err := c.m.Definition(c.ctx, c.subject)
	if err != nil {
		return
	}
	words := []string{"tokenctl", "set", c.subject}
	changes := problem.ChangesFor(suggestions[0])
	for _, key := range slices.Sorted(maps.Keys(changes)) {
		word, ok := assignment(key, changes[key])
		if !ok {
			return
		}
		words = append(words, word)
	}
	changed := d.Provider.Effective(d.Settings.With(changes))
	for _, f := range d.Provider.Fields {
		if f.Needed(changed) && changed[f.Key] == "" && !f.Type.IsSecret() {
			words = append(words, f.Key+"="+strings.ToUpper(f.Key))
		}
	}
	say("To try that:\n  %s --login", strings.Join(words, " "))
}
