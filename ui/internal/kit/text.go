package kit

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/internal/base/plain"
)

// Fyne lays out all of a label's text at every change, so a long text is shown only this far.
const (
	LongestText = 12_000
	mostLines   = 300
)

// A Text is a label without padding. Whatever it is given, it shows as plain text.
type Text struct {
	Box   *fyne.Container
	Label *widget.Label
}

// A Style changes how a text looks.
type Style func(*widget.Label)

// Bold is a [Style].
func Bold(l *widget.Label) { l.TextStyle.Bold = true }

// Muted is for text that matters less.
func Muted(l *widget.Label) { l.Importance = widget.LowImportance }

// Danger is for errors.
func Danger(l *widget.Label) { l.Importance = widget.DangerImportance }

// Small is for help.
func Small(l *widget.Label) { l.SizeName = theme.SizeNameCaptionText }

// Large is for the title of a part.
func Large(l *widget.Label) { l.SizeName = theme.SizeNameSubHeadingText }

// Huge is for the title of a page.
func Huge(l *widget.Label) { l.SizeName = theme.SizeNameHeadingText }

// Wrapped breaks lines between words.
func Wrapped(l *widget.Label) { l.Wrapping = fyne.TextWrapWord }

// Centre centres the lines.
func Centre(l *widget.Label) { l.Alignment = fyne.TextAlignCenter }

// Selectable lets the text be copied.
func Selectable(l *widget.Label) { l.Selectable = true }

// Unselectable goes after [Code], for a text that only a button may copy.
func Unselectable(l *widget.Label) { l.Selectable = false }

// Code is for text in which every character counts.
func Code(l *widget.Label) {
	l.TextStyle.Monospace, l.Wrapping, l.SizeName, l.Selectable = true, fyne.TextWrapBreak, theme.SizeNameCaptionText, true
}

// NewText starts hidden if it is empty; see [Text.Set].
func NewText(content string, styles ...Style) *Text {
	t := &Text{Label: widget.NewLabel(Shortened(content))}
	for _, apply := range styles {
		apply(t.Label)
	}
	t.Box = container.New(flush{}, t.Label)
	if t.Label.Selectable {
		t.Box.Objects = append(t.Box.Objects, newSelecting(t.Label))
	}
	t.Box.Hidden = content == ""
	return t
}

// Label is [NewText] for words that never change.
func Label(content string, styles ...Style) *fyne.Container { return NewText(content, styles...).Box }

// Set draws only if the content is new, and takes an empty text out of the layout.
func (t *Text) Set(content string) {
	if content = Shortened(content); content != t.Label.Text {
		t.Label.SetText(content)
	}
	SetVisible(t.Box, content != "")
}

// Shortened is as much of content as a [Text] shows.
func Shortened(content string) string {
	content = plain.Block(plain.Clip(content, LongestText))
	if strings.Count(content, "\n") > mostLines {
		content = strings.Join(strings.SplitN(content, "\n", mostLines+1)[:mostLines], "\n") + "\n…"
	}
	return content
}
