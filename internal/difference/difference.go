// Package difference finds where the text that we signed parts from the text that a server expected.
package difference

import (
	"fmt"
	"net/http"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

const (
	// shownBefore and shownAfter are the characters shown around a difference.
	shownBefore = 24
	shownAfter  = 24
	maxPasted   = 256 << 10
	// convincing is the shortest match in the middle of a message that is not chance.
	convincing = 4
	// afterQuotation are the characters with which a message goes on after the text that it quotes.
	afterQuotation = "\"'<,)} \r\n"
)

// Describe compares a signature's text with what was pasted, which may be a whole error message
// that has the expected text in it. The result is for a monospace font.
func Describe(signed flows.Explanation, pasted string) string {
	ours := signed.Text
	same, rest := bestReading(signed, pasted)
	if same == len(ours) && (rest == "" || strings.IndexByte(afterQuotation, rest[0]) >= 0) {
		return "The texts are the same, nonce and timestamp aside.\nSo the key differs, or the clock: check the secrets."
	}
	before := []rune(ours[:same])
	lead := visible(string(before[max(len(before)-shownBefore, 0):]))
	return fmt.Sprintf("First difference at character %d:\nwe signed  %s\nserver     %s\n           %s^",
		len(before)+1, lead+excerpt(ours[same:]), lead+excerpt(rest), strings.Repeat(" ", utf8.RuneCountInString(lead)))
}

// InRefusal reports whether a reply is a refusal that has the text which the server expected.
func InRefusal(signed flows.Explanation, reply flows.Reply) bool {
	if reply.Status < http.StatusBadRequest {
		return false
	}
	// That is the method and a part of the address, as in GET&http, which a mere mention of the request does not have.
	const unmistakable = 8
	same, _ := bestReading(signed, string(reply.Body[:min(len(reply.Body), maxPasted)]))
	return same >= unmistakable
}

// bestReading is [align] for a message that may have escapes of its own: those of JSON, HTML or a form.
func bestReading(signed flows.Explanation, message string) (same int, rest string) {
	message = strings.TrimSpace(message[:min(len(message), maxPasted)])
	readings := []string{strings.NewReplacer(`\u0026`, "&", `\/`, "/", "&amp;", "&").Replace(message)}
	var values []string
	for _, field := range flows.ParseQuery(message) {
		values = append(values, field.Value)
	}
	readings = append(readings, strings.Join(values, "\n"))

	passing := passingValues(signed)
	same, rest = align(signed.Text, message, passing)
	for _, reading := range readings {
		if longer, after := align(signed.Text, reading, passing); longer > same && longer >= convincing {
			same, rest = longer, after
		}
	}
	return same, rest
}

// align finds the place in pasted that agrees longest with the start of ours. It returns how many
// bytes of ours agree, and what follows them in pasted.
func align(ours, pasted string, passing []string) (same int, rest string) {
	same, end := common(ours, pasted, passing)
	for start := range pasted {
		if i, j := common(ours, pasted[start:], passing); i > same && i >= convincing {
			same, end = i, start+j
		}
	}
	return same, pasted[end:]
}

// visible keeps text on one line, a column to a character.
func visible(text string) string {
	return strings.Map(func(r rune) rune {
		if plain.IsControl(r) {
			return '·'
		}
		return r
	}, text)
}

func excerpt(rest string) string {
	if rest == "" {
		return " (ends here)"
	}
	return visible(plain.Clip(rest, shownAfter))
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
