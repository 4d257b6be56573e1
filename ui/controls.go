package ui

import (
	"image/color"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// The controls here are Fyne's with better manners at the keyboard: each scrolls into view when Tab
// reaches it, and passes Escape on to the window.

// outlined draws a line around a control, in a colour that its state decides.
type outlined struct {
	fyne.WidgetRenderer
	line  *canvas.Rectangle
	color func() color.Color
}

func outline(inner fyne.WidgetRenderer, width float32, color func() color.Color) fyne.WidgetRenderer {
	line := &canvas.Rectangle{StrokeWidth: width, StrokeColor: color(), CornerRadius: theme.InputRadiusSize()}
	return outlined{inner, line, color}
}

func (r outlined) Objects() []fyne.CanvasObject {
	return append(slices.Clip(r.WidgetRenderer.Objects()), r.line)
}

func (r outlined) Layout(size fyne.Size) {
	r.WidgetRenderer.Layout(size)
	r.line.Resize(size)
}

func (r outlined) Refresh() {
	r.line.StrokeColor = r.color()
	r.line.Refresh()
	r.WidgetRenderer.Refresh()
}

type button struct {
	widget.Button
	hasFocus    bool
	idleCaption string // set only while it is busy
}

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
	if b.idleCaption != "" { // it must go on saying that it is busy
		b.idleCaption = caption
	} else if b.Text != caption {
		b.Text, b.Icon = caption, icon
		b.Refresh()
	}
}

func (b *button) enable(enabled bool) {
	if enabled {
		b.Enable()
	} else {
		b.Disable()
	}
}

// busy keeps a button from being pressed twice. It returns the function that ends that.
func (b *button) busy(caption string) (done func()) {
	onTapped := b.OnTapped
	b.idleCaption = b.Text
	b.OnTapped = func() {} // disabling it would take the focus away
	b.SetText(caption)
	return func() {
		b.OnTapped = onTapped
		b.SetText(b.idleCaption)
		b.idleCaption = ""
	}
}

// CreateRenderer adds a ring for the focus, which Fyne shows by a tint that a blue button swallows.
func (b *button) CreateRenderer() fyne.WidgetRenderer {
	return outline(b.Button.CreateRenderer(), 1.5, func() color.Color {
		switch {
		case !b.hasFocus:
			return color.Transparent
		case b.Importance == widget.HighImportance || b.Importance == widget.DangerImportance:
			return theme.Color(theme.ColorNameForeground)
		}
		return theme.Color(theme.ColorNamePrimary)
	})
}

func (b *button) MinSize() fyne.Size {
	if b.Text == "" || b.Importance == widget.LowImportance {
		return b.Button.MinSize()
	}
	return b.Button.MinSize().AddWidthHeight(gap, 0)
}

func (b *button) FocusGained() {
	b.hasFocus = true
	b.Button.FocusGained()
	scrollIntoView(b)
}

func (b *button) FocusLost() {
	b.hasFocus = false
	b.Button.FocusLost()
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

type choice struct {
	widget.Select
	hasFocus bool
}

// newChoice calls onChanged only for what the user chooses later.
func newChoice(options []string, selected string, onChanged func(string)) *choice {
	c := &choice{}
	c.Options, c.Selected, c.OnChanged, c.PlaceHolder = options, selected, onChanged, " "
	c.ExtendBaseWidget(c)
	return c
}

// CreateRenderer adds the border that an entry has.
func (c *choice) CreateRenderer() fyne.WidgetRenderer {
	return outline(c.Select.CreateRenderer(), 1, func() color.Color {
		if c.hasFocus {
			return theme.Color(theme.ColorNamePrimary)
		}
		return theme.Color(theme.ColorNameInputBorder)
	})
}

func (c *choice) FocusGained() {
	c.hasFocus = true
	c.Select.FocusGained()
	scrollIntoView(c)
}

func (c *choice) FocusLost() {
	c.hasFocus = false
	c.Select.FocusLost()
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
