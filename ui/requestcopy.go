package ui

import (
	"slices"
	"time"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/curl"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

// signHeaders is sign for a copy of the signature alone, which is empty without a credential.
func (p *requestPane) signHeaders(use func(accounts.Signed)) {
	p.sign(func(signed accounts.Signed) {
		if present.IsSigned(signed) {
			use(signed)
		} else {
			p.app.window.toast.say("Without a credential there is no header to copy.")
		}
	})
}

func (p *requestPane) onCopyHeaders() {
	asked := time.Now()
	p.signHeaders(func(signed accounts.Signed) {
		done := either(present.IsInURL(signed), "Copied the URL.", "Copied the headers.")
		if signed.QueryIsExtra {
			done += " " + plain.Sentence(present.ExtraQuery(p.account.Settings))
		}
		p.app.copySecretAsked(asked, present.Signature(signed), done)
	})
}

// onCopyValue signs anew, except that it finishes a set: the headers of one signature are valid only
// together, so those that have not been copied yet come from the same signature as the first.
func (p *requestPane) onCopyValue() {
	if p.set.servesFor(p.account.Name, p.draft(), p.app.now()) {
		p.offerValues(time.Now())
		return
	}
	asked := time.Now()
	p.signHeaders(func(signed accounts.Signed) {
		p.set = headerSet{
			account: p.account.Name, draft: p.draft(), at: p.app.now(),
			header: slices.Concat(signed.Header, signed.Query), copied: map[string]bool{},
		}
		p.offerValues(asked)
	})
}

func (p *requestPane) offerValues(asked time.Time) {
	copyValue := func(h flows.Pair, asked time.Time) {
		p.set.copied[h.Name] = true
		p.app.copySecretAsked(asked, h.Value, "Copied the value of "+h.Name+".")
	}
	if len(p.set.header) == 1 {
		copyValue(p.set.header[0], asked)
		return
	}
	var items []*fyne.MenuItem
	for _, h := range p.set.header {
		items = append(items, &fyne.MenuItem{Label: h.Name, Checked: p.set.copied[h.Name], Action: func() { copyValue(h, time.Now()) }})
	}
	p.copyAs.DropDown(items...)
}

func (p *requestPane) onCopyAs() {
	item := func(caption string, shell curl.Shell) *fyne.MenuItem {
		return fyne.NewMenuItem(caption, func() { p.copyCurl(shell) })
	}
	p.copyAs.DropDown(
		item("curl for bash, zsh and sh", curl.POSIX), item("curl for PowerShell", curl.PowerShell), item("curl for cmd", curl.Cmd),
		fyne.NewMenuItemSeparator(), fyne.NewMenuItem("One header's value", p.onCopyValue),
	)
}

func (p *requestPane) copyCurl(shell curl.Shell) {
	asked := time.Now()
	finish := func(signed accounts.Signed, note string) {
		command, err := curl.Command(signed, shell)
		p.showProblem(err)
		if err != nil {
			return
		}
		p.app.copySecretAsked(asked, command, "Copied the curl command.")
		if note != "" {
			p.problem.show(plain.Sentence(note), "", "", false)
		}
	}
	p.sign(func(signed accounts.Signed) {
		if !signed.Connection.Trusting {
			finish(signed, "")
			return
		}
		space := p.space
		server := link.For[string]{Account: p.account.Name, Value: signed.Request.URL}
		ask(p.app, link.Connection, server, func(connection accounts.Connection, err error) {
			if err == nil {
				signed.Connection = connection
			}
			if space == p.space {
				finish(signed, curl.Note(connection, err))
			}
		})
	})
}
