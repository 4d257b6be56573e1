package kit

import (
	"image/color"
	"sort"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

const (
	viewerPadding  = 6
	scrollBarWidth = 14
	usualColumns   = 80 // until the viewer has a width
	fewestColumns  = 10
)

// A Viewer shows a [Document], and draws only the rows that are in sight. It breaks long lines into rows.
// It scrolls by rows, since a position in pixels is not exact a million rows down.
type Viewer struct {
	widget.BaseWidget
	tallest func() float32

	document Document
	columns  int
	starts   []int // of the rows
	top      int   // the first row in sight

	anchor, caret int // the ends of the selection, in either order
	hasFocus      bool
	holdsBar      bool    // the mouse button went down on the scroll bar
	wheelRest     float32 // how far the wheel has moved beyond a whole row
}

// NewViewer makes a viewer that is as tall as its text, up to what tallest returns.
func NewViewer(tallest func() float32) *Viewer {
	v := &Viewer{tallest: tallest, columns: usualColumns}
	v.ExtendBaseWidget(v)
	return v
}

// Set shows the start of a document.
func (v *Viewer) Set(document Document) {
	v.document = document
	v.starts = document.rows(v.columns)
	v.top, v.anchor, v.caret = 0, 0, 0
	v.Refresh()
}

// A Direction says which match [Viewer.Find] goes to.
type Direction int

// The directions.
const (
	Here Direction = iota // the match stays if it still is one, as while a phrase is being typed
	Next
	Previous
)

// Find selects a match of phrase, and scrolls to it.
func (v *Viewer) Find(phrase string, direction Direction) Match {
	from, end := v.selection()
	if direction == Next {
		from = end
	}
	match := v.document.find(phrase, from, direction == Previous)
	if match.Total == 0 {
		v.anchor, v.caret = from, from
		v.Refresh()
		return match
	}
	v.anchor, v.caret = match.start, match.end
	row := rowAt(v.starts, match.start)
	if row < v.top || rowAt(v.starts, match.end-1) >= v.top+v.rowsInSight() {
		v.scrollTo(row - v.rowsInSight()/2)
	}
	v.Refresh()
	return match
}

// InSight is the text of the rows that are drawn.
func (v *Viewer) InSight() string {
	return v.document.text[v.start(v.top):v.start(v.top+v.rowsInSight())]
}

func (v *Viewer) selection() (start, end int) { return min(v.anchor, v.caret), max(v.anchor, v.caret) }

// start is where a row starts. A row past the last one starts at the end of the text.
func (v *Viewer) start(row int) int {
	if row >= len(v.starts) {
		return len(v.document.text)
	}
	return v.starts[row]
}

func (v *Viewer) row(row int) string {
	return strings.TrimSuffix(v.document.text[v.start(row):v.start(row+1)], "\n")
}

func measureCode(text string) fyne.Size {
	return fyne.MeasureText(text, theme.CaptionTextSize(), fyne.TextStyle{Monospace: true})
}

func rowHeight() float32 { return float32(int(measureCode("M").Height)) + 1 }

func rowsWithin(height float32) int { return max(int((height-2*viewerPadding)/rowHeight()), 1) }

func (v *Viewer) rowsInSight() int { return rowsWithin(v.Size().Height) }

func (v *Viewer) lastTop() int { return max(len(v.starts)-v.rowsInSight(), 0) }

func (v *Viewer) scrollTo(row int) {
	row = min(max(row, 0), v.lastTop())
	if row == v.top {
		return
	}
	v.top = row
	v.Refresh()
}

// placeAt returns the place in the text that is nearest to a point.
func (v *Viewer) placeAt(point fyne.Position) int {
	row := max(v.top+int((point.Y-viewerPadding)/rowHeight()), 0)
	text := []rune(v.row(row))
	x := point.X - viewerPadding + measureCode("M").Width/2
	before := sort.Search(len(text), func(n int) bool { return measureCode(string(text[:n+1])).Width > x })
	return v.start(row) + len(string(text[:before]))
}

// fitColumns keeps the same text at the top when the width changes.
func (v *Viewer) fitColumns(width float32) {
	const sample = 100 // one character's width is rounded
	column := measureCode(strings.Repeat("M", sample)).Width / sample
	columns := max(int((width-viewerPadding-scrollBarWidth)/column), fewestColumns)
	if columns == v.columns || width <= 0 {
		return
	}
	place := v.start(v.top)
	v.columns = columns
	v.starts = v.document.rows(columns)
	v.top = rowAt(v.starts, place)
}

// CreateRenderer implements [fyne.Widget].
func (v *Viewer) CreateRenderer() fyne.WidgetRenderer {
	return &viewerRenderer{
		viewer: v,
		frame:  &canvas.Rectangle{StrokeWidth: 1, CornerRadius: theme.InputRadiusSize()},
		thumb:  &canvas.Rectangle{CornerRadius: 3},
	}
}

type viewerRenderer struct {
	viewer       *Viewer
	frame, thumb *canvas.Rectangle
	marks        []*canvas.Rectangle // the selection, a row each
	rows         []*canvas.Text
	objects      []fyne.CanvasObject
}

func (r *viewerRenderer) Destroy()                     {}
func (r *viewerRenderer) Objects() []fyne.CanvasObject { return r.objects }

func (r *viewerRenderer) MinSize() fyne.Size {
	rows := min(max(len(r.viewer.starts), 1), rowsWithin(r.viewer.tallest()))
	return fyne.NewSize(scrollBarWidth, float32(rows)*rowHeight()+2*viewerPadding+1)
}

func (r *viewerRenderer) Refresh() {
	r.Layout(r.viewer.Size())
	canvas.Refresh(r.viewer)
}

func (r *viewerRenderer) Layout(size fyne.Size) {
	v := r.viewer
	v.fitColumns(size.Width)
	v.top = min(v.top, v.lastTop())
	r.frame.FillColor = theme.Color(theme.ColorNameInputBackground)
	r.frame.StrokeColor = theme.Color(theme.ColorNameSeparator)
	if v.hasFocus {
		r.frame.StrokeColor = theme.Color(theme.ColorNamePrimary)
	}
	r.frame.Resize(size)
	r.objects = []fyne.CanvasObject{r.frame}
	for i := range v.rowsInSight() {
		r.drawRow(i)
	}
	if v.lastTop() > 0 {
		r.drawThumb()
	}
}

func (r *viewerRenderer) drawRow(i int) {
	if i == len(r.rows) {
		r.rows = append(r.rows, &canvas.Text{TextSize: theme.CaptionTextSize(), TextStyle: fyne.TextStyle{Monospace: true}})
		r.marks = append(r.marks, &canvas.Rectangle{})
	}
	v := r.viewer
	text := v.row(v.top + i)
	corner := fyne.NewPos(viewerPadding, viewerPadding+float32(i)*rowHeight())

	start, end := v.selection()
	start = max(start-v.start(v.top+i), 0)
	end = min(end-v.start(v.top+i), len(text))
	if start < end {
		left := measureCode(text[:start]).Width
		mark := r.marks[i]
		mark.FillColor = markColor()
		mark.Move(corner.AddXY(left, 0))
		mark.Resize(fyne.NewSize(measureCode(text[:end]).Width-left, rowHeight()))
		r.objects = append(r.objects, mark)
	}

	row := r.rows[i]
	row.Text = text
	row.Color = theme.Color(theme.ColorNameForeground)
	row.Move(corner)
	row.Resize(fyne.NewSize(v.Size().Width-viewerPadding-scrollBarWidth, rowHeight()))
	r.objects = append(r.objects, row)
}

// markColor is stronger than the theme's selection, since one short match must be seen at a glance.
func markColor() color.Color {
	mark := color.NRGBAModel.Convert(theme.Color(theme.ColorNamePrimary)).(color.NRGBA)
	mark.A = 0x60
	return mark
}

func (r *viewerRenderer) drawThumb() {
	const width = 6
	v := r.viewer
	length, travel := v.thumb()
	r.thumb.FillColor = theme.Color(theme.ColorNameInputBorder)
	r.thumb.Resize(fyne.NewSize(width, length))
	r.thumb.Move(fyne.NewPos(v.Size().Width-(scrollBarWidth+width)/2, viewerPadding+travel*float32(v.top)/float32(v.lastTop())))
	r.objects = append(r.objects, r.thumb)
}

// thumb returns the length of the scroll bar's thumb, and how far it can move.
func (v *Viewer) thumb() (length, travel float32) {
	const shortest = 24
	track := v.Size().Height - 2*viewerPadding
	length = max(track*float32(v.rowsInSight())/float32(len(v.starts)), shortest)
	return length, max(track-length, 1)
}
