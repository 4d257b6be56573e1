package ui

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

// A cure chooses the buttons of a notice from the data of an account's problem.
type cure struct {
	account accounts.Account
	problem *flows.Error
	again   func() // repeats what failed; if nil, the resident logs in, refreshes or checks
}

// steps come likeliest first.
func (c cure) steps() []step {
	switch c.problem.Remedy {
	case flows.FillBlanks:
		return []step{{string(present.FillInBlanks), theme.DocumentCreateIcon(), (*client).fillIn}}
	case flows.ResetSecrets:
		return []step{{string(present.ResetSecrets), theme.DeleteIcon(), (*client).resetSecrets}}
	case flows.UnlockUser:
		return []step{{string(present.LogIn), theme.LoginIcon(), (*client).login}}
	case flows.UseSeparateWindow:
		return append([]step{separateLogin()}, c.opening("expected_user")...)
	case flows.UseUsualBrowser:
		return []step{usualLogin()}
	case flows.TrustCertificate:
		return slices.Concat(c.trusting(), c.mending(), c.repeating())
	default:
		return slices.Concat(c.mending(), c.repeating())
	}
}

// mending are the steps that change a setting.
func (c cure) mending() []step {
	if !c.account.Editable {
		return nil
	}
	const mostFields, mostSuggestions = 3, 4
	var suggested []step
	steps := c.opening(c.keysAtFault()...)
	steps = steps[:min(len(steps), mostFields)]
	for _, suggestion := range c.problem.Suggestions() {
		if f, applies := c.field(suggestion.Name); applies && len(suggested) < mostSuggestions {
			suggested = append(suggested, c.suggesting(f, suggestion.Value))
		}
	}
	if c.problem.Field != "" { // the cause is known, so what is suggested is no guess
		return append(suggested, steps...)
	}
	if len(steps) == 0 && c.mayBeSomeSetting() {
		steps = []step{{string(present.EditSettings), theme.DocumentCreateIcon(), c.editing("")}}
	}
	return append(steps, suggested...)
}

// mayBeSomeSetting is true where the server failed or was not found, and false for such as a full disk.
func (c cure) mayBeSomeSetting() bool {
	p := c.problem
	return p.Refused == "" && (p.Status != 0 || p.Unsent || strings.Contains(p.Next, "check the account's"))
}

// repeating is the step that changes nothing, if one can help.
func (c cure) repeating() []step {
	check := step{"Check", theme.ConfirmIcon(), sending(link.Check)}
	logIn := step{string(present.LogIn), theme.LoginIcon(), (*client).login}
	advises := func(ending string) bool { return strings.HasSuffix(c.problem.Next, ending) }
	switch p := c.problem; {
	case p.Refused == flows.RefusedClient, p.Refused == flows.RefusedPassword:
		return nil
	case p.Refused == flows.RefusedRequest && advises("log in again"):
		return []step{check, logIn}
	case p.Refused == flows.RefusedRequest:
		return []step{check}
	case p.Kind == flows.LoginNeeded, advises("or log in again"):
		return []step{logIn}
	case advises("before you send it again"): // it may have taken effect, so no button invites a second one
		return nil
	case p.Kind == flows.Passing && c.again != nil:
		return []step{{"Try again", theme.ViewRefreshIcon(), func(*client, accounts.Account) { c.again() }}}
	case p.Kind == flows.Passing && present.Usable(c.account):
		return []step{{"Try again", theme.ViewRefreshIcon(), c.trying(nil)}}
	}
	return nil
}

// field finds a setting that the account's form shows.
func (c cure) field(key string) (f flows.Field, applies bool) {
	f, unknown := c.account.Provider.Field(key)
	return f, unknown == nil && f.When.Holds(c.account.Provider.Effective(c.account.Settings))
}

