package ui

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/layout"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/exchange"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// mostQuestions keeps a page usable after a large import. Each account's own page still asks for its blanks.
const mostQuestions = 40

// The blanks page asks for what imported accounts lack, and for nothing else.
type blanks struct {
	window *window
	form   exchange.Form
	next   []exchange.Form // of the file's other environments

	box     fyne.CanvasObject
	entries map[*exchange.Question]*kit.Entry
	none    exchange.Answers // the secrets that the user says do not exist
	problem *notice
	saving  bool
}

func (c *client) fillIn(a accounts.Account) {
	background(c, func(ctx context.Context) (exchange.Form, error) {
		return exchange.FormFor(ctx, linked{c.conn}, a.Name)
	}, func(form exchange.Form, err error) {
		if err != nil {
			c.window.tell("That account cannot be opened", present.Sentences(err))
		} else if c.window.atHome() {
			c.window.askForBlanks([]exchange.Form{form})
		}
	})
}

// askForBlanks opens a page for each form in turn.
func (w *window) askForBlanks(forms []exchange.Form) {
	for i, form := range forms {
		if n := len(form.Questions); n > 0 && (n <= mostQuestions || len(form.Accounts) == 1) {
			w.open(newBlanks(w, form, forms[i+1:]))
			return
		}
	}
}

func newBlanks(w *window, form exchange.Form, next []exchange.Form) *blanks {
	b := &blanks{window: w, form: form, next: next, entries: map[*exchange.Question]*kit.Entry{}, problem: newNotice(nil)}
	b.none = exchange.Answers{}
	buttons := kit.Row(kit.NewButton("Later", nil, b.onCancel), layout.NewSpacer())
	usual := kit.NewButton("Save", nil, func() { b.onSave(false) })
	if len(form.Accounts) == 1 && len(next) == 0 { // several have Log in to all
		buttons.Add(usual)
		usual = kit.NewButton("Save and log in", nil, func() { b.onSave(true) })
	}
	buttons.Add(usual.Primary())
	fields := kit.Column(kit.Roomy, b.problem.box, kit.Label("Talks to "+strings.Join(form.Hosts, ", ")+". Nothing is sent until you log in.", kit.Muted, kit.Wrapped))
	for _, q := range form.Questions {
		fields.Add(b.field(q, usual.OnTapped))
	}
	first, _ := w.app.account(form.Accounts[0])
	whose := first.Label
	if others := len(form.Accounts) - 1; others > 0 {
		whose += " and " + present.Count(others, "other account")
	}
	b.box = page(heading("Fill in the blanks", whose), fields, buttons)
	return b
}

func (b *blanks) field(q *exchange.Question, onEnter func()) fyne.CanvasObject {
	const keyRows = 5
	hint := either(q.Optional && !q.NeedsSayingNone(), "Leave empty if there is none", "")
	switch {
	case q.Lines:
		b.entries[q] = kit.NewCodeEntry(hint, keyRows)
	case q.Secret:
		b.entries[q] = kit.NewSecretEntry(hint)
	default:
		b.entries[q] = kit.NewEntry(hint)
	}
	if !q.Lines {
		b.entries[q].OnSubmitted = func(string) { onEnter() }
	}
	field := kit.Column(kit.Tight, kit.Label(q.Title, kit.Bold), b.entries[q])
	if about := b.form.About(q); about != "" {
		field.Add(kit.Label(about, kit.Small, kit.Muted, kit.Wrapped))
	}
	if q.NeedsSayingNone() {
		field.Add(kit.Row(kit.NewCheck("There is none", false, func(ticked bool) { b.onNone(q, ticked) })))
	}
	return field
}

func (b *blanks) onNone(q *exchange.Question, ticked bool) {
	if ticked {
		b.none[q] = ""
		b.entries[q].Disable()
	} else {
		delete(b.none, q)
		b.entries[q].Enable()
	}
}

func (b *blanks) view() fyne.CanvasObject { return b.box }
func (b *blanks) focus() fyne.Focusable   { return b.entries[b.form.Questions[0]] }

func (b *blanks) isChanged() bool {
	return slices.ContainsFunc(b.form.Questions, func(q *exchange.Question) bool { return b.entries[q].Text != "" })
}

func (b *blanks) onCancel() {
	if !b.isChanged() {
		b.done()
		return
	}
	b.window.ask(question{
		title: "Discard what you typed?", text: "It has not been saved.", yes: "Discard", no: "Keep editing", dangerous: true, onYes: b.done,
	})
}

func (b *blanks) done() {
	b.window.leave(b)
	b.window.askForBlanks(b.next)
}

func (b *blanks) onSave(thenLogin bool) {
	if b.saving {
		return
	}
	w, answers := b.window, b.form.Typed(func(q *exchange.Question) string { return b.entries[q].Text })
	maps.Copy(answers, b.none)
	b.saving = true
	w.write(func(ctx context.Context) error { return b.form.Submit(ctx, linked{w.app.conn}, answers) }, func(err error) {
		if b.saving = false; err != nil {
			if !errors.Is(err, context.Canceled) {
				b.showProblem(flows.AsError(err))
			}
			return
		}
		b.done()
		if account, ok := w.app.account(b.form.Accounts[0]); ok && thenLogin && account.Status != accounts.Invalid {
			w.app.login(account)
		}
	})
}

// showProblem also moves the keyboard to an answer that went into the setting at fault.
func (b *blanks) showProblem(problem *flows.Error) {
	account, _ := b.window.app.account(b.form.Accounts[0])
	b.problem.showError(problem, account.Provider.Fields)
	if i := slices.IndexFunc(b.form.Questions, func(q *exchange.Question) bool { return slices.Contains(q.Keys, problem.Field) }); i >= 0 {
		b.window.focusOn(b.entries[b.form.Questions[i]])
	}
	kit.BringIntoView(b.box, b.problem.box)
}
