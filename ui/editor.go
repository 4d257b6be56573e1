package ui

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/layout"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/preset"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// nameField is the account's name, which is asked for like a setting but is none.
var nameField = flows.Field{
	Key: "name", Label: "Name for scripts", Type: flows.Text, Advanced: true,
	Help: "What tokenctl calls this account. It follows the label unless you type one. Rename changes it later.",
}

// The editor adds an account or changes one.
type editor struct {
	window   *window
	provider flows.Provider
	kind     string                         // the name of the provider or preset
	settings func() (flows.Settings, error) // what to store
	name     string                         // empty for a new account
	opened   flows.Settings                 // the form as it was at first
	faulty   []string                       // the keys whose lines in the file must be written anew
	closes   screen                         // the page to leave when done, which may lie under this one

	box         fyne.CanvasObject
	form        *form
	start       fyne.Focusable
	explained   fyne.CanvasObject // the setting that the editor was opened for, if any
	problem     *notice
	save, login *kit.Button
	saving      bool
}

// An editorHead is what stands above the form.
type editorHead struct {
	badge, title, subtitle string
	intro                  fyne.CanvasObject // may be nil
}

func editorForProvider(w *window, d accounts.Definition, title string) *editor {
	service, subtitle := present.Service(d.Provider, d.Settings)
	return newEditor(w, d, d.Provider.Fields, editorHead{badge: service, title: title, subtitle: subtitle})
}

func editorForNew(w *window, provider flows.Provider) *editor {
	return editorForProvider(w, accounts.Definition{Provider: provider}, "New account")
}

func editorFor(w *window, account accounts.Account, d accounts.Definition) *editor {
	e := editorForProvider(w, d, w.app.editorTitle(account))
	if account.Status == accounts.Invalid {
		e.faulty = []string{account.Problem.Field}
		if len(account.MissingSecrets) > 0 {
			missing := e.form.inputs[account.MissingSecrets[0]]
			e.form.reveal(missing)
			e.start = missing.control
		}
	}
	return e
}

// editorTitle keeps what tells a long label from the others.
func (c *client) editorTitle(account accounts.Account) string {
	const longest = 38 // fits beside the search field
	var labels []string
	for _, other := range c.Snapshot.Accounts {
		labels = append(labels, other.Label)
	}
	return "Edit " + present.Shorten(account.Label, labels, longest)
}

func editorForCopy(w *window, account accounts.Account, d accounts.Definition) *editor {
	// Two accounts cannot have one port.
	d.Name, d.Settings = "", d.Settings.With(flows.Settings{"label": account.Label + " (copy)", "receiver": "", "gateway_own_port": ""})
	if known, found := preset.Recognise(d.Provider, d.Settings); found {
		return newShortEditor(w, known, d, "New account", nil)
	}
	return editorForProvider(w, d, "New account")
}

func newEditor(w *window, d accounts.Definition, fields []flows.Field, head editorHead) *editor {
	e := &editor{window: w, provider: d.Provider, name: d.Name, problem: newNotice(nil)}
	e.closes, e.settings, e.kind = e, e.changes, head.badge
	if d.Name == "" {
		fields = slices.Insert(slices.Clone(fields), 1, nameField)
	}
	e.save = kit.NewButton("Save", nil, func() { e.onSave(false) })
	e.login = kit.NewButton("Save and log in", nil, func() { e.onSave(true) })
	// Someone who only fixes a label should not be sent to the browser by Enter.
	usual := e.login
	if account, _ := w.app.account(d.Name); present.Usable(account) {
		usual = e.save
	}
	e.form = newForm(w, fields, d.Settings, usual.Primary().OnTapped)
	e.form.named = slices.Concat(fields, d.Provider.Fields)
	e.opened, e.start = e.form.values(), e.form.inputs["label"].control
	if d.Name == "" {
		e.followLabel()
	}
	body := kit.Column(kit.Roomy, e.problem.box, e.form.box)
	if head.intro != nil {
		body.Objects = slices.Insert(body.Objects, 1, head.intro)
	}
	const side, searchWidth = 42, 210
	search := kit.Fixed(searchWidth, kit.Middle(e.form.search.entry))
	search.Hidden = len(e.form.folds) == 0 // a short form is quicker to read
	e.box = pageOfWidth(pageWidth+labelWidth+2*kit.Margin,
		kit.Between(badge(head.badge, side), kit.Inset(0, kit.Tight, heading(head.title, head.subtitle)), search),
		body,
		kit.Row(kit.NewButton("Cancel", nil, e.onCancel), layout.NewSpacer(), e.save, e.login),
	)
	return e
}

