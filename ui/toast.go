package ui

import (
	"time"
	"unicode/utf8"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

const (
	toastTime    = 4 * time.Second
	longestToast = 100
)

// A toast confirms something in a line that floats over the foot of the window for a moment.
type toast struct {
	app   *client
	box   *fyne.Container
	pill  *kit.Surface
	words *widget.TextSegment
	line  *widget.RichText
	said  int // counts the messages, so that an old one's timer leaves a new one alone
}

func newToast(a *client) *toast {
	t := &toast{app: a, words: &widget.TextSegment{Style: widget.RichTextStyle{ColorName: kit.ColorOnToast}}}
	t.line = widget.NewRichText(t.words)
	t.pill = kit.NewSurface(kit.ColorToast, kit.CardRadius)
	pill := container.NewStack(t.pill, kit.Inset(kit.Tight, kit.Gap, t.line))
	t.box = kit.Inset(kit.Roomy, 0, kit.Column(0, layout.NewSpacer(), container.NewCenter(pill)))
	t.box.Hide()
	return t
}

func (t *toast) say(message string) { t.confirm(link.Confirmation{Text: message}) }

// confirm names the account, if there is one, and is red for one in production.
func (t *toast) confirm(done link.Confirmation) {
	const oneLine = 85 // characters, in the smallest window
	text := plain.Clip(plain.Line(done.Text), longestToast)
	if label := plain.Line(done.Label); label != "" {
		label = either(done.Production, present.ProductionMark+": ", "") + label + ":"
		fits := utf8.RuneCountInString(label+text) < oneLine
		text = kit.LeftToRight(label) + either(fits, " ", "\n") + text
	}
	t.words.Text = text
	t.words.Style.ColorName = either(done.Production, theme.ColorNameForegroundOnError, kit.ColorOnToast)
	t.pill.Tint(either(done.Production, theme.ColorNameError, kit.ColorToast))
	t.box.Show()
	t.box.Refresh()
	t.said++
	said := t.said
	time.AfterFunc(toastTime, func() {
		t.app.post(func() { kit.SetVisible(t.box, t.said != said && t.box.Visible()) })
	})
}
