package ui

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A fold is a named group of a form's advanced fields. Fyne's accordion cannot hide a group, or take the keyboard.
type fold struct {
	inputs    []*input
	isOpen    bool
	box, body *fyne.Container
	toggle    *kit.Button
	count     *kit.Text
}

// foldByGroup leaves loose the inputs without a group, and all of them where one fold would only cost a click.
func foldByGroup(inputs []*input) (loose []*input, folds []*fold) {
	groups := map[flows.Group][]*input{}
	for _, in := range inputs {
		groups[in.field.Group] = append(groups[in.field.Group], in)
	}
	named := slices.DeleteFunc(flows.Groups(), func(group flows.Group) bool { return groups[group] == nil })
	if len(named) < 2 {
		return inputs, nil
	}
	for _, group := range named {
		folds = append(folds, newFold(group, groups[group]))
	}
	return groups[""], folds
}

func newFold(group flows.Group, inputs []*input) *fold {
	f := &fold{inputs: inputs, count: kit.NewText("", kit.Small, kit.Muted)}
	f.body = kit.Inset(kit.Gap+kit.Tight, kit.Roomy, kit.Column(kit.Roomy, boxesOf(inputs)...))
	f.toggle = kit.NewButton(string(group), nil, f.onToggle).Quiet()
	f.toggle.Alignment = widget.ButtonAlignLeading
	head := container.NewStack(f.toggle, kit.Inset(0, kit.Roomy, kit.Between(nil, container.NewWithoutLayout(), kit.Middle(f.count.Box))))
	f.box = container.NewStack(kit.NewSurface(kit.ColorCard, kit.CardRadius), kit.Column(0, head, f.body))
	return f
}

func (f *fold) onToggle() {
	f.isOpen = !f.body.Visible()
	f.show(false)
	if surface := fyne.CurrentApp().Driver().CanvasForObject(f.toggle); f.isOpen && surface != nil {
		kit.BringIntoView(surface.Content(), f.box)
	}
}

// show hides a group of which nothing is shown, and says how many of its settings differ from their defaults.
// A search opens it.
func (f *fold) show(searching bool) {
	shown, set := 0, 0
	for _, in := range f.inputs {
		if in.box.Visible() {
			shown++
		}
		if in.box.Visible() && !isDefault(in.field, in.value()) {
			set++
		}
	}
	kit.SetVisible(f.box, shown > 0)
	kit.SetVisible(f.body, f.isOpen || searching)
	if icon := either(f.body.Visible(), theme.MenuDropDownIcon(), theme.MenuExpandIcon()); icon != f.toggle.Icon {
		f.toggle.SetIcon(icon)
	}
	f.count.Set(either(set > 0, fmt.Sprint(set, " set"), ""))
}
