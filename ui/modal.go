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
	"github.com/tokentray/tokentray/internal/link"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

const modalWidth = 440

// A question is asked in a box over the window.
type question struct {
	title, text string
	extra       fyne.CanvasObject // shown below the text
	focus       fyne.Focusable    // else the harmless button

	yes       string // none for a mere message
	no        string // "Cancel" if empty
	other     string // a third answer, if any
	dangerous bool
	valid     func() bool // whether yes may be taken now
	onYes     func()
	onNo      func()
	onOther   func()
}

type modal struct {
	window *window
	popup  *widget.PopUp
	question
}

func (w *window) ask(q question) *modal {
	m := &modal{window: w, question: q}
	no := kit.NewButton(cmp.Or(q.no, "Cancel"), nil, m.close)
	buttons := kit.Row(layout.NewSpacer(), no)
	if q.other != "" {
		buttons.Add(kit.NewButton(q.other, nil, func() {
			m.hide()
			q.onOther()
		}))
	}
	if q.yes != "" {
		yes := kit.NewButton(q.yes, nil, m.agree).Primary()
		if q.dangerous {
			yes.As(widget.DangerImportance)
		}
		buttons.Add(yes)
	}
	body := kit.Column(kit.Roomy, kit.Label(q.title, kit.Large, kit.Bold, kit.Wrapped), kit.Label(q.text, kit.Wrapped))
	if q.extra != nil {
		body.Add(q.extra)
	}
	body.Add(buttons)
	content := kit.Fixed(modalWidth, kit.Inset(kit.Roomy, kit.Roomy, body))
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
	first, second *kit.Entry
	complaint     *kit.Text
}

func askNewPassphrase() *newPassphrase {
	p := &newPassphrase{first: kit.NewSecretEntry("Passphrase"), second: kit.NewSecretEntry("Repeat passphrase"), complaint: kit.NewText("", kit.Danger, kit.Wrapped)}
	p.box = kit.Column(kit.Gap, p.first, p.second, p.complaint.Box)
	return p
}

func (p *newPassphrase) valid() bool {
	switch {
	case p.first.Text == "":
		p.complaint.Set("Enter a passphrase.")
	case p.first.Text != p.second.Text:
		p.complaint.Set("The two are not the same.")
	default:
		p.complaint.Set("")
	}
	return !p.complaint.Box.Visible()
}

// write is [client.do] for work that may have to make the vault, and so may need a new passphrase first.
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
				link.UsePassphrase.Send(w.app.conn, passphrase.first.Text)
				w.app.do(work, done)
			},
		})
		passphrase.first.OnSubmitted = func(string) { w.focusOn(passphrase.second) }
		passphrase.second.OnSubmitted = func(string) { m.agree() }
	})
}
