package kit

import (
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
)

func TestTabPassesOverATextThatTheMouseCanSelect(t *testing.T) {
	test.NewTempApp(t)
	text, button := NewText("selectable", Selectable), NewButton("Next", nil, nil)
	surface := test.NewTempWindow(t, Column(Gap, text.Box, button)).Canvas()
	surface.FocusNext()
	if surface.Focused() != button {
		t.Errorf("Tab went to %T", surface.Focused())
	}
	test.MoveMouse(surface, fyne.NewPos(Roomy, Roomy))
	if !text.Label.Selectable {
		t.Error("the text under the mouse cannot be selected")
	}
}