// keysAtFault are the one that the problem names, the secret that was refused, and those that its advice names.
func (c cure) keysAtFault() []string {
	all := c.account.Provider.Fields
	keys := []string{c.problem.Field}
	for _, f := range all {
		isRefused := c.problem.Refused == flows.RefusedPassword && f.Type == flows.Password ||
			c.problem.Refused == flows.RefusedClient && (f.Type == flows.Secret || f.Type == flows.PrivateKey) && !f.Binds
		if isRefused && !f.Advanced {
			keys = append(keys, f.Key)
		}
	}
	for _, key := range present.Mentioned(c.problem.Next, all) {
		hasButton := slices.ContainsFunc(c.problem.Suggestions(), func(s flows.Pair) bool {
			_, changesIt := c.problem.ChangesFor(s)[key]
			return changesIt
		})
		if !hasButton {
			keys = append(keys, key)
		}
	}
	return keys
}

// likeliestKey is "" if the problem points at no setting that the form shows.
func (c cure) likeliestKey() string {
	for _, key := range c.keysAtFault() {
		if _, applies := c.field(key); applies {
			return key
		}
	}
	return ""
}

// opening has a step for each of the settings that the form shows.
func (c cure) opening(keys ...string) []step {
	var steps []step
	for i, key := range keys {
		if f, applies := c.field(key); applies && slices.Index(keys, key) == i {
			steps = append(steps, step{"Edit “" + f.Label + "”", theme.DocumentCreateIcon(), c.editing(f.Key)})
		}
	}
	return steps
}

// editing opens the form at a setting, or at its top if key is empty, with the problem in sight.
func (c cure) editing(key string) action {
	return func(app *client, a accounts.Account) { app.editFor(a, c.problem, key) }
}

func (c cure) suggesting(f flows.Field, value string) step {
	const longest = 52 // fits the smallest window
	caption := plain.Clip("Try "+f.Label+": "+plain.Line(present.ValueTitle(f, value)), longest)
	changes := c.problem.ChangesFor(flows.Pair{Name: f.Key, Value: value})
	if old := c.account.Settings[f.Key]; f.Type.IsList() && old != "" {
		value = old + "\n" + value
	}
	if f.Type.IsList() {
		value += "\n" // one item a line, commas and all
	}
	changes[f.Key] = value
	return step{caption, theme.ViewRefreshIcon(), c.trying(changes)}
}

// trying stores changes, and repeats what failed.
func (c cure) trying(changes flows.Settings) action {
	return func(app *client, a accounts.Account) {
		request := either(c.again == nil, link.Try, link.Set)
		app.window.write(change(app, request, link.For[flows.Settings]{Account: a.Name, Value: changes}), func(err error) {
			selected, _ := app.window.selected()
			switch {
			case errors.Is(err, context.Canceled):
			case err != nil:
				app.editWith(a, changes, flows.AsError(err))
			case c.again != nil && selected.Name == a.Name:
				c.again()
			}
		})
	}
}

// problemOf is what the overview shows of an account, or nil.
func (c *client) problemOf(a accounts.Account) *flows.Error {
	if a.Status == accounts.SigningIn || present.AwaitsBlanks(a) {
		return nil
	}
	return cmp.Or(flows.AsError(c.Failures[a.Name]), a.Problem)
}

// editWith opens the editor with changes that need more before they can be stored, such as a login method
// that needs a password.
func (c *client) editWith(account accounts.Account, changes flows.Settings, problem *flows.Error) {
	c.openEditor(account, func(w *window, account accounts.Account, d accounts.Definition) *editor {
		d.Settings = d.Settings.With(changes)
		e := editorFor(w, account, d)
		e.faulty = slices.AppendSeq(e.faulty, maps.Keys(changes))
		e.explain(problem, problem.Field)
		return e
	})
}

// editFor opens the editor at a setting, with the problem that led there beside it.
func (c *client) editFor(account accounts.Account, problem *flows.Error, key string) {
	c.openEditor(account, func(w *window, account accounts.Account, d accounts.Definition) *editor {
		e := shortestEditor(w, account, d, key)
		e.explain(problem, key)
		return e
	})
}
