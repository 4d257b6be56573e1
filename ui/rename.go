package ui

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

func (c *client) rename(account accounts.Account) {
	entry := kit.NewEntry("")
	entry.SetText(account.Name)
	complaint := kit.NewText("", kit.Danger, kit.Wrapped)
	typed := func() string { return strings.TrimSpace(entry.Text) }
	text := "This is the name that scripts and tokenctl use. The account keeps its login, its secrets, its pin and its local address."
	if account.Label != account.Name {
		text += " To change the label in the list, choose Edit instead."
	}
	m := c.window.ask(question{
		title: "Rename “" + plain.Clip(account.Label, kit.LongestLine) + "”", yes: "Rename", text: text,
		extra: kit.Column(kit.Gap, kit.Label(nameField.Label, kit.Bold), entry, complaint.Box), focus: entry,
		valid: func() bool {
			objection := c.objectionToName(account.Name, typed())
			complaint.Set(objection)
			return objection == ""
		},
		onYes: func() { c.sendRename(account.Name, typed()) },
	})
	entry.OnSubmitted = func(string) { m.agree() }
	entry.TypedShortcut(&fyne.ShortcutSelectAll{})
}

// objectionToName is empty if the account may have the name.
func (c *client) objectionToName(from, to string) string {
	if problem := accounts.CheckName(to); problem != nil {
		return plain.Sentence("the " + problem.Error())
	}
	if to != from && slices.Contains(c.names(), to) {
		return "Another account has this name."
	}
	return ""
}

func (c *client) sendRename(from, to string) {
	if from == to {
		return
	}
	c.do(change(c, link.Rename, link.For[string]{Account: from, Value: to}), func(err error) {
		if err != nil {
			c.window.tell("The account cannot be renamed", present.Sentences(err))
			return
		}
		c.window.reveal(to)
		c.window.toast.say("Renamed to " + to + ".")
	})
}
