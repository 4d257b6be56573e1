package ui

import (
	"context"
	"errors"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// An action is something to do with an account.
type action func(*client, accounts.Account)

// send has the resident carry out a command, and report how it went.
func (c *client) send(verb link.Verb, account string) {
	link.Do.Send(c.conn, link.Command{Verb: verb, Account: account})
}

func sending(verb link.Verb) action {
	return func(c *client, a accounts.Account) { c.send(verb, a.Name) }
}

func (c *client) login(account accounts.Account) { c.loginBy(link.LogIn, account) }

func (c *client) loginBy(verb link.Verb, account accounts.Account) {
	c.send(verb, account.Name)
	if c.window.atHome() && c.window.home.sidebar.selected == account.Name {
		c.window.home.detail.choose(overviewTab)
	}
}

func (c *client) onNeedPassphrase(then link.Command) {
	c.window.write(change(c, link.Prepare, true), func(err error) {
		if err == nil {
			link.Do.Send(c.conn, then)
		} else if !errors.Is(err, context.Canceled) {
			c.window.tell("The secrets cannot be stored", present.Sentences(err))
		}
	})
}

func (c *client) remove(account accounts.Account) {
	c.window.ask(question{
		title: "Remove “" + plain.Clip(account.Label, kit.LongestLine) + "”?", yes: "Remove", dangerous: true,
		text:  "Its settings, secrets and login are deleted from this computer. This cannot be undone.",
		onYes: func() { c.send(link.Remove, account.Name) },
	})
}

func (c *client) resetSecrets(account accounts.Account) {
	c.window.ask(question{
		title: "Reset this account's secrets?", yes: "Reset",
		text:  "The damaged file is kept as a backup. You then enter this account's secrets again and log in.",
		onYes: func() { c.send(link.ResetSecrets, account.Name) },
	})
}

// edit keeps the account's problem in sight, if it has one that a setting may cure.
func (c *client) edit(account accounts.Account) {
	problem := c.problemOf(account)
	if problem == nil || problem.Kind == flows.Passing || problem.Refused == flows.RefusedLogin && problem.Field == "" {
		c.openEditor(account, func(w *window, a accounts.Account, d accounts.Definition) *editor { return shortestEditor(w, a, d, "") })
		return
	}
	c.editFor(account, problem, cure{account: account, problem: problem}.likeliestKey())
}

func (c *client) duplicate(account accounts.Account) { c.openEditor(account, editorForCopy) }

func (c *client) openEditor(account accounts.Account, newPage func(*window, accounts.Account, accounts.Definition) *editor) {
	ask(c, link.Definition, account.Name, func(d accounts.Definition, err error) {
		if err != nil {
			c.window.tell("The account cannot be edited", present.Sentences(err))
			return
		}
		c.window.reveal(account.Name)
		openOnce(c.window, func(w *window) *editor { return newPage(w, account, d) })
		if e, ok := c.window.showing.(*editor); ok && e.explained != nil {
			kit.BringIntoView(e.box, e.explained)
		}
	})
}

// copyPlain copies a text that may stay on the clipboard, and says done once it is there.
func (c *client) copyPlain(text, done string) {
	link.Copy.Send(c.conn, link.Clip{Text: text, Done: done, AskedAt: time.Now()})
}

// copySecret copies a text that is marked as a secret and cleared again.
func (c *client) copySecret(text, done string) { c.copySecretAsked(time.Now(), text, done) }

// copySecretAsked is copySecret, unless something else has been copied since the user asked.
func (c *client) copySecretAsked(at time.Time, text, done string) {
	link.Copy.Send(c.conn, link.Clip{Text: text, Secret: true, Done: done, AskedAt: at})
}

// A lastingClipboard copies through the resident, since what Fyne copies goes with the window.
type lastingClipboard struct{ client *client }

func (l lastingClipboard) Content() string        { return l.client.fyne.Clipboard().Content() }
func (l lastingClipboard) SetContent(text string) { l.client.copyPlain(text, "") }
