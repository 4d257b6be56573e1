package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
)

// FocusGained implements [fyne.Focusable].
func (v *Viewer) FocusGained() {
	v.hasFocus = true
	v.Refresh()
}

// FocusLost implements [fyne.Focusable].
func (v *Viewer) FocusLost() {
	v.hasFocus = false
	v.Refresh()
}

// TypedRune implements [fyne.Focusable].
func (v *Viewer) TypedRune(rune) {}

// TypedKey implements [fyne.Focusable].
func (v *Viewer) TypedKey(key *fyne.KeyEvent) {
	if !escapes(v, key) {
		v.ScrollByKey(key)
	}
}

// ScrollByKey reports whether key is one that scrolls.
func (v *Viewer) ScrollByKey(key *fyne.KeyEvent) bool {
	page := max(v.rowsInSight()-1, 1)
	rows, scrolls := map[fyne.KeyName]int{
		fyne.KeyUp: -1, fyne.KeyDown: 1, fyne.KeyPageUp: -page, fyne.KeyPageDown: page,
		fyne.KeyHome: -len(v.starts), fyne.KeyEnd: len(v.starts),
	}[key.Name]
	if scrolls {
		scrollIntoView(v)
		v.scrollTo(v.top + rows)
	}
	return scrolls
}

// TypedShortcut implements [fyne.Shortcutable].
func (v *Viewer) TypedShortcut(shortcut fyne.Shortcut) {
	switch shortcut := shortcut.(type) {
	case *fyne.ShortcutSelectAll:
		v.anchor, v.caret = 0, len(v.document.text)
		v.Refresh()
	case *fyne.ShortcutCopy:
		if start, end := v.selection(); start < end {
			shortcut.Clipboard.SetContent(v.document.text[start:end])
		}
	}
}

// Scrolled moves the page around the viewer until the viewer's end is in sight, and when the text can go no further.
func (v *Viewer) Scrolled(event *fyne.ScrollEvent) {
	const speed = 2 // about three rows for each notch of the wheel
	driver := fyne.CurrentApp().Driver()
	if page := scrollAround(driver.CanvasForObject(v).Content(), v); page != nil {
		end := driver.AbsolutePositionForObject(v).Y + v.Size().Height
		isCutOff := end > driver.AbsolutePositionForObject(page).Y+page.Size().Height
		isUp := event.Scrolled.DY > 0
		if isUp && v.top == 0 || !isUp && (isCutOff || v.top == v.lastTop()) {
			page.Scrolled(event)
			return
		}
	}
	v.wheelRest -= speed * event.Scrolled.DY
	rows := int(v.wheelRest / rowHeight())
	v.wheelRest -= float32(rows) * rowHeight()
	v.scrollTo(v.top + rows)
}

// MouseDown starts a selection, or takes hold of the scroll bar.
func (v *Viewer) MouseDown(event *desktop.MouseEvent) {
	fyne.CurrentApp().Driver().CanvasForObject(v).Focus(v)
	v.holdsBar = v.lastTop() > 0 && event.Position.X > v.Size().Width-scrollBarWidth
	if v.holdsBar {
		v.moveThumbTo(event.Position.Y)
		return
	}
	v.caret = v.placeAt(event.Position)
	if event.Modifier&fyne.KeyModifierShift == 0 {
		v.anchor = v.caret
	}
	v.Refresh()
}

// MouseUp implements [desktop.Mouseable].
func (v *Viewer) MouseUp(*desktop.MouseEvent) {}

// Dragged moves the scroll bar or the end of the selection.
func (v *Viewer) Dragged(event *fyne.DragEvent) {
	if v.holdsBar {
		v.moveThumbTo(event.Position.Y)
		return
	}
	if event.Position.Y < 0 {
		v.scrollTo(v.top - 1)
	} else if event.Position.Y > v.Size().Height {
		v.scrollTo(v.top + 1)
	}
	v.caret = v.placeAt(event.Position)
	v.Refresh()
}

// DragEnd implements [fyne.Draggable].
func (v *Viewer) DragEnd() {}

// DoubleTapped selects one value.
func (v *Viewer) DoubleTapped(event *fyne.PointEvent) {
	if !v.holdsBar {
		v.anchor, v.caret = v.document.wordAt(v.placeAt(event.Position))
		v.Refresh()
	}
}

func (v *Viewer) moveThumbTo(y float32) {
	length, travel := v.thumb()
	share := (y - viewerPadding - length/2) / travel
	v.scrollTo(int(float64(share) * float64(v.lastTop())))
}
