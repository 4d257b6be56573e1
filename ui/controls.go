package ui

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"
)

// The controls here are Fyne's with better manners at the keyboard: each scrolls into view when Tab
// reaches it, and passes Escape on to the window.

// escapes hands an Escape to the window, and reports whether key was one.
func escapes(control fyne.CanvasObject, key *fyne.KeyEvent) bool {
	surface := fyne.CurrentApp().Driver().CanvasForObject(control)
	if key.Name != fyne.KeyEscape || surface == nil || surface.OnTypedKey() == nil {
		return false
	}
	surface.OnTypedKey()(key)
	return true
}

func isEnter(key *fyne.KeyEvent) bool { return key.Name == fyne.KeyReturn || key.Name == fyne.KeyEnter }

func scrollIntoView(target fyne.CanvasObject) {
	if surface := fyne.CurrentApp().Driver().CanvasForObject(target); surface != nil {
		locate(surface.Content(), target)
	}
}

// locate returns how far down in tree target is, and scrolls whatever it is in to show it.
func locate(tree, target fyne.CanvasObject) (y float32, found bool) {
	switch tree := tree.(type) {
	case *fyne.Container:
		for _, child := range tree.Objects {
			if y, found := locate(child, target); found {
				return child.Position().Y + y, true
			}
		}
	case *container.Scroll:
		if y, found = locate(tree.Content, target); found {
			const context = 2 * margin // for a field's label above it and its help below
			offset := min(max(tree.Offset.Y, y+target.Size().Height+context-tree.Size().Height), y-context)
			tree.ScrollToOffset(fyne.NewPos(0, max(offset, 0)))
			return y - tree.Offset.Y, true
		}
	}
	return 0, tree == target
}

type button struct{ widget.Button }

func newButton(caption string, icon fyne.Resource, onTapped func()) *button {
	b := &button{}
	b.Text, b.Icon, b.OnTapped = caption, icon, onTapped
	b.ExtendBaseWidget(b)
	return b
}

func (b *button) as(importance widget.Importance) *button {
	b.Importance = importance
	return b
}

func (b *button) primary() *button { return b.as(widget.HighImportance) }
func (b *button) quiet() *button   { return b.as(widget.LowImportance) }

func (b *button) trailingIcon() *button {
	b.IconPlacement = widget.ButtonIconTrailingText
	return b
}

func (b *button) set(caption string, icon fyne.Resource) {
	if b.Text != caption {
		b.Text, b.Icon = caption, icon
		b.Refresh()
	}
}

// busy keeps a button from being pressed twice. It returns the function that ends that.
func (b *button) busy(caption string) (done func()) {
	idle, onTapped := b.Text, b.OnTapped
	b.OnTapped = func() {} // disabling it would take the focus away
	b.SetText(caption)
	return func() {
		b.OnTapped = onTapped
		b.SetText(idle)
	}
}

func (b *button) FocusGained() {
	b.Button.FocusGained()
	scrollIntoView(b)
}

func (b *button) TypedKey(key *fyne.KeyEvent) {
	if isEnter(key) {
		b.Tapped(nil)
	} else if !escapes(b, key) {
		b.Button.TypedKey(key)
	}
}

// dropDown opens a menu below the button.
func (b *button) dropDown(items ...*fyne.MenuItem) {
	driver := fyne.CurrentApp().Driver()
	below := driver.AbsolutePositionForObject(b).AddXY(0, b.Size().Height+tight)
	widget.ShowPopUpMenuAtPosition(fyne.NewMenu("", items...), driver.CanvasForObject(b), below)
}

type entry struct {
	widget.Entry
	onKey   func(*fyne.KeyEvent) (handled bool)
	onPaste func(text string) (handled bool)
}

func newEntry(placeholder string) *entry {
	e := &entry{}
	e.PlaceHolder, e.Wrapping = placeholder, fyne.TextWrap(fyne.TextTruncateClip)
	e.ExtendBaseWidget(e)
	return e
}

func newSecretEntry(placeholder string) *entry {
	e := newEntry(placeholder)
	e.Password = true
	return e
}

func newCodeEntry(placeholder string, rows int) *entry {
	e := newEntry(placeholder)
	e.MultiLine, e.Wrapping, e.TextStyle.Monospace = true, fyne.TextWrapBreak, true
	e.SetMinRowsVisible(rows)
	return e
}

// AcceptsTab is false so that Tab always moves on.
func (e *entry) AcceptsTab() bool { return false }

func (e *entry) FocusGained() {
	e.Entry.FocusGained()
	scrollIntoView(e)
}

func (e *entry) TypedKey(key *fyne.KeyEvent) {
	if (e.onKey == nil || !e.onKey(key)) && !escapes(e, key) {
		e.Entry.TypedKey(key)
	}
}

func (e *entry) TypedShortcut(shortcut fyne.Shortcut) {
	if paste, ok := shortcut.(*fyne.ShortcutPaste); !ok || e.onPaste == nil || !e.onPaste(paste.Clipboard.Content()) {
		e.Entry.TypedShortcut(shortcut)
	}
}

type choice struct{ widget.Select }

// newChoice calls onChanged only for what the user chooses later.
func newChoice(options []string, selected string, onChanged func(string)) *choice {
	c := &choice{}
	c.Options, c.Selected, c.OnChanged, c.PlaceHolder = options, selected, onChanged, " "
	c.ExtendBaseWidget(c)
	return c
}

func (c *choice) FocusGained() {
	c.Select.FocusGained()
	scrollIntoView(c)
}

func (c *choice) TypedKey(key *fyne.KeyEvent) {
	if !escapes(c, key) {
		c.Select.TypedKey(key)
	}
}

type check struct{ widget.Check }

func newCheck(caption string, checked bool, onChanged func(bool)) *check {
	c := &check{}
	c.Text, c.Checked, c.OnChanged = caption, checked, onChanged
	c.ExtendBaseWidget(c)
	return c
}

// show sets the tick without calling OnChanged.
func (c *check) show(checked bool) {
	if c.Checked != checked {
		c.Checked = checked
		c.Refresh()
	}
}

func (c *check) FocusGained() {
	c.Check.FocusGained()
	scrollIntoView(c)
}

func (c *check) TypedKey(key *fyne.KeyEvent) { escapes(c, key) }
