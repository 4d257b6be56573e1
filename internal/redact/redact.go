// Package redact takes secrets out of text that is about to be shown or logged.
//
// Providers echo secrets back in every encoding they passed through, and sometimes cut short, so a
// [Redactor] looks for each one percent-encoded, escaped for JSON or HTML, and inside base64.
package redact

import (
	"encoding/base64"
	"fmt"
	"html"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/tokentray/tokentray/flows"
)

const (
	// shortest is the length below which a secret would match ordinary words and numbers.
	shortest = 4
	// telltale is how much of a long secret's beginning counts as the secret, cut short.
	telltale = 20
	// maxText bounds the work; nothing shows this much.
	maxText = 256 << 10
)

// A Redactor knows some secrets. The zero value knows none.
type Redactor struct {
	mu    sync.Mutex
	known map[string]bool
	// byFirst files each secret and its base64 forms under their first byte.
	byFirst map[byte][]string
}

// Add makes secrets known.
func (r *Redactor) Add(secrets ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.known == nil {
		r.known, r.byFirst = map[string]bool{}, map[byte][]string{}
	}
	for _, secret := range secrets {
		if len(secret) < shortest || r.known[secret] {
			continue
		}
		r.known[secret] = true
		for _, form := range append(inBase64(secret), secret) {
			r.byFirst[form[0]] = append(r.byFirst[form[0]], form)
		}
	}
}

// inBase64 returns what a secret looks like inside longer base64, at each of its three alignments.
// The characters at the edges, which depend on the neighbours, are left off.
func inBase64(secret string) []string {
	var forms []string
	for offset := range 3 {
		encoded := base64.RawStdEncoding.EncodeToString([]byte(strings.Repeat(" ", offset) + secret))
		form := encoded[(offset*8+5)/6 : (offset+len(secret))*8/6]
		forms = append(forms, form, strings.NewReplacer("+", "-", "/", "_").Replace(form))
	}
	return forms
}

// Text returns text with every known secret masked.
func (r *Redactor) Text(text string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	text = text[:min(len(text), maxText)]
	var out strings.Builder
	for text != "" {
		if n := r.longestMatch(text); n > 0 {
			out.WriteString(flows.Masked)
			text = text[n:]
		} else {
			out.WriteByte(text[0])
			text = text[1:]
		}
	}
	return out.String()
}

// Error returns err with the provider's words and the detail redacted.
func (r *Redactor) Error(err error) error {
	if err == nil {
		return nil
	}
	clean := *flows.AsError(err)
	clean.Said, clean.Detail = r.Text(clean.Said), r.Text(clean.Detail)
	return &clean
}

func (r *Redactor) longestMatch(text string) int {
	longest := 0
	consider := func(forms []string) {
		for _, form := range forms {
			longest = max(longest, match(text, form, false), match(text, form, true))
		}
	}
	if !startsEscape(text[0]) {
		consider(r.byFirst[text[0]])
		return longest
	}
	for first, forms := range r.byFirst {
		if first == text[0] || first >= utf8.RuneSelf || spelled(text, rune(first)) > 0 {
			consider(forms)
		}
	}
	return longest
}

// match returns how many bytes at the start of text spell secret, or zero.
func match(text, secret string, escaped bool) int {
	used, found := 0, 0
	for found < len(secret) && used < len(text) {
		c, size := utf8.DecodeRuneInString(secret[found:])
		n := 0
		if escaped && startsEscape(text[used]) {
			n = spelled(text[used:], c)
		}
		if n == 0 && strings.HasPrefix(text[used:], secret[found:found+size]) {
			n = size
		}
		if n == 0 {
			break
		}
		used, found = used+n, found+size
	}
	if found < min(len(secret), telltale) {
		return 0
	}
	return used
}

func startsEscape(c byte) bool { return c == '%' || c == '\\' || c == '&' || c == '+' }

// spelled returns the length of the escape for c that text starts with, or zero.
func spelled(text string, c rune) int {
	var spellings []string
	switch text[0] {
	case '%':
		var once string
		for _, b := range []byte(string(c)) {
			once += "%" + string("0123456789ABCDEF"[b>>4]) + string("0123456789ABCDEF"[b&0xF])
		}
		spellings = []string{strings.ReplaceAll(once, "%", "%25"), once} // an OAuth 1 base string encodes twice
	case '\\':
		spellings = []string{fmt.Sprintf(`\u%04x`, c), `\` + strings.NewReplacer("\n", "n", "\t", "t").Replace(string(c))}
	case '&':
		spellings = []string{fmt.Sprintf("&#%d;", c), fmt.Sprintf("&#x%x;", c), html.EscapeString(string(c))}
	case '+':
		if c == ' ' {
			return 1
		}
	}
	for _, spelling := range spellings {
		if len(text) >= len(spelling) && strings.EqualFold(text[:len(spelling)], spelling) {
			return len(spelling)
		}
	}
	return 0
}
