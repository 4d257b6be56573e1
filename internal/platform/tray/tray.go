// Package tray describes the tray icon and its menu. Package native draws them.
package tray

import (
	"runtime"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/assets"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// An Icon is one of the tray's pictures.
type Icon int

// The icons.
const (
	Calm Icon = iota + 1
	Attention
	Copied
)

// PNG is the picture.
func (i Icon) PNG() []byte {
	return [...][]byte{Calm: assets.Tray, Attention: assets.TrayAttention, Copied: assets.TrayCopied}[i]
}

// An Item is a line of the menu. The zero Item is a separator, and one with neither Click nor
// Children is a heading.
type Item struct {
	Label string
	// Steady is the label without what changes at every refresh, for a tray that cannot change one item.
	Steady string
	// Subject is what the item is about. An item never takes the place of one with another subject,
	// so a click that comes late cannot land on the wrong account.
	Subject  string
	Marked   bool // with a red dot
	Click    func()
	Children []Item
}

// IsSeparator reports whether the item is one.
func (i Item) IsSeparator() bool { return i.Label == "" }

// IsHeading reports whether the item is one.
func (i Item) IsHeading() bool { return i.Label != "" && i.Click == nil && i.Children == nil }

// SameShape reports whether changing labels and clicks is enough to turn one menu into the other.
func SameShape(a, b []Item) bool {
	return slices.EqualFunc(a, b, func(a, b Item) bool {
		sameKind := a.IsSeparator() == b.IsSeparator() && a.IsHeading() == b.IsHeading()
		return sameKind && a.Subject == b.Subject && a.Marked == b.Marked && SameShape(a.Children, b.Children)
	})
}

// Text makes a label plain text, and doubles the character that the system's menus take for the mark
// of an access key.
func Text(label string) string {
	switch label = plain.Line(label); runtime.GOOS {
	case "windows":
		return strings.ReplaceAll(label, "&", "&&")
	case "darwin":
		return label
	}
	return strings.ReplaceAll(label, "_", "__")
}
