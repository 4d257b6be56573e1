package ui

import (
	"reflect"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/prefs"
)

// largestWindow is that of the largest screens.
var largestWindow = fyne.NewSize(7680, 4320)

// sizeOf returns the size that a view asks for, or the usual one if that makes no sense.
func sizeOf(view prefs.View) fyne.Size {
	size := fyne.NewSize(float32(view.Width), float32(view.Height))
	if size.Max(smallestWindow).Min(largestWindow) != size {
		return usualWindow
	}
	return size
}

// remember has the resident store how the window is now, if that has changed.
func (w *window) remember() {
	view := w.remembered
	if size := w.Canvas().Size(); size.Max(smallestWindow) == size { // a minimized window may have no size
		view.Width = int(size.Width)
		view.Height = int(size.Height)
	}
	if w.home != nil {
		view.ListWidth = int(w.home.split.Width)
		view.Selected = w.home.sidebar.selected
		view.Folded = w.home.sidebar.foldedKeys()
	}
	if !reflect.DeepEqual(view, w.remembered) {
		w.remembered = view
		link.SetView.Send(w.app.conn, view)
	}
}
