package main

import (
	"maps"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// plainValue needs no quotes in any shell.
var plainValue = lazy.Regexp(`^[\w.:/-]*$`)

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
		if !plainValue().MatchString(changes[key]) {
			return
		}
		words = append(words, key+"="+changes[key])
	}
	changed := d.Provider.Effective(d.Settings.With(changes))
	for _, f := range d.Provider.Fields {
		if f.Needed(changed) && changed[f.Key] == "" && !f.Type.IsSecret() {
			words = append(words, f.Key+"="+strings.ToUpper(f.Key))
		}
	}
	say("To try that:\n  %s --login", strings.Join(words, " "))
}
