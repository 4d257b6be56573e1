package present

import (
	"bytes"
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
	return Fitting(Shortenings(text, neighbours), length)
}

// Fitting returns the first of some ever shorter forms that has at most length characters, or else cuts the last.
func Fitting(forms []string, length int) string {
	for _, form := range forms {
		if utf8.RuneCountInString(form) <= length {
			return form
		}
	}
	return plain.Elide([]rune(forms[len(forms)-1]), length)
}

// dispensable lists the parts of text in the order in which they are given up. First go whole words, beginning
// with those that set it apart from the fewest neighbours. Then go the ends of the words that must stay.
func dispensable(text string, neighbours []string) []span {
	first, weights := differences(text, neighbours)
	order := words(text)
	if strings.Contains(text, " ") { // among equal words, the two ends of a phrase stay longest
		slices.Reverse(order[:len(order)-1])
	} else { // and the beginning of a name or an address
		slices.Reverse(order)
	}
	var whole, ends []span
	for _, word := range order {
		if slices.Contains(first[word.start:word.end], true) {
			ends = append(ends, endsOf(text, word, first)...)
		} else {
			whole = append(whole, word)
		}
	}
	slices.SortStableFunc(whole, func(a, b span) int { return cmp.Compare(weights[a.start], weights[b.start]) })
	slices.SortStableFunc(ends, func(a, b span) int { return cmp.Compare(b.end-b.start, a.end-a.start) })
	return append(whole, ends...)
}

// differences marks the bytes where text first differs from a neighbour. A byte's weight is the number of
// neighbours for which it is neither in the beginning nor in the end that they share with text.
func differences(text string, neighbours []string) (first []bool, weights []int) {
	first = make([]bool, len(text))
	weights = make([]int, len(text)+1)
	if text == "" {
		return first, weights
	}
	for _, other := range neighbours {
		if other == text {
			continue
		}
		shorter := min(len(text), len(other))
		const stride = 8 // bytes at once, since a tray menu compares many long labels
		head := 0
		for head+stride <= shorter && text[head:head+stride] == other[head:head+stride] {
			head += stride
		}
		for head < shorter && text[head] == other[head] {
			head++
		}
		tail := 0
		for tail+stride <= shorter && text[len(text)-tail-stride:][:stride] == other[len(other)-tail-stride:][:stride] {
			tail += stride
		}
		for tail < shorter && text[len(text)-1-tail] == other[len(other)-1-tail] {
			tail++
		}
		// A separator that differs counts for the word after it, as in "admin" and "admin (copy)".
		head = len(text) - len(strings.TrimLeftFunc(text[head:], isSeparator))
		first[min(head, len(text)-1)] = true
		if end := len(text) - tail; head < end {
			weights[head]++
			weights[end]--
		}
	}
	for i := range len(text) {
		weights[i+1] += weights[i]
	}
	if !slices.Contains(first, true) { // a text on its own keeps its beginning
		first[0] = true
	}
	return first, weights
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
	form := make([]byte, 0, len(text)+len("… "))
	for i := range len(text) {
		resumes := i > 0 && dropped[i-1]
		switch {
		case dropped[i] && !resumes:
			form = append(bytes.TrimRightFunc(form, isSeparator), "…"...)
		case dropped[i]:
		case resumes && text[i-1] == ' ' && string(form) != "…":
			form = append(form, ' ', text[i])
		default:
			form = append(form, text[i])
		}
	}
	return string(form)
}
