package ui

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// labelWidth is that of the column of labels. Beside their controls they make a form short enough to be seen whole.
const labelWidth = 150

// A form is drawn from field declarations. It knows no provider.
type form struct {
	window *window
	fields []flows.Field
	named  []flows.Field // the settings that a message may name, which a preset's form does not all have
	inputs map[string]*input
	search *formSearch

	inSight []*input // the common settings, and the advanced ones that had a value
	loose   []*input // under More settings, in no fold
	folds   []*fold
	isOpen  bool // More settings

	box, top, more, folded *fyne.Container
	toggle                 *kit.Button
}

// An input is one field: its label, its control, its help, and what is wrong with it.
type input struct {
	field     flows.Field
	box       *fyne.Container
	control   fyne.Focusable
	value     func() string
	required  fyne.CanvasObject
	complaint *kit.Text
	follow    func(flows.Settings) // shows a default that depends on other fields; may be nil
}

// newForm calls submit when Enter is pressed in a field.
func newForm(w *window, fields []flows.Field, values flows.Settings, submit func()) *form {
	f := &form{window: w, fields: fields, named: fields, inputs: map[string]*input{}}
	f.search = newFormSearch(f)
	var advanced []*input
	for _, field := range fields {
		in := f.newInput(field, values, submit)
		f.inputs[field.Key] = in
		if field.Advanced && isDefault(field, values[field.Key]) {
			advanced = append(advanced, in)
		} else {
			f.putInSight(in)
		}
	}
	f.loose, f.folds = foldByGroup(advanced)

	f.toggle = kit.NewButton("", nil, f.onToggle).TrailingIcon()
	f.more = kit.Row(f.toggle)
	folds := kit.Column(kit.Gap - kit.Tight)
	for _, fold := range f.folds {
		folds.Objects = append(folds.Objects, fold.box)
	}
	f.folded = kit.Column(kit.Roomy, append(boxesOf(f.loose), folds)...)
	f.top = kit.Column(kit.Gap+kit.Tight, append(boxesOf(f.inSight), f.search.remark.Box)...)
	f.box = kit.Column(kit.Gap+kit.Tight, f.top, f.more, f.folded)
	f.showApplicable()
	return f
}

// putInSight keeps the addresses that a login goes to together, so that none is overlooked in a duplicate.
func (f *form) putInSight(in *input) {
	isServer := func(in *input) bool { return in.field.Binds && in.field.Type.IsAddress() }
	at := len(f.inSight)
	for i, other := range f.inSight {
		if in.field.Advanced && isServer(in) && isServer(other) {
			at = i + 1
		}
	}
	f.inSight = slices.Insert(f.inSight, at, in)
}

// inOrder lists the inputs from the top.
func (f *form) inOrder() []*input {
	all := slices.Concat(f.inSight, f.loose)
	for _, fold := range f.folds {
		all = append(all, fold.inputs...)
	}
	return all
}

func boxesOf(inputs []*input) []fyne.CanvasObject {
	boxes := make([]fyne.CanvasObject, len(inputs))
	for i, in := range inputs {
		boxes[i] = in.box
	}
	return boxes
}

func (f *form) newInput(field flows.Field, values flows.Settings, submit func()) *input {
	in := &input{field: field, complaint: kit.NewText("", kit.Danger, kit.Wrapped), required: kit.Label("required", kit.Small, kit.Muted)}
	title := kit.Column(0, kit.Label(field.Label, kit.Bold, kit.Wrapped), in.required)
	var control fyne.CanvasObject
	switch field.Type {
	case flows.Choice:
		var titles []string
		choices := map[string]string{}
		for _, choice := range field.Choices {
			titles, choices[field.Title(choice)] = append(titles, field.Title(choice)), choice
		}
		c := kit.NewChoice(titles, field.Title(cmp.Or(values[field.Key], field.Fallback())), func(string) { f.showApplicable() })
		in.control, in.value, control = c, func() string { return cmp.Or(choices[c.Selected], c.Selected) }, c
	case flows.Switch:
		c := kit.NewCheck(field.Label, values.On(field.Key), func(bool) { f.showApplicable() })
		in.control, in.value, control = c, func() string { return strconv.FormatBool(c.Checked) }, c
		if field.OnWhen.Key != "" {
			in.followDefault(field, values[field.Key], c)
		}
		title.Hide()
	default:
		e := entryFor(field, values)
		e.OnChanged = func(string) {
			in.complaint.Set("")
			f.showApplicable()
		}
		if !e.MultiLine {
			e.OnSubmitted = func(string) { submit() }
		}
		in.control, in.value, control = e, func() string { return typed(field, e.Text) }, f.withButton(field, e)
		if field.Type == flows.PrivateKey {
			key := newKeyEntry(f.window, e, values[field.Key])
			in.value, control = key.value, key.view()
		}
	}
	help := kit.Label(present.Labelled(field.Help, f.fields), kit.Small, kit.Muted, kit.Wrapped)
	left := kit.Fixed(labelWidth, kit.Column(0, kit.Inset(kit.Gap, 0, title)))
	in.box = kit.Column(kit.Gap, kit.Between(left, kit.Column(kit.Tight, control, in.complaint.Box, help), nil))
	return in
}

// followDefault lets a switch follow the other fields until the user has set it.
func (in *input) followDefault(field flows.Field, chosen string, c *kit.Check) {
	c.OnChanged = func(on bool) { chosen = strconv.FormatBool(on) }
	in.value = func() string { return chosen }
	in.follow = func(values flows.Settings) {
		if chosen == "" {
			c.SetQuietly(field.OnWhen.Holds(values))
		}
	}
}

