package kit

import (
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
)

// Markdown lays out a page of our own manual. Unlike Fyne's reader it takes tables. Pictures are left out.
// The function follow returns what a click on a link does, or nil if the link is to be only its text.
func Markdown(source []byte, follow func(target string) func()) *fyne.Container {
	return Column(Gap+Tight, markdown{source, follow}.blocks(parse(source))...)
}

func parse(source []byte) ast.Node { return goldmark.DefaultParser().Parse(text.NewReader(source)) }

type markdown struct {
	source []byte
	follow func(target string) func()
}

func (m markdown) blocks(parent ast.Node) (objects []fyne.CanvasObject) {
	for node := parent.FirstChild(); node != nil; node = node.NextSibling() {
		objects = append(objects, m.block(node))
	}
	return objects
}

func (m markdown) block(node ast.Node) fyne.CanvasObject {
	switch node := node.(type) {
	case *ast.Heading:
		return Column(Gap, container.NewWithoutLayout(), Label(string(node.Lines().Value(m.source)), Large, Bold, Wrapped))
	case *ast.FencedCodeBlock:
		return Card(Label(string(node.Lines().Value(m.source)), Code))
	case *ast.List:
		const markWidth = 16
		items := m.blocks(node)
		for i, item := range items {
			mark := "•"
			if node.IsOrdered() {
				mark = strconv.Itoa(node.Start+i) + "."
			}
			items[i] = Between(Fixed(markWidth, Label(mark, Muted)), item, nil)
		}
		return Column(Gap, items...)
	case *ast.ListItem:
		return Column(Gap, m.blocks(node)...)
	}
	if lines := string(node.Lines().Value(m.source)); strings.HasPrefix(lines, "|") {
		return m.table(lines)
	}
	return newParagraph(m.segments(node, fyne.TextStyle{}))
}

// table does without goldmark's extensions, whose regular expressions the resident would hold all day.
func (m markdown) table(lines string) fyne.CanvasObject {
	const firstWidth = 210
	var rows []fyne.CanvasObject
	for line := range strings.Lines(lines) {
		if strings.HasPrefix(line, "|---") {
			continue
		}
		var cells []fyne.CanvasObject
		for cell := range strings.SplitSeq(strings.Trim(line, "|\n"), " | ") {
			part := markdown{[]byte(cell), m.follow}
			cells = append(cells, newParagraph(part.segments(parse(part.source), fyne.TextStyle{Bold: rows == nil})))
		}
		rows = append(rows, Between(Fixed(firstWidth, cells[0]), container.NewGridWithRows(1, cells[1:]...), nil), widget.NewSeparator())
	}
	return Column(Gap, rows...)
}

func (m markdown) segments(parent ast.Node, style fyne.TextStyle) (segments []widget.RichTextSegment) {
	for node := parent.FirstChild(); node != nil; node = node.NextSibling() {
		switch node := node.(type) {
		case *ast.Image:
		case *ast.Text:
			words := string(node.Value(m.source))
			if node.SoftLineBreak() {
				words += " "
			}
			segments = append(segments, &widget.TextSegment{Text: words, Style: widget.RichTextStyle{Inline: true, TextStyle: style}})
		case *ast.Link:
			segments = append(segments, m.link(node, style)...)
		case *ast.Emphasis:
			segments = append(segments, m.segments(node, fyne.TextStyle{Bold: true})...)
		case *ast.CodeSpan:
			segments = append(segments, m.segments(node, fyne.TextStyle{Monospace: true})...)
		default:
			segments = append(segments, m.segments(node, style)...)
		}
	}
	return segments
}

func (m markdown) link(node *ast.Link, style fyne.TextStyle) []widget.RichTextSegment {
	segments := m.segments(node, style)
	link := &linkSegment{}
	link.OnTapped = m.follow(string(node.Destination))
	if link.OnTapped == nil {
		return segments
	}
	for _, segment := range segments {
		link.Text += segment.Textual()
	}
	return []widget.RichTextSegment{link}
}
