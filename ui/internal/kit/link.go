package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"
)

// A linkSegment is a [Link] within a paragraph.
type linkSegment struct {
	widget.HyperlinkSegment
	paragraph fyne.CanvasObject
}

// Visual has a hidden link of Fyne's own first, since only that is put on the baseline of the text around it.
func (s *linkSegment) Visual() fyne.CanvasObject {
	model := widget.NewHyperlink(s.Text, nil)
	model.Hide()
	l := &Link{segment: s}
	l.Text = s.Text
	l.OnTapped = s.OnTapped
	l.ExtendBaseWidget(l)
	return container.NewStack(model, container.New(flush{}, l))
}

func (s *linkSegment) Update(visual fyne.CanvasObject) { visual.Refresh() }

// A Link has the manners of the other controls at the keyboard.
type Link struct {
	widget.Hyperlink
	segment *linkSegment
}

// FocusGained implements [fyne.Focusable].
func (l *Link) FocusGained() {
	l.Hyperlink.FocusGained()
	scrollIntoView(l.segment.paragraph)
}

// TypedKey implements [fyne.Focusable].
func (l *Link) TypedKey(key *fyne.KeyEvent) {
	if !escapes(l, key) && (IsEnter(key) || key.Name == fyne.KeySpace) {
		l.OnTapped()
	}
}
