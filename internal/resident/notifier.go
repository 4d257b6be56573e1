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

// notify takes our own words and cleaned labels, nothing else.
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
