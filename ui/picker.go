package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/flows/catalog"
)

// The picker asks which provider a new account is with.
type picker struct {
	box   fyne.CanvasObject
	first *button
}

func newPicker(w *window) *picker {
	p := &picker{}
	choices := column(gap - tight)
	for _, provider := range catalog.All() {
		const side = 36
		choose := newButton("", nil, func() { w.open(editorForNew(w, provider, p)) }).quiet()
		about := column(0, label(provider.Title, bold), label(provider.Summary, muted, wrapped))
		face := between(badge(provider, side), inset(0, tight*2, about), newSymbol(theme.NewDisabledResource(theme.NavigateNextIcon())))
		choices.Add(container.NewStack(newSurface(colorCard, cardRadius), choose, inset(gap, roomy, face)))
		if p.first == nil {
			p.first = choose
		}
	}
	p.box = page(heading("Add an account", "Which provider is it with?"), choices, row(
		newButton("Cancel", nil, func() { w.leave(p) }), layout.NewSpacer(),
		newButton("Import from a file instead…", nil, func() { w.leave(p); w.onImport() }).quiet(),
	))
	return p
}

func (p *picker) view() fyne.CanvasObject { return p.box }
func (p *picker) focus() fyne.Focusable   { return p.first }
