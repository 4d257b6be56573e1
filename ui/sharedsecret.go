package ui

import (
	"fmt"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// set stores the changes to an account that exists. If other accounts have a secret that is being replaced,
// it first offers to replace it there too.
func (e *editor) set(changes flows.Settings, done func(error)) {
	app, edit := e.window.app, link.For[flows.Settings]{Account: e.name, Value: changes}
	onlyHere := func() { e.window.write(change(app, link.Set, edit), done) }
	var secrets []string
	for _, f := range e.provider.Fields {
		if f.Type.IsSecret() && changes[f.Key] != "" {
			secrets = append(secrets, "“"+f.Label+"”")
		}
	}
	if len(secrets) == 0 {
		onlyHere()
		return
	}
	ask(app, link.Sharing, edit, func(others []string, _ error) { // Set will report the same error
		if len(others) == 0 {
			onlyHere()
			return
		}
		e.window.ask(question{
			title: "Change it in " + present.Count(len(others), "other account") + " too?",
			text:  "These have the same old " + strings.Join(secrets, " or ") + " for the same server:",
			extra: kit.Label(app.listOf(others), kit.Wrapped, kit.Muted),
			other: "Only this account", onOther: onlyHere,
			yes:   fmt.Sprintf("All %d accounts", len(others)+1),
			onYes: func() { app.do(change(app, link.SetEverywhere, edit), done) },
			onNo:  func() { done(flows.Cancelled()) },
		})
	})
}

// listOf has the labels of some accounts, one a line, and as many as fit in a question.
func (c *client) listOf(names []string) string {
	const most, longest = 8, 54
	var members []*accounts.Account
	for _, name := range names {
		account, _ := c.account(name)
		members = append(members, &account)
	}
	var lines []string
	for _, forms := range present.MarkedNames(members)[:min(len(names), most)] {
		lines = append(lines, present.Fitting(forms, longest))
	}
	if len(names) > most {
		lines = append(lines, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(lines, "\n")
}
