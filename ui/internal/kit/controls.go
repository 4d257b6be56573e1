// Package kit is the window's controls, layouts and theme. It knows nothing of accounts.
package kit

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

// A Button has a ring for the focus, and can be busy.
type Button struct {
	widget.Button
	OnKey       func(*fyne.KeyEvent) (handled bool)
	hasFocus    bool
	idleCaption string // set only while it is busy
}

// NewButton takes a nil icon for none.
func NewButton(caption string, icon fyne.Resource, onTapped func()) *Button {
	b := &Button{}
	b.Text, b.Icon, b.OnTapped = caption, icon, onTapped
	b.ExtendBaseWidget(b)
	return b
}

// As sets the importance, and returns the button.
func (b *Button) As(importance widget.Importance) *Button {
	b.Importance = importance
	return b
}

// Primary marks the usual choice.
func (b *Button) Primary() *Button { return b.As(widget.HighImportance) }

// Quiet takes the background away.
func (b *Button) Quiet() *Button { return b.As(widget.LowImportance) }

// TrailingIcon puts the icon after the caption.
func (b *Button) TrailingIcon() *Button {
	b.IconPlacement = widget.ButtonIconTrailingText
	return b
}

// Set draws only if the caption is new.
func (b *Button) Set(caption string, icon fyne.Resource) {
	if b.idleCaption != "" { // it must go on saying that it is busy
		b.idleCaption = caption
	} else if b.Text != caption {
		b.Text, b.Icon = caption, icon
		b.Refresh()
	}
}

// SetEnabled is Enable or Disable.
func (b *Button) SetEnabled(enabled bool) {
	if enabled {
		b.Enable()
	} else {
		b.Disable()
	}
}

// Busy keeps a button from being pressed twice. It returns the function that ends that.
func (b *Button) Busy(caption string) (done func()) {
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
func (b *Button) CreateRenderer() fyne.WidgetRenderer {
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

// MinSize gives a caption some room.
func (b *Button) MinSize() fyne.Size {
	if b.Text == "" || b.Importance == widget.LowImportance {
		return b.Button.MinSize()
	}
	return b.Button.MinSize().AddWidthHeight(Gap, 0)
}

// FocusGained implements [fyne.Focusable].
func (b *Button) FocusGained() {
	b.hasFocus = true
	b.Button.FocusGained()
	scrollIntoView(b)
}

// FocusLost implements [fyne.Focusable].
func (b *Button) FocusLost() {
	b.hasFocus = false
	b.Button.FocusLost()
}

// TypedKey implements [fyne.Focusable].
func (b *Button) TypedKey(key *fyne.KeyEvent) {
	switch {
	case b.OnKey != nil && b.OnKey(key), escapes(b, key):
	case IsEnter(key):
		b.Tapped(nil)
	default:
		b.Button.TypedKey(key)
	}
}

// DropDown opens a menu below the button.
func (b *Button) DropDown(items ...*fyne.MenuItem) {
	driver := fyne.CurrentApp().Driver()
	below := driver.AbsolutePositionForObject(b).AddXY(0, b.Size().Height+Tight)
	widget.ShowPopUpMenuAtPosition(fyne.NewMenu("", items...), driver.CanvasForObject(b), below)
}

// An Entry lets its owner see keys and pasted text first.
type Entry struct {
	widget.Entry
	OnKey   func(*fyne.KeyEvent) (handled bool)
	OnPaste func(text string) (handled bool)
}

// NewEntry makes an entry of one line.
func NewEntry(placeholder string) *Entry {
	e := &Entry{}
	e.PlaceHolder, e.Wrapping = placeholder, fyne.TextWrap(fyne.TextTruncateClip)
	e.ExtendBaseWidget(e)
	return e
}

// NewSecretEntry makes an entry that hides its text.
func NewSecretEntry(placeholder string) *Entry {
	e := NewEntry(placeholder)
	e.Password = true
	return e
}

// NewCodeEntry makes an entry of several lines in a fixed-width font.
func NewCodeEntry(placeholder string, rows int) *Entry {
	e := NewEntry(placeholder)
	e.MultiLine, e.Wrapping, e.TextStyle.Monospace = true, fyne.TextWrapBreak, true
	e.SetMinRowsVisible(rows)
	return e
}

// SetText ends a selection first. Fyne would keep it, and it would swallow the first letter that is typed.
func (e *Entry) SetText(text string) {
	if e.SelectedText() != "" {
		e.Entry.TypedKey(&fyne.KeyEvent{Name: fyne.KeyEnd})
	}
	e.Entry.SetText(text)
}

// AcceptsTab is false so that Tab always moves on.
func (e *Entry) AcceptsTab() bool { return false }

// FocusGained implements [fyne.Focusable].
func (e *Entry) FocusGained() {
	e.Entry.FocusGained()
	scrollIntoView(e)
}

// TypedKey implements [fyne.Focusable].
func (e *Entry) TypedKey(key *fyne.KeyEvent) {
	if (e.OnKey == nil || !e.OnKey(key)) && !escapes(e, key) {
		e.Entry.TypedKey(key)
	}
}

// TypedShortcut implements [fyne.Shortcutable].
func (e *Entry) TypedShortcut(shortcut fyne.Shortcut) {
	if paste, ok := shortcut.(*fyne.ShortcutPaste); !ok || e.OnPaste == nil || !e.OnPaste(paste.Clipboard.Content()) {
		e.Entry.TypedShortcut(shortcut)
	}
}

// A Choice is a drop-down list.
type Choice struct {
	widget.Select
	hasFocus bool
}

// NewChoice calls onChanged only for what the user chooses later.
func NewChoice(options []string, selected string, onChanged func(string)) *Choice {
	c := &Choice{}
	c.Options, c.Selected, c.OnChanged, c.PlaceHolder = options, selected, onChanged, " "
	c.ExtendBaseWidget(c)
	return c
}

// CreateRenderer adds the border that an entry has.
func (c *Choice) CreateRenderer() fyne.WidgetRenderer {
	return outline(c.Select.CreateRenderer(), 1, func() color.Color {
		if c.hasFocus {
			return theme.Color(theme.ColorNamePrimary)
		}
		return theme.Color(theme.ColorNameInputBorder)
	})
}

// FocusGained implements [fyne.Focusable].
func (c *Choice) FocusGained() {
	c.hasFocus = true
	c.Select.FocusGained()
	scrollIntoView(c)
}

// FocusLost implements [fyne.Focusable].
func (c *Choice) FocusLost() {
	c.hasFocus = false
	c.Select.FocusLost()
}

// TypedKey implements [fyne.Focusable].
func (c *Choice) TypedKey(key *fyne.KeyEvent) {
	if !escapes(c, key) {
		c.Select.TypedKey(key)
	}
}

// A Check is a box to tick.
type Check struct{ widget.Check }

// NewCheck calls onChanged only for what the user does later.
func NewCheck(caption string, checked bool, onChanged func(bool)) *Check {
	c := &Check{}
	c.Text, c.Checked, c.OnChanged = caption, checked, onChanged
	c.ExtendBaseWidget(c)
	return c
}

// SetQuietly sets the tick without calling OnChanged.
func (c *Check) SetQuietly(checked bool) {
	if c.Checked != checked {
		c.Checked = checked
		c.Refresh()
	}
}

// FocusGained implements [fyne.Focusable].
func (c *Check) FocusGained() {
	c.Check.FocusGained()
	scrollIntoView(c)
}

// TypedKey implements [fyne.Focusable].
func (c *Check) TypedKey(key *fyne.KeyEvent) { escapes(c, key) }
