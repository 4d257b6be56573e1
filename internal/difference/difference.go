// Package difference finds where the text that we signed parts from the text that a server expected.
package difference

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/plain"
)

const (
	// shownBefore and shownAfter are the characters shown around a difference.
	shownBefore = 24
	shownAfter  = 24
	maxPasted   = 64 << 10
)

// Describe compares a signature's text with what was pasted, which may be a whole error message
// that has the expected text in it. The result is for a monospace font.
func Describe(signed flows.Explanation, pasted string) string {
	ours := signed.Text
	pasted = strings.NewReplacer(`\u0026`, "&", `\/`, "/", "&amp;", "&").Replace(strings.TrimSpace(pasted[:min(len(pasted), maxPasted)]))
	passing := passingValues(signed)
	var start, same, theirs int
	for i := range pasted {
		if a, b := common(ours, pasted[i:], passing); a > same {
			start, same, theirs = i, a, i+b
		}
	}
	const convincing = 4 // a shorter match in the middle of a message is chance
	if same < convincing && start > 0 {
		same, theirs = common(ours, pasted, passing)
	}
	if next, _ := utf8.DecodeRuneInString(pasted[theirs:]); same == len(ours) && (theirs == len(pasted) || strings.ContainsRune("\"'<,} \n", next)) {
		return "The texts are the same, nonce and timestamp aside.\nSo the key differs, or the clock: check the secrets."
	}
	before := []rune(ours[:same])
	lead := string(before[max(len(before)-shownBefore, 0):])
	return fmt.Sprintf("First difference at character %d:\nwe signed  %s\nserver     %s\n           %s^",
		len(before)+1, lead+excerpt(ours[same:]), lead+excerpt(pasted[theirs:]), strings.Repeat(" ", utf8.RuneCountInString(lead)))
}

func excerpt(rest string) string {
	if rest == "" {
		return " (ends here)"
	}
	return plain.Clip(strings.ReplaceAll(plain.Block(rest), "\n", " "), shownAfter)
}

// passingValues are those that differ from one signature to the next, and so explain nothing.
func passingValues(signed flows.Explanation) []string {
	var values []string
	for _, p := range signed.Params {
		if p.Value != "" && (strings.HasSuffix(p.Name, "nonce") || strings.HasSuffix(p.Name, "timestamp")) {
			values = append(values, p.Value)
		}
	}
	return values
}

// common returns how many bytes of each text agree. Any word of theirs agrees with a passing value.
func common(ours, theirs string, passing []string) (i, j int) {
next:
	for i < len(ours) && j < len(theirs) {
		for _, value := range passing {
			if strings.HasPrefix(ours[i:], value) {
				rest := strings.TrimLeftFunc(theirs[j:], func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
				i, j = i+len(value), len(theirs)-len(rest)
				continue next
			}
		}
		_, size := utf8.DecodeRuneInString(ours[i:])
		if !strings.HasPrefix(theirs[j:], ours[i:i+size]) {
			break
		}
		i, j = i+size, j+size
	}
	return i, j
}
