package kit

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// A List is a list whose owner decides what the keys do, so that the arrows move the selection
// itself instead of a second mark beside it.
type List struct {
	widget.List
	OnKey  func(*fyne.KeyEvent) bool
	OnRune func(rune)

	ink        color.Color // the theme's, when the rows were last drawn
	recoloring bool
	wanted     int // the row to scroll to once the list has a size
}

// NewList takes what [widget.NewList] takes. Its owner must set OnKey.
func NewList(length func() int, create func() fyne.CanvasObject, update func(int, fyne.CanvasObject)) *List {
	l := &List{OnRune: func(rune) {}, ink: theme.Color(theme.ColorNameForeground)}
	l.Length = length
	l.CreateItem = create
	l.HideSeparators = true
	l.UpdateItem = func(i int, row fyne.CanvasObject) {
		update(i, row)
		if l.recoloring {
			row.Refresh()
		}
	}
	l.ExtendBaseWidget(l)
	return l
}

// Refresh also redraws the rows if the theme has changed. Fyne does that only for a list that is on show at the time.
func (l *List) Refresh() {
	ink := theme.Color(theme.ColorNameForeground)
	l.recoloring = ink != l.ink
	l.ink = ink
	l.List.Refresh()
	l.recoloring = false
}

// Choose selects a row, and scrolls to it with the row above it. The list need not have been laid out yet.
func (l *List) Choose(i int) {
	l.wanted = i
	if l.Size().Height > 0 {
		l.ScrollTo(i - 1)
		l.Select(i)
		l.ScrollTo(i)
	}
}

// Resize implements [fyne.CanvasObject].
func (l *List) Resize(size fyne.Size) {
	isFirst := l.Size().Height <= 0
	l.List.Resize(size)
	if isFirst && l.wanted > 0 {
		l.Choose(l.wanted)
	}
}

// FocusGained implements [fyne.Focusable].
func (l *List) FocusGained() {}

// FocusLost implements [fyne.Focusable].
func (l *List) FocusLost() {}

// TypedRune implements [fyne.Focusable].
func (l *List) TypedRune(r rune) { l.OnRune(r) }

// TypedKey implements [fyne.Focusable].
func (l *List) TypedKey(key *fyne.KeyEvent) {
	if !l.OnKey(key) {
		escapes(l, key)
	}
}