// explain starts at a setting, with the problem that it may cure just above it. If the form does not show
// that setting, the problem is at the top.
func (e *editor) explain(problem *flows.Error, key string) {
	in := e.form.inputs[key]
	if in == nil || !in.box.Visible() {
		e.problem.showError(problem, e.provider.Fields)
		return
	}
	beside := newNotice(nil)
	beside.showError(problem, e.provider.Fields)
	in.box.Objects = slices.Insert(in.box.Objects, 0, fyne.CanvasObject(beside.box))
	e.form.reveal(in)
	if entry, ok := in.control.(*kit.Entry); ok && !entry.MultiLine { // so that what is pasted replaces the wrong value
		entry.TypedShortcut(&fyne.ShortcutSelectAll{})
	}
	e.start, e.explained = in.control, in.box
}

// followLabel shows the name that the label would give.
func (e *editor) followLabel() {
	label, name := e.form.inputs["label"].control.(*kit.Entry), e.form.inputs["name"].control.(*kit.Entry)
	label.OnChanged = func(string) { name.SetPlaceHolder(e.proposedName()) }
	name.PlaceHolder = e.proposedName()
}

func (e *editor) proposedName() string {
	return accounts.ProposeName(cmp.Or(e.form.inputs["label"].value(), e.kind), e.window.app.names())
}

func (e *editor) view() fyne.CanvasObject { return e.box }
func (e *editor) focus() fyne.Focusable   { return e.start }

func (e *editor) searchField() *kit.Entry { return e.form.search.entry }

func (e *editor) isChanged() bool { return !maps.Equal(e.form.values(), e.opened) }

func (e *editor) onCancel() {
	if !e.isChanged() {
		e.window.leave(e)
		return
	}
	e.window.ask(question{
		title: "Discard what you typed?", text: "It has not been saved.",
		yes: "Discard", no: "Keep editing", dangerous: true, onYes: func() { e.window.leave(e) },
	})
}

// changes has all that applies for a new account. For one that exists it has only what was touched,
// so that a change made elsewhere in the meantime stands. Defaults stay out of the file.
func (e *editor) changes() (flows.Settings, error) {
	values, changes := e.form.values(), flows.Settings{}
	for _, f := range e.provider.Fields {
		value := values[f.Key]
		touched := value != e.opened[f.Key] || slices.Contains(e.faulty, f.Key)
		if either(e.name == "", f.When.Holds(values), touched) {
			changes[f.Key] = either(isDefault(f, value), "", value)
		}
	}
	return changes, nil
}

func (e *editor) onSave(thenLogin bool) {
	if e.saving {
		return
	}
	a, name := e.window.app, e.name
	changes, err := e.settings()
	if err != nil {
		e.onSaved(name, thenLogin, err)
		return
	}
	e.saving = true
	saved := func(err error) { e.onSaved(name, thenLogin, err) }
	if name != "" {
		e.set(changes, saved)
		return
	}
	name = cmp.Or(strings.TrimSpace(e.form.inputs["name"].value()), e.proposedName())
	e.window.write(change(a, link.Add, accounts.Definition{Name: name, Provider: e.provider, Settings: changes}), saved)
}

func (e *editor) onSaved(name string, thenLogin bool, err error) {
	a := e.window.app
	e.saving = false
	if errors.Is(err, context.Canceled) {
		return
	}
	if err != nil {
		problems, _ := errors.AsType[flows.Problems](err)
		for _, problem := range problems {
			e.faulty = append(e.faulty, problem.Field)
		}
		e.problem.showError(e.form.mark(err), e.form.named)
		if e.problem.box.Visible() {
			kit.BringIntoView(e.box, e.problem.box)
		}
		return
	}
	e.window.leave(e.closes)
	e.window.reveal(name)
	account, ok := a.account(name)
	// Saving has had a stored password checked, and a login would send a wrong one a second time.
	isTried := account.Traits.Offline && account.HasLogin && account.Settings["username"] != ""
	switch {
	case ok && thenLogin && !isTried:
		a.login(account)
	case len(account.Warnings) > 0: // they are on the Overview tab, which may not be the one on show
		e.window.toast.say("Saved, with a warning on the Overview tab.")
	default:
		e.window.toast.say("Saved.")
	}
}
