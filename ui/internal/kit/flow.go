package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
)

// Flow is a [Row] that goes on in the next line when it runs out of width.
func Flow(objects ...fyne.CanvasObject) *fyne.Container { return container.New(&flow{}, objects...) }

// Like wrapped text, a flow knows its height only once it has been given its width.
type flow struct{ width float32 }

func (f *flow) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(0, f.place(objects, func(fyne.CanvasObject, fyne.Position) {}))
}

func (f *flow) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	f.width = size.Width
	f.place(objects, func(object fyne.CanvasObject, at fyne.Position) {
		object.Move(at)
		object.Resize(object.MinSize())
	})
}

// place calls put with the position of each visible object, and returns the height of them all.
func (f *flow) place(objects []fyne.CanvasObject, put func(fyne.CanvasObject, fyne.Position)) (height float32) {
	var at fyne.Position
	for _, object := range objects {
		if !object.Visible() {
			continue
		}
		size := object.MinSize()
		if at.X > 0 && f.width > 0 && at.X+size.Width > f.width {
			at = fyne.NewPos(0, height+Gap)
		}
		put(object, at)
		at.X += size.Width + Gap
		height = max(height, at.Y+size.Height)
	}
	return height
}
