package kit

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"
)

// A paragraph lays out text in several styles, and breaks its lines at spaces. Fyne's own wrapping
// can put each letter on a line of its own when a style begins near the end of a line.
type paragraph []widget.RichTextSegment

func newParagraph(segments []widget.RichTextSegment) *fyne.Container {
	box := container.New(paragraph(segments), widget.NewRichText(segments...))
	for _, segment := range segments {
		if link, ok := segment.(*linkSegment); ok {
			link.paragraph = box
		}
	}
	return box
}

func (paragraph) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(1, flush{}.MinSize(objects).Height)
}

func (p paragraph) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	if rich := objects[0]; size.Width > 0 && size.Width+2*theme.InnerPadding() != rich.Size().Width {
		p.wrap(size.Width)
		rich.Refresh()
	}
	flush{}.Layout(objects, size)
}

// wrap turns the last space that fits on each line into a line end.
func (p paragraph) wrap(width float32) {
	var (
		before    *widget.TextSegment // has the line's last space,
		space     int                 // at this place
		used, end float32             // by the line; by what follows that space
	)
	place := func(word, whole float32) { // the widths without and with the space after it
		if word > 0 && used+word > width && before != nil {
			before.Text = before.Text[:space] + "\n" + before.Text[space+1:]
			before, used = nil, end
		}
		used += whole
		end += whole
	}
	for _, part := range p {
		segment, isText := part.(*widget.TextSegment)
		if !isText { // a link stays on one line
			link := fyne.MeasureText(part.Textual(), theme.TextSize(), fyne.TextStyle{}).Width
			place(link, link)
			continue
		}
		segment.Text = strings.ReplaceAll(segment.Text, "\n", " ")
		measure := func(text string) float32 {
			return fyne.MeasureText(text, theme.TextSize(), segment.Style.TextStyle).Width
		}
		at := 0
		for piece := range strings.SplitAfterSeq(segment.Text, " ") {
			word, endsInSpace := strings.CutSuffix(piece, " ")
			place(measure(word), measure(piece))
			at += len(piece)
			if endsInSpace {
				before, space, end = segment, at-1, 0
			}
		}
	}
}
