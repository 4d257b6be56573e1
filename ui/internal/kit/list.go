package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"
)

// A List is a list whose owner decides what the keys do, so that the arrows move the selection
// itself instead of a second mark beside it.
type List struct {
	widget.List
	OnKey  func(*fyne.KeyEvent) bool
	OnRune func(rune)

	wanted int // the row to scroll to once the list has a size
}

// NewList takes what [widget.NewList] takes. Its owner must set OnKey.
func NewList(length func() int, create func() fyne.CanvasObject, update func(int, fyne.CanvasObject)) *List {
	l := &List{OnRune: func(rune) {}, wanted: -1}
	l.Length = length
	l.CreateItem = create
	l.HideSeparators = true
	l.UpdateItem = update
	l.ExtendBaseWidget(l)
	return l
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
	if isFirst && l.wanted >= 0 {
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
