package ui

import (
	"cmp"
	"strings"
	"unicode"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/plain"
	"github.com/tokentray/tokentray/internal/wording"
)

// longestLabel is how much of a label fits in a menu or a notification.
const longestLabel = 44

// The notifier sends the desktop's notifications: our own words and cleaned labels, nothing else.
type notifier struct {
	app  *App
	told map[string]bool // the accounts that are known to need a login
}

// update sends one notification for the accounts that have just come to need a login. Those that
// needed one when the app started have had theirs.
func (n *notifier) update(before accounts.Snapshot) {
	var lapsed []accounts.Account
	told := map[string]bool{}
	for _, account := range n.app.snapshot.Accounts {
		switch was, _ := find(before, account.Name); account.Status {
		case accounts.SigningIn, accounts.Invalid: // neither ends the need for a login
			told[account.Name] = n.told[account.Name]
		case accounts.LoginNeeded:
			told[account.Name] = true
			if was.Status != accounts.Unread && !n.told[account.Name] {
				lapsed = append(lapsed, account)
			}
		default:
			if account.Unsaved && !was.Unsaved {
				n.send("A login could not be stored", "Open TokenTray to see why, before you quit.")
			}
		}
	}
	n.told = told
	if len(lapsed) == 1 {
		n.send("Login needed", harmless(lapsed[0].Label)+" needs you to log in again.")
	} else if len(lapsed) > 1 {
		n.send("Login needed", wording.Count(len(lapsed), "account")+" need you to log in again.")
	}
}

func (n *notifier) send(title, text string) {
	go n.app.fyne.SendNotification(fyne.NewNotification(title, text))
}

func (n *notifier) confirm(message, label string) {
	title := cmp.Or(harmless(label), "TokenTray")
	go func() {
		if !n.app.options.Desktop.Confirm(title, message) {
			n.app.fyne.SendNotification(fyne.NewNotification(title, message))
		}
	}()
}

// harmless keeps only what means nothing to any notification system: Fyne puts the text into a
// PowerShell string on Windows and into AppleScript on macOS, and Linux servers read it as markup.
func harmless(label string) string {
	return plain.Clip(plain.Line(strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) || strings.ContainsRune(".,:-_/()", r) {
			return r
		}
		return ' '
	}, label)), longestLabel)
}
