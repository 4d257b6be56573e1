package ui

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/textfile"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A form is drawn from field declarations. It knows no provider.
type form struct {
	window *window
	fields []flows.Field
	inputs map[string]*input
	folds  map[flows.Group]*fold

	box, folded *fyne.Container
	toggle      *kit.Button
}

// An input is one field: its label, its control, its help, and what is wrong with it.
type input struct {
	box       *fyne.Container
	control   fyne.Focusable
	value     func() string
	required  fyne.CanvasObject
	complaint *kit.Text
	follow    func(flows.Settings) // shows a default that depends on other fields; may be nil
}

// newForm calls submit when Enter is pressed in a field.
func newForm(w *window, fields []flows.Field, values flows.Settings, submit func()) *form {
	f := &form{window: w, fields: fields, inputs: map[string]*input{}, folds: map[flows.Group]*fold{}, box: kit.Column(kit.Roomy), folded: kit.Column(kit.Roomy)}
	grouped := hasSeveralGroups(fields)
	for _, field := range fields {
		f.inputs[field.Key] = f.newInput(field, values, submit)
		parent := f.box
		if field.Advanced && (field.Group == "" || !grouped) {
			parent = f.folded
		} else if field.Advanced {
			if f.folds[field.Group] == nil {
				f.folds[field.Group] = newFold(field.Group)
			}
			parent = f.folds[field.Group].content
		}
		parent.Objects = append(parent.Objects, f.inputs[field.Key].box)
	}
	folds := kit.Column(kit.Gap - kit.Tight)
	for _, group := range flows.Groups() {
		if f.folds[group] != nil {
			folds.Objects = append(folds.Objects, f.folds[group].box)
		}
	}
	if slices.ContainsFunc(fields, func(field flows.Field) bool { return field.Advanced }) {
		f.toggle = kit.NewButton("", nil, func() { f.unfold(!f.folded.Visible()) })
		f.folded.Objects = append(f.folded.Objects, folds)
		f.box.Objects = append(f.box.Objects, kit.Row(f.toggle), f.folded)
		f.unfold(false)
	}
	f.showApplicable()
	return f
}

func (f *form) newInput(field flows.Field, values flows.Settings, submit func()) *input {
	in := &input{complaint: kit.NewText("", kit.Danger, kit.Wrapped), required: kit.Middle(kit.Label("required", kit.Small, kit.Muted))}
	title := kit.Row(kit.Label(field.Label, kit.Bold), in.required)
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
	}
	in.box = kit.Column(kit.Tight*2, title, control, in.complaint.Box, kit.Label(field.Help, kit.Small, kit.Muted, kit.Wrapped))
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
	case flows.PrivateKey: // an entry of one line would lose its line ends
		e, value = kit.NewSecretEntry("Paste the whole key"), strings.ReplaceAll(value, "\n", `\n`)
		e.OnPaste = func(key string) bool {
			e.SetText(strings.ReplaceAll(textfile.Decode([]byte(strings.TrimSpace(key))), "\n", `\n`))
			return true
		}
	case flows.Params, flows.Headers, flows.Template, flows.Document:
		e = kit.NewCodeEntry(field.Default, 3)
	case flows.Words, flows.Origins, flows.Pages, flows.Statuses:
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
	switch {
	case field.Type == flows.PrivateKey:
		return strings.ReplaceAll(text, `\n`, "\n")
	case (field.Type == flows.Params || field.Type == flows.Headers) && text != "":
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

func (f *form) unfold(open bool) {
	kit.SetVisible(f.folded, open)
	if open {
		f.toggle.Set("Fewer settings", theme.MenuDropUpIcon())
	} else {
		f.toggle.Set("More settings", theme.MenuDropDownIcon())
	}
	f.toggle.IconPlacement = widget.ButtonIconTrailingText
}

func (f *form) showApplicable() {
	values, changed := f.values(), false
	for _, field := range f.fields {
		in, applies, needed := f.inputs[field.Key], field.When.Holds(values), field.Needed(values)
		changed = changed || in.box.Visible() != applies || in.required.Visible() != needed
		kit.SetVisible(in.box, applies)
		kit.SetVisible(in.required, needed)
		if in.follow != nil {
			in.follow(values)
		}
	}
	for _, fold := range f.folds {
		fold.show(f.fields, values)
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
	var first *input
	for _, field := range f.fields {
		in := f.inputs[field.Key]
		i := slices.IndexFunc(problems, func(p *flows.Error) bool { return p.Field == field.Key })
		in.complaint.Set("")
		if i < 0 || !in.box.Visible() {
			continue
		}
		in.complaint.Set(complaint(problems[i], f.fields))
		problems = slices.Delete(slices.Clone(problems), i, i+1)
		first = cmp.Or(first, in)
		if field.Advanced {
			f.unfold(true)
		}
		if fold := f.folds[field.Group]; fold != nil && field.Advanced {
			fold.open(true)
		}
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
	what := plain.Sentence(labelled(problem.What(), fields))
	if errors.Is(problem, flows.ErrMissing) {
		return what
	}
	return what + " " + plain.Sentence(problem.Next)
}
