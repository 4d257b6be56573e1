package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
)

// A selecting lies over a label, and lets it be selected only while the mouse is there or a selection remains.
// Fyne's Tab key stops at every selectable label, although such a label shows no focus and takes no keys.
type selecting struct {
	widget.BaseWidget
	label *widget.Label
}

func newSelecting(label *widget.Label) *selecting {
	label.Selectable = false
	s := &selecting{label: label}
	s.ExtendBaseWidget(s)
	return s
}

func (s *selecting) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewWithoutLayout())
}

func (s *selecting) MouseIn(*desktop.MouseEvent)    { s.allow(true) }
func (s *selecting) MouseMoved(*desktop.MouseEvent) {}
func (s *selecting) MouseOut()                      { s.allow(s.label.SelectedText() != "") }

func (s *selecting) allow(on bool) {
	if on != s.label.Selectable {
		s.label.Selectable = on
		s.label.Refresh()
	}
}
