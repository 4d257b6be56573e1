package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// A Split has two parts side by side, and a grip between them to drag. Unlike Fyne's, its left part keeps its
// width as the window grows, and it is a plain container that [Arrange] and [InSight] can look into.
type Split struct {
	Box *fyne.Container
	// Width is what the left part gets if there is room.
	Width float32

	leastLeft, leastRight float32
}

// NewSplit takes the least width of each part.
func NewSplit(left, right fyne.CanvasObject, width, leastLeft, leastRight float32) *Split {
	s := &Split{Width: width, leastLeft: leastLeft, leastRight: leastRight}
	g := &grip{split: s}
	g.ExtendBaseWidget(g)
	s.Box = container.New(s, left, right, g)
	return s
}

// Widen moves the grip to the right, or with a negative distance to the left.
func (s *Split) Widen(distance float32) {
	s.Width = s.fitted(s.Box.Objects[0].Size().Width+distance, s.Box.Size())
	Arrange(s.Box)
}

func (s *Split) fitted(width float32, size fyne.Size) float32 {
	right := max(s.leastRight, s.Box.Objects[1].MinSize().Width)
	return max(min(width, size.Width-right), s.leastLeft)
}

// MinSize implements [fyne.Layout].
func (s *Split) MinSize(objects []fyne.CanvasObject) fyne.Size {
	left, right := objects[0].MinSize(), objects[1].MinSize()
	return fyne.NewSize(s.leastLeft+right.Width, max(left.Height, right.Height))
}

// Layout implements [fyne.Layout].
func (s *Split) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	if s.Box == nil { // it is still being made
		return
	}
	width := s.fitted(s.Width, size)
	objects[0].Resize(fyne.NewSize(width, size.Height))
	objects[1].Move(fyne.NewPos(width, 0))
	objects[1].Resize(fyne.NewSize(size.Width-width, size.Height))
	objects[2].Move(fyne.NewPos(width-Gap/2, 0))
	objects[2].Resize(fyne.NewSize(Gap, size.Height))
}

type grip struct {
	widget.BaseWidget
	split *Split
}

func (g *grip) CreateRenderer() fyne.WidgetRenderer {
	const width, height = 3, 32
	mark := NewSurface(theme.ColorNameInputBorder, 1)
	mark.SetMinSize(fyne.NewSize(width, height))
	return widget.NewSimpleRenderer(container.NewCenter(mark))
}

func (g *grip) Cursor() desktop.Cursor { return desktop.HResizeCursor }
func (g *grip) DragEnd()               {}

// Dragged goes by where the pointer is, so that the grip is under it again after it has met a limit.
func (g *grip) Dragged(event *fyne.DragEvent) {
	middle := fyne.CurrentApp().Driver().AbsolutePositionForObject(g).X + g.Size().Width/2
	g.split.Widen(event.AbsolutePosition.X - middle)
}
