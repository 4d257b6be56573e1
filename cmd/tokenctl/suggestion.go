package main

import (
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// plainValue needs no quotes in any shell.
var plainValue = lazy.Regexp(`^\w[\w.-]*$`)

// suggestLogin prints the command line that takes up a failed login's suggestion, if it has exactly one.
// A setting that the change makes necessary is there to be filled in. A secret is not, since set asks for it.
func (c *cli) suggestLogin(problem *flows.Error) {
	suggestions := problem.Suggestions()
	if len(suggestions) != 1 || !plainValue().MatchString(suggestions[0].Value) {
		return
	}
	d, err := c.m.Definition(c.ctx, c.subject)
	if err != nil {
		return
	}
	key, value := suggestions[0].Name, suggestions[0].Value
	words := []string{"tokenctl", "set", c.subject, key + "=" + value}
	changed := d.Provider.Effective(d.Settings.With(flows.Settings{key: value}))
	for _, f := range d.Provider.Fields {
		if f.Needed(changed) && changed[f.Key] == "" && !f.Type.IsSecret() {
			words = append(words, f.Key+"="+strings.ToUpper(f.Key))
		}
	}
	say("To try that:\n  %s && tokenctl login %s", strings.Join(words, " "), c.subject)
}