func entryFor(field flows.Field, values flows.Settings) *kit.Entry {
	e, value := kit.NewEntry(field.Default), values[field.Key]
	switch field.Type {
	case flows.Secret, flows.Password:
		e = kit.NewSecretEntry("")
		e.OnPaste = func(secret string) bool { // Fyne would make a space of a line end, and a password keeps spaces
			e.Entry.TypedShortcut(&fyne.ShortcutPaste{Clipboard: clipping(strings.Trim(secret, "\r\n"))})
			return true
		}
	case flows.PrivateKey:
		return kit.NewSecretEntry("Paste the whole key")
	case flows.Params, flows.Headers, flows.Template, flows.Document:
		e = kit.NewCodeEntry(field.Default, 3)
	case flows.Words, flows.Origins, flows.Pages, flows.Statuses, flows.Fingerprints:
		value = strings.Join(values.List(field.Key), ", ")
	case flows.Redirect:
		value = cmp.Or(value, field.Default)
	}
	e.Text = value
	return e
}

func isDefault(field flows.Field, value string) bool {
	return value == "" || value == field.Fallback() || field.Type == flows.Switch && value == "false" && field.OnWhen.Key == ""
}

// A clipping is a clipboard with fixed content.
type clipping string

func (c clipping) Content() string { return string(c) }
func (clipping) SetContent(string) {}

// typed undoes what entryFor did to show a value.
func typed(field flows.Field, text string) string {
	if (field.Type == flows.Params || field.Type == flows.Headers) && text != "" {
		return text + "\n" // one item a line, commas and all
	}
	return text
}

func (f *form) withButton(field flows.Field, e *kit.Entry) fyne.CanvasObject {
	switch field.Type {
	case flows.Redirect:
		return kit.Between(nil, e, kit.NewButton("Copy", theme.ContentCopyIcon(), func() {
			f.window.app.copyPlain(cmp.Or(strings.TrimSpace(e.Text), field.Default), "Copied the redirect URI.")
		}))
	case flows.File:
		return kit.Between(nil, e, kit.NewButton("Browse…", nil, func() { f.window.chooseFile(e.SetText) }))
	}
	return e
}

// onToggle scrolls to what it opens, which would else lie below the window's edge.
func (f *form) onToggle() {
	f.isOpen = !f.isOpen
	f.showApplicable()
	if f.isOpen {
		kit.BringIntoView(f.window.stage, f.folded)
	}
}

// reveal opens the folds that an input lies in.
func (f *form) reveal(in *input) {
	f.isOpen = f.isOpen || !slices.Contains(f.inSight, in)
	for _, fold := range f.folds {
		fold.isOpen = fold.isOpen || slices.Contains(fold.inputs, in)
	}
	f.showApplicable()
}

// showApplicable shows the settings that apply with what is chosen, and that match the search.
func (f *form) showApplicable() {
	values, changed := f.values(), false
	for _, in := range f.inputs {
		shown := in.field.When.Holds(values) && f.search.allows(in.field.Key)
		needed := in.field.Needed(values)
		changed = changed || in.box.Visible() != shown || in.required.Visible() != needed
		kit.SetVisible(in.box, shown)
		kit.SetVisible(in.required, needed)
		if in.follow != nil {
			in.follow(values)
		}
	}
	searching := f.search.isOn()
	for _, fold := range f.folds {
		fold.show(searching)
	}
	f.search.explain(values)
	kit.SetVisible(f.more, !searching && len(f.inSight) < len(f.inputs))
	kit.SetVisible(f.folded, searching || f.isOpen)
	if f.isOpen {
		f.toggle.Set("Fewer settings", theme.MenuDropUpIcon())
	} else {
		f.toggle.Set("More settings", theme.MenuDropDownIcon())
	}
	if changed {
		f.box.Refresh()
	}
}

// values returns what is typed, also in the fields that do not apply just now.
func (f *form) values() flows.Settings {
	values := flows.Settings{}
	for key, in := range f.inputs {
		values[key] = in.value()
	}
	return values
}

// mark puts each of err's problems beside its field, and moves to the first. It returns the one, if
// any, that belongs to no field on show.
func (f *form) mark(err error) (other *flows.Error) {
	problems, ok := errors.AsType[flows.Problems](err)
	if !ok && err != nil {
		problems = flows.Problems{flows.AsError(err)}
	}
	f.search.entry.SetText("")
	var first *input
	for _, in := range f.inOrder() {
		i := slices.IndexFunc(problems, func(p *flows.Error) bool { return p.Field == in.field.Key })
		in.complaint.Set("")
		if i < 0 || !in.box.Visible() {
			continue
		}
		in.complaint.Set(complaint(problems[i], f.named))
		problems = slices.Delete(slices.Clone(problems), i, i+1)
		first = cmp.Or(first, in)
		f.reveal(in)
	}
	if first != nil {
		f.window.focusOn(first.control)
		kit.BringIntoView(f.window.stage, first.box)
	}
	if len(problems) > 0 {
		return problems[0]
	}
	return nil
}

// complaint leaves off advice to enter a value, which beside an empty field goes without saying.
func complaint(problem *flows.Error, fields []flows.Field) string {
	if errors.Is(problem, flows.ErrMissing) {
		return plain.Sentence(present.Relabelled(problem, fields).What())
	}
	return present.Sentences(problem, fields...)
}
