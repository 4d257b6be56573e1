package resident

import (
	"cmp"
	"strings"
	"unicode"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

// The notifier decides what is worth a notification. Those have our own words and cleaned labels, nothing else.
type notifier struct {
	told map[string]need // what each account's last notification said, for as long as that holds
}

// A need is what a notification says of some accounts.
type need struct{ title, ofOne, ofMany string }

var (
	loginNeeded = need{"Login needed", "needs you to log in again.", "need you to log in again."}
	hasProblem  = need{"Attention needed", "has a problem that will not pass by itself. Open TokenTray to see it.", "have a problem. Open TokenTray to see it."}
)

// news has one notice for the accounts that have just come to need a login, and one for those that
// have come to need attention. Those that did when the app started have had theirs.
func (n *notifier) news(before, now accounts.Snapshot) (notices []link.Notice) {
	labels, told := map[need][]string{}, map[string]need{}
	for _, account := range now.Accounts {
		was, _ := present.Find(before, account.Name)
		if account.Unsaved && !was.Unsaved {
			notices = append(notices, link.Notice{Title: "A login could not be stored", Text: "Open TokenTray to see why, before you quit."})
		}
		needs := n.told[account.Name] // a login in progress, a typing mistake or an outage ends no need
		switch {
		case account.Status == accounts.LoginNeeded:
			needs = loginNeeded
		case account.NeedsAttention:
			needs = hasProblem
		case account.Status == accounts.Ready, account.Status == accounts.SignedOut:
			continue
		}
		told[account.Name] = needs
		if needs != n.told[account.Name] && was.Status != accounts.Unread {
			labels[needs] = append(labels[needs], account.Label)
		}
	}
	n.told = told
	for needs, labels := range labels {
		text := present.Count(len(labels), "account") + " " + needs.ofMany
		if len(labels) == 1 {
			text = harmless(labels[0]) + " " + needs.ofOne
		}
		notices = append(notices, link.Notice{Title: needs.title, Text: text})
	}
	return notices
}

func (r *Resident) notify(notice link.Notice) {
	r.running.Go(func() {
		if err := r.options.Notifier.Show(notice.Title, notice.Text); err != nil {
			r.options.Log.Print(err)
		}
	})
}

func (r *Resident) isLookedAt() bool { return r.window != nil && r.window.focused }

// confirm says that something was done, where the user is looking.
func (r *Resident) confirm(text string, a accounts.Account) {
	done := link.Confirmation{Account: a.Name, Text: text, Production: present.IsProduction(a)}
	if a.Name != "" {
		done.Label = present.ShortNames(r.state.Snapshot)(a)
	}
	if r.isLookedAt() {
		link.Confirm.Send(r.window.conn, done)
		return
	}
	title := cmp.Or(harmless(done.Label), "TokenTray")
	if done.Production {
		title = present.ProductionMark + ": " + title
	}
	r.running.Go(func() { _ = r.options.Notifier.Confirm(title, text) }) // the deed is done all the same
}

// warn says, in our own words, that something was not done, where the user is looking.
func (r *Resident) warn(notice link.Notice) {
	if r.isLookedAt() {
		link.Tell.Send(r.window.conn, notice)
	} else {
		r.notify(notice)
	}
}

// harmless keeps only what means nothing to any notification system. In the one-process app Fyne
// puts the text into a PowerShell string on Windows, and into AppleScript on macOS.
func harmless(label string) string {
	return plain.Clip(plain.Line(strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) || strings.ContainsRune(".,:-_/()", r) {
			return r
		}
		return ' '
	}, label)), present.LongestLabel)
}
