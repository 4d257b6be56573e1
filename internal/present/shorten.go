package present

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tokentray/tokentray/internal/base/plain"
)

const (
	// longestText is more characters than the widest list shows.
	longestText = 300
	// shortestWord is how much of a word stays when it is cut.
	shortestWord = 4
)

// A span is the bytes of a text from start up to end.
type span struct{ start, end int }

// Shortenings returns text and ever shorter forms of it. They give up first what text has in common with
// its neighbours, and each keeps the places where it first differs from one. The neighbours may include text.
//
// Among other roles and environments, "Orders Management Service - admin - production" becomes
// "Orders Management… admin - production", then "Orders… admin - production", and at last "…admin - prod…".
func Shortenings(text string, neighbours []string) []string {
	if utf8.RuneCountInString(text) > longestText {
		text = plain.Elide([]rune(text), longestText)
	}
	forms := []string{text}
	dropped := make([]bool, len(text))
	for _, s := range dispensable(text, neighbours) {
		for i := s.start; i < s.end; i++ {
			dropped[i] = true
		}
		form := without(text, dropped)
		if utf8.RuneCountInString(form) < utf8.RuneCountInString(forms[len(forms)-1]) {
			forms = append(forms, form)
		}
	}
	return forms
}

// Shorten returns the longest of the [Shortenings] that has at most length characters.
func Shorten(text string, neighbours []string, length int) string {
	if utf8.RuneCountInString(text) <= length {
		return text
	}
	forms := Shortenings(text, neighbours)
	for _, form := range forms {
		if utf8.RuneCountInString(form) <= length {
			return form
		}
	}
	return plain.Elide([]rune(forms[len(forms)-1]), length)
}

// dispensable lists the parts of text in the order in which they are given up: the words that tell nothing,
// the words where it last differs from a neighbour, and the ends of the words where it first does.
func dispensable(text string, neighbours []string) []span {
	first, last := differences(text, neighbours)
	var common, helpful, ends []span
	for _, word := range slices.Backward(words(text)) {
		switch {
		case slices.Contains(first[word.start:word.end], true):
			ends = append(ends, endsOf(text, word, first)...)
		case slices.Contains(last[word.start:word.end], true):
			helpful = append(helpful, word)
		default:
			common = append(common, word)
		}
	}
	slices.SortStableFunc(ends, func(a, b span) int { return cmp.Compare(b.end-b.start, a.end-a.start) })
	return slices.Concat(common, helpful, ends)
}

// differences marks the bytes where text first, and where it last, differs from each neighbour.
func differences(text string, neighbours []string) (first, last []bool) {
	first = make([]bool, len(text))
	last = make([]bool, len(text))
	if text == "" {
		return first, last
	}
	for _, other := range neighbours {
		if other == text {
			continue
		}
		shorter := min(len(text), len(other))
		head := 0
		for head < shorter && text[head] == other[head] {
			head++
		}
		tail := 0
		for tail < shorter && text[len(text)-1-tail] == other[len(other)-1-tail] {
			tail++
		}
		// A separator that differs counts for the word after it, as in "admin" and "admin (copy)".
		head = len(text) - len(strings.TrimLeftFunc(text[head:], isSeparator))
		first[min(head, len(text)-1)] = true
		last[max(len(text)-1-tail, 0)] = true
	}
	if !slices.Contains(first, true) { // a text on its own keeps its two ends
		first[0] = true
		last[len(text)-1] = true
	}
	return first, last
}

func isSeparator(r rune) bool {
	return unicode.IsSpace(r) || strings.ContainsRune("-–—_/|·.,:@", r)
}

// words parts text into words, each with the separators that follow it.
func words(text string) []span {
	var found []span
	start := 0
	afterSeparator := false
	for i, r := range text {
		if afterSeparator && !isSeparator(r) {
			found = append(found, span{start, i})
			start = i
		}
		afterSeparator = isSeparator(r)
	}
	return append(found, span{start, len(text)})
}

// endsOf returns what a word has before and after its marked characters, beyond what makes it readable.
func endsOf(text string, word span, marked []bool) []span {
	var starts []int // of the characters
	from, to := -1, 0
	for i, r := range text[word.start:word.end] {
		at := word.start + i
		_, size := utf8.DecodeRuneInString(text[at:])
		if slices.Contains(marked[at:at+size], true) {
			if from < 0 {
				from = len(starts)
			}
			to = len(starts) + 1
		}
		if !isSeparator(r) || to > len(starts) {
			starts = append(starts, at)
		}
	}
	var ends []span
	to = max(to, from+shortestWord)
	if to+1 < len(starts) {
		ends = append(ends, span{starts[to], word.end})
	}
	if from > shortestWord {
		ends = append(ends, span{word.start, starts[from-shortestWord+1]})
	}
	return ends
}

// without puts an ellipsis in the place of each run of dropped bytes.
func without(text string, dropped []bool) string {
	var form []byte
	for i := range len(text) {
		resumes := i > 0 && dropped[i-1]
		switch {
		case dropped[i] && !resumes:
			form = append([]byte(strings.TrimRightFunc(string(form), isSeparator)), "…"...)
		case dropped[i]:
		case resumes && text[i-1] == ' ' && string(form) != "…":
			form = append(form, ' ', text[i])
		default:
			form = append(form, text[i])
		}
	}
	return string(form)
}
