package kit

import (
	"slices"
	"sort"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/internal/base/plain"
)

// LongestLine is more characters than the widest window shows.
const LongestLine = 300

// A Line is text that gives up its middle when it does not fit, since labels and URLs that start
// alike differ at their ends. It is also far cheaper than a label, which counts in a list.
type Line struct {
	widget.BaseWidget
	Content string
	forms   []string // Content, and shorter forms of it
	color   fyne.ThemeColorName
	size    fyne.ThemeSizeName
	drawn   canvas.Text
}

// NewLine takes the styles that set size, weight and colour.
func NewLine(content string, styles ...Style) *Line {
	model := widget.Label{SizeName: theme.SizeNameText}
	for _, apply := range styles {
		apply(&model)
	}
	l := &Line{color: theme.ColorNameForeground, size: model.SizeName}
	l.setForms([]string{content})
	l.drawn.TextStyle = model.TextStyle
	switch model.Importance {
	case widget.LowImportance:
		l.color = ColorMuted
	case widget.DangerImportance:
		l.color = theme.ColorNameError
	default:
	}
	l.ExtendBaseWidget(l)
	return l
}

// Set draws only if the content is new.
func (l *Line) Set(content string) { l.SetForms([]string{content}) }

// SetForms takes the content and ever shorter forms of it, and shows the first that fits.
func (l *Line) SetForms(forms []string) {
	before := l.forms
	l.setForms(forms)
	if !slices.Equal(before, l.forms) {
		l.Refresh()
	}
}

func (l *Line) setForms(forms []string) {
	l.forms = make([]string, len(forms))
	for i, form := range forms {
		l.forms[i] = plain.Elide([]rune(plain.Line(form)), LongestLine)
	}
	l.Content = l.forms[0]
}

// Shown is as much of the content as has found room.
func (l *Line) Shown() string { return plain.Line(l.drawn.Text) }

// fitted returns the longest form that fits a width, or else as much of the shortest as does.
func (l *Line) fitted(width float32) string {
	fits := func(text string) bool { return l.measure(text).Width <= width }
	if width <= 0 || fits(l.Content) {
		return l.Content
	}
	if i := sort.Search(len(l.forms), func(i int) bool { return fits(l.forms[i]) }); i < len(l.forms) {
		return l.forms[i]
	}
	text := []rune(l.forms[len(l.forms)-1])
	return plain.Elide(text, sort.Search(len(text), func(n int) bool { return !fits(plain.Elide(text, n+1)) }))
}

// Tag is a word in red on a small panel.
func Tag(word string) *fyne.Container {
	const radius, side = 4, 5
	line := NewLine(word, Bold, Danger, func(l *widget.Label) { l.SizeName = sizeTag })
	width := fyne.MeasureText(word, sizes[sizeTag], line.drawn.TextStyle).Width
	return Middle(container.NewStack(NewSurface(ColorErrorWash, radius), Inset(1, side, Fixed(width, line))))
}

// CreateRenderer implements [fyne.Widget].
func (l *Line) CreateRenderer() fyne.WidgetRenderer {
	l.drawn.Color, l.drawn.TextSize = theme.Color(l.color), theme.Size(l.size)
	return lineRenderer{widget.NewSimpleRenderer(&l.drawn), l}
}

func (l *Line) measure(text string) fyne.Size {
	return fyne.MeasureText(LeftToRight(text), l.drawn.TextSize, l.drawn.TextStyle)
}

type lineRenderer struct {
	fyne.WidgetRenderer
	line *Line
}

func (r lineRenderer) MinSize() fyne.Size { return r.line.measure("…") }

func (r lineRenderer) Layout(size fyne.Size) {
	l := r.line
	fitted := LeftToRight(l.fitted(size.Width))
	l.drawn.Resize(size)
	if fitted != l.drawn.Text {
		l.drawn.Text = fitted
		l.drawn.Refresh()
	}
}

func (r lineRenderer) Refresh() {
	if ink := theme.Color(r.line.color); ink != r.line.drawn.Color {
		r.line.drawn.Color = ink
		r.line.drawn.Refresh()
	}
	r.Layout(r.line.Size())
}
