package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
)

// The spacing of everything.
const (
	Tight  = 2
	Gap    = 8
	Roomy  = 14
	Margin = 20
)

// Column stacks objects from the top.
func Column(spacing float32, objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedVBoxLayout(spacing), objects...)
}

// Row lines objects up from the left.
func Row(objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedHBoxLayout(Gap), objects...)
}

// Inset leaves room around an object.
func Inset(vertical, horizontal float32, object fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedLayout(vertical, vertical, horizontal, horizontal), object)
}

// Between gives middle all the width that left and right, either of which may be nil, do not need.
func Between(left, middle, right fyne.CanvasObject) *fyne.Container {
	objects := []fyne.CanvasObject{middle}
	if left != nil {
		objects = []fyne.CanvasObject{left, middle}
	}
	if right != nil {
		objects = append(objects, right)
	}
	return container.New(stretch{middle, Gap}, objects...)
}

// stretch is a row in which one object takes the spare width. Unlike Fyne's border layout it keeps
// its objects, and so the Tab key, in reading order.
type stretch struct {
	wide fyne.CanvasObject
	gap  float32
}

func (s stretch) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return layout.NewCustomPaddedHBoxLayout(s.gap).MinSize(objects)
}

func (s stretch) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	spare, x := size.Width-s.MinSize(objects).Width, float32(0)
	for _, object := range objects {
		if !object.Visible() {
			continue
		}
		width := object.MinSize().Width
		if object == s.wide {
			width += spare
		}
		object.Move(fyne.NewPos(x, 0))
		object.Resize(fyne.NewSize(width, size.Height))
		x += width + s.gap
	}
}

// Framed puts body between a top and a bottom, either of which may be nil, in reading order.
func Framed(top, body, bottom fyne.CanvasObject) *fyne.Container {
	box := container.New(frame{body})
	for _, object := range []fyne.CanvasObject{top, body, bottom} {
		if object != nil {
			box.Objects = append(box.Objects, object)
		}
	}
	return box
}

// frame is a column without gaps in which one object takes the spare height.
type frame struct{ tall fyne.CanvasObject }

func (frame) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return layout.NewCustomPaddedVBoxLayout(0).MinSize(objects)
}

func (f frame) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	spare, y := size.Height-f.MinSize(objects).Height, float32(0)
	for _, object := range objects {
		if !object.Visible() {
			continue
		}
		height := object.MinSize().Height
		if object == f.tall {
			height += spare
		}
		object.Move(fyne.NewPos(0, y))
		object.Resize(fyne.NewSize(size.Width, height))
		y += height
	}
}

// AtTop keeps an object at its own height in a row that is taller.
func AtTop(object fyne.CanvasObject) *fyne.Container { return Column(0, object) }

// Fixed gives an object an exact width.
func Fixed(width float32, object fyne.CanvasObject) *fyne.Container {
	return container.New(measure{width: width, least: width}, object)
}

// Centred keeps an object in the middle, and no wider than is pleasant to read.
func Centred(width float32, object fyne.CanvasObject) *fyne.Container {
	return container.New(measure{width: width}, object)
}

type measure struct{ width, least float32 }

func (m measure) MinSize(objects []fyne.CanvasObject) fyne.Size {
	size := objects[0].MinSize()
	if m.least > 0 {
		size.Width = m.least
	}
	return size
}

func (m measure) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	width := min(size.Width, m.width)
	objects[0].Move(fyne.NewPos((size.Width-width)/2, 0))
	objects[0].Resize(fyne.NewSize(width, size.Height))
}

// flush takes away the padding that Fyne gives a label, so that text lines up with its neighbours.
type flush struct{}

func (flush) MinSize(objects []fyne.CanvasObject) fyne.Size {
	pad := 2 * theme.InnerPadding()
	return objects[0].MinSize().SubtractWidthHeight(pad, pad)
}

func (flush) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	pad := theme.InnerPadding()
	if size.Width <= 0 { // not placed yet; wrapping to no width would be slow, and far too tall
		return
	}
	for _, object := range objects {
		object.Resize(size.AddWidthHeight(2*pad, 2*pad))
		object.Move(fyne.NewPos(-pad, -pad))
	}
}

// Middle centres an object vertically at its own height.
func Middle(object fyne.CanvasObject) *fyne.Container {
	return Column(0, layout.NewSpacer(), object, layout.NewSpacer())
}

// Scrolling gives content a margin and a vertical scroll bar.
func Scrolling(content fyne.CanvasObject) *container.Scroll {
	return container.NewVScroll(Inset(Roomy, Margin, content))
}

// SetVisible draws only if that changes anything.
func SetVisible(object fyne.CanvasObject, visible bool) {
	if visible && !object.Visible() {
		object.Show()
		object.Refresh()
	} else if !visible && object.Visible() {
		object.Hide()
	}
}

// Arrange gives everything in an area the room that it needs now. Fyne does that by itself, but forgets a
// part that has shrunk or grown when something after it has changed in the same frame.
func Arrange(area fyne.CanvasObject) {
	if !area.Visible() || area.Size().IsZero() {
		return
	}
	switch area := area.(type) {
	case *fyne.Container:
		if area.Layout != nil {
			area.Layout.Layout(area.Objects, area.Size())
		}
		for _, child := range area.Objects {
			Arrange(child)
		}
	case *container.Scroll:
		area.Content.Resize(area.Content.MinSize().Max(area.Size()))
		Arrange(area.Content)
		if last := area.Content.Size().Height - area.Size().Height; area.Offset.Y > last { // Fyne would show a blank
			area.ScrollToOffset(fyne.NewPos(area.Offset.X, last))
		}
	}
}

// Fill replaces what a container holds.
func Fill(box *fyne.Container, objects ...fyne.CanvasObject) {
	box.Objects = objects
	box.Refresh()
}
