package kit

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tokentray/tokentray/internal/base/plain"
)

// A Document is a text of any length that is ready for a [Viewer]. Making one reads the whole text, so do
// that off the UI thread. Places in it are counted in bytes.
type Document struct {
	text   string
	folded string // text in lower case, with every character in the same place
}

// NewDocument takes out control characters, and turns tabs into spaces.
func NewDocument(text string) Document {
	text = strings.ReplaceAll(plain.Block(text), "\t", "    ")
	return Document{text: text, folded: fold(text)}
}

func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if lower := unicode.ToLower(r); utf8.RuneLen(lower) == utf8.RuneLen(r) {
			return lower
		}
		return r
	}, text)
}

// A Match is one of the places where a phrase stands.
type Match struct {
	Number, Total int // from 1; both are 0 if there is none
	start, end    int
}

// find returns the first match that starts at or after a place, or with backward the last one before it.
// It goes round at the ends, and ignores case.
func (d Document) find(phrase string, from int, backward bool) Match {
	phrase = fold(phrase)
	if phrase == "" {
		return Match{}
	}
	var first, last, before, after Match
	for at := 0; ; {
		i := strings.Index(d.folded[at:], phrase)
		if i < 0 {
			break
		}
		last = Match{Number: last.Number + 1, start: at + i, end: at + i + len(phrase)}
		at = last.end
		if last.Number == 1 {
			first = last
		}
		if last.start < from {
			before = last
		} else if after.Number == 0 {
			after = last
		}
	}
	found, roundTheEnd := after, first
	if backward {
		found, roundTheEnd = before, last
	}
	if found.Number == 0 {
		found = roundTheEnd
	}
	found.Total = last.Number
	return found
}

// rows returns where each row starts when lines are broken after a number of columns.
func (d Document) rows(columns int) []int {
	starts := make([]int, 0, strings.Count(d.text, "\n")+1)
	at := 0
	for line := range strings.Lines(d.text) {
		starts = append(starts, at)
		if len(line) > columns { // no character has more columns than bytes
			starts = appendBreaks(starts, strings.TrimSuffix(line, "\n"), at, columns)
		}
		at += len(line)
	}
	return starts
}

func appendBreaks(starts []int, line string, at, columns int) []int {
	const firstWide = 0x1100 // from here on, most characters come from another font and are wider
	used := 0
	for i, r := range line {
		width := 1
		if r >= firstWide {
			width = 2
		}
		if used+width > columns {
			starts = append(starts, at+i)
			used = 0
		}
		used += width
	}
	return starts
}

// rowAt returns the row that has a place in it.
func rowAt(starts []int, place int) int {
	row, isStart := slices.BinarySearch(starts, place)
	if isStart {
		return row
	}
	return max(row-1, 0)
}

// wordAt returns the ends of the value around a place, such as an ID or a mail address.
func (d Document) wordAt(place int) (start, end int) {
	const separators = " \n\"',;<>()[]{}=&"
	start = strings.LastIndexAny(d.text[:place], separators) + 1
	length := strings.IndexAny(d.text[place:], separators)
	if length < 0 {
		return start, len(d.text)
	}
	return start, place + length
}
