package ui

import (
	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/curl"
)

// signForCopy is sign, unless something else has been copied by the time the signature is ready.
func (p *requestPane) signForCopy(use func(accounts.Signed)) {
	isLatest := p.app.clipboard.reserve()
	p.sign(func(signed accounts.Signed) {
		if isLatest() {
			use(signed)
		}
	})
}

func (p *requestPane) onCopyHeaders() {
	p.signForCopy(func(signed accounts.Signed) {
		p.app.copyGuarded(flows.HeaderLines(signed.Header), "Copied the headers.")
	})
}

// onCopyValue signs anew, except that it finishes a set: the headers of one signature are valid only
// together, so those that have not been copied yet come from the same signature as the first.
func (p *requestPane) onCopyValue() {
	if p.set.servesFor(p.account.Name, p.draft(), p.app.m.Now()) {
		p.offerValues()
		return
	}
	p.signForCopy(func(signed accounts.Signed) {
		p.set = headerSet{account: p.account.Name, draft: p.draft(), at: p.app.m.Now(), header: signed.Header, copied: map[string]bool{}}
		p.offerValues()
	})
}

func (p *requestPane) offerValues() {
	var items []*fyne.MenuItem
	for _, h := range p.set.header {
		item := fyne.NewMenuItem(h.Name, func() {
			p.set.copied[h.Name] = true
			p.app.copyGuarded(h.Value, "Copied the value of "+h.Name+".")
		})
		item.Checked = p.set.copied[h.Name]
		items = append(items, item)
	}
	if len(items) == 1 {
		items[0].Action()
	} else {
		p.copyAs.dropDown(items...)
	}
}

func (p *requestPane) onCopyAs() {
	item := func(caption string, shell curl.Shell) *fyne.MenuItem {
		return fyne.NewMenuItem(caption, func() { p.copyCurl(shell) })
	}
	p.copyAs.dropDown(
		item("curl for bash, zsh and sh", curl.POSIX), item("curl for PowerShell", curl.PowerShell), item("curl for cmd", curl.Cmd),
		fyne.NewMenuItemSeparator(), fyne.NewMenuItem("One header's value", p.onCopyValue),
	)
}

func (p *requestPane) copyCurl(shell curl.Shell) {
	p.signForCopy(func(signed accounts.Signed) {
		command, err := curl.Command(signed, shell)
		p.problem.showError(flows.AsError(err), nil)
		if err == nil {
			p.app.copyGuarded(command, "Copied the curl command.")
		}
	})
}
