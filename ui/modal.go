package ui

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
)

const modalWidth = 440

// A question is asked in a box over the window.
type question struct {
	title, text string
	extra       fyne.CanvasObject // shown below the text
	focus       fyne.Focusable    // else the harmless button

	yes       string // none for a mere message
	no        string // "Cancel" if empty
	dangerous bool
	valid     func() bool // whether yes may be taken now
	onYes     func()
	onNo      func()
}

type modal struct {
	window *window
	popup  *widget.PopUp
	question
}

func (w *window) ask(q question) *modal {
	m := &modal{window: w, question: q}
	no := newButton(cmp.Or(q.no, "Cancel"), nil, m.close)
	buttons := row(layout.NewSpacer(), no)
	if q.yes != "" {
		yes := newButton(q.yes, nil, m.agree).primary()
		if q.dangerous {
			yes.as(widget.DangerImportance)
		}
		buttons.Add(yes)
	}
	body := column(roomy, label(q.title, large, bold, wrapped), label(q.text, wrapped))
	if q.extra != nil {
		body.Add(q.extra)
	}
	body.Add(buttons)
	content := fixed(modalWidth, inset(roomy, roomy, body))
	content.Resize(content.MinSize()) // wrapped text knows its height only once it has its width
	content.Resize(content.MinSize())
	m.popup = widget.NewModalPopUp(content, w.Canvas())
	m.popup.Show()
	w.modals = append(w.modals, m)
	if q.focus == nil {
		q.focus = no
	}
	w.focusOn(q.focus)
	return m
}

func (m *modal) hide() {
	m.popup.Hide()
	m.window.modals = slices.DeleteFunc(m.window.modals, func(other *modal) bool { return other == m })
}

func (m *modal) close() {
	m.hide()
	if m.onNo != nil {
		m.onNo()
	}
}

func (m *modal) agree() {
	if m.valid == nil || m.valid() {
		m.hide()
		m.onYes()
	}
}

// tell shows a message that must not be missed.
func (w *window) tell(title, text string) { w.ask(question{title: title, text: text, no: "Close"}) }

// A newPassphrase is two entries that must agree.
type newPassphrase struct {
	box           *fyne.Container
	first, second *entry
	complaint     *text
}

func askNewPassphrase() *newPassphrase {
	p := &newPassphrase{first: newSecretEntry("Passphrase"), second: newSecretEntry("The same once more"), complaint: newText("", danger, wrapped)}
	p.box = column(gap, p.first, p.second, p.complaint.box)
	return p
}

func (p *newPassphrase) valid() bool {
	switch {
	case p.first.Text == "":
		p.complaint.set("Enter a passphrase.")
	case p.first.Text != p.second.Text:
		p.complaint.set("The two are not the same.")
	default:
		p.complaint.set("")
	}
	return !p.complaint.box.Visible()
}

// write is [App.do] for work that may have to make the vault, and so may need a new passphrase first.
func (w *window) write(work func(context.Context) error, done func(error)) {
	w.app.do(work, func(err error) {
		if !errors.Is(err, vault.ErrNewPassphrase) {
			done(err)
			return
		}
		passphrase := askNewPassphrase()
		m := w.ask(question{
			title: "Choose a passphrase", yes: "Use this passphrase",
			text:  "This computer has no keyring, so a passphrase will guard your secrets. TokenTray asks for it at each start, and it cannot be recovered.",
			extra: passphrase.box, focus: passphrase.first, valid: passphrase.valid,
			onNo: func() { done(flows.Cancelled()) },
			onYes: func() {
				w.app.m.UsePassphrase(passphrase.first.Text)
				w.app.do(work, done)
			},
		})
		passphrase.first.OnSubmitted = func(string) { w.focusOn(passphrase.second) }
		passphrase.second.OnSubmitted = func(string) { m.agree() }
	})
}
