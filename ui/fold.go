package ui

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A fold is a named group of a form's advanced fields. Fyne's accordion cannot hide a group, or take the keyboard.
type fold struct {
	group              flows.Group
	box, body, content *fyne.Container
	toggle             *kit.Button
	count              *kit.Text
}

// hasSeveralGroups is false where a fold would only cost a click.
func hasSeveralGroups(fields []flows.Field) bool {
	groups := map[flows.Group]bool{}
	for _, field := range fields {
		if field.Advanced && field.Group != "" {
			groups[field.Group] = true
		}
	}
	return len(groups) > 1
}

func newFold(group flows.Group) *fold {
	f := &fold{group: group, content: kit.Column(kit.Roomy), count: kit.NewText("", kit.Small, kit.Muted)}
	f.body = kit.Inset(kit.Gap+kit.Tight, kit.Roomy, f.content)
	f.toggle = kit.NewButton(string(group), nil, func() { f.open(!f.body.Visible()) }).Quiet()
	f.toggle.Alignment = widget.ButtonAlignLeading
	head := container.NewStack(f.toggle, kit.Inset(0, kit.Roomy, kit.Between(nil, container.NewWithoutLayout(), kit.Middle(f.count.Box))))
	f.box = container.NewStack(kit.NewSurface(kit.ColorCard, kit.CardRadius), kit.Column(0, head, f.body))
	f.open(false)
	return f
}

func (f *fold) open(open bool) {
	kit.SetVisible(f.body, open)
	f.toggle.SetIcon(either(open, theme.MenuDropDownIcon(), theme.MenuExpandIcon()))
}

// show hides a group in which nothing applies, and says how many of its settings differ from their defaults.
func (f *fold) show(fields []flows.Field, values flows.Settings) {
	applying, set := 0, 0
	for _, field := range fields {
		if field.Advanced && field.Group == f.group && field.When.Holds(values) {
			applying++
			if !isDefault(field, values[field.Key]) {
				set++
			}
		}
	}
	kit.SetVisible(f.box, applying > 0)
	f.count.Set(either(set > 0, fmt.Sprint(set, " set"), ""))
}

// reveal opens the folds that a field lies in.
func (f *form) reveal(key string) {
	for _, field := range f.fields {
		if field.Key != key || !field.Advanced {
			continue
		}
		f.unfold(true)
		if fold := f.folds[field.Group]; fold != nil {
			fold.open(true)
		}
	}
}
