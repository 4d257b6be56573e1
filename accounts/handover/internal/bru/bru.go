// Package bru splits a file in Bruno's own language into its blocks.
package bru

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A File has the text of each block by its name, such as "auth:basic", without the block's indentation.
type File map[string]string

// An Entry is a line of a block that is a dictionary, or an item of one that is a list.
type Entry struct {
	Name, Value string
	Off         bool
}

// A SyntaxError has the line at which a file stops making sense.
type SyntaxError struct{ Line int }

func (e SyntaxError) Error() string {
	return fmt.Sprintf("line %d is not part of a whole block", e.Line)
}

var opening = lazy.Regexp(`^([a-z][\w:-]*)\s*([{\[])\s*([}\]])?\s*$`)

// Opens reports whether line is the first of a block.
func Opens(line string) bool { return opening().MatchString(line) }

// Parse relies on what Bruno does: a block ends at the first bracket that is not indented.
func Parse(text string) (File, error) {
	file := File{}
	var name, closing string
	var block strings.Builder
	var number, opened int
	for line := range strings.Lines(text) {
		number++
		switch trimmed := strings.TrimRightFunc(line, isInvisible); {
		case name != "" && trimmed == closing:
			file[name], name = strings.TrimSuffix(block.String(), "\n"), ""
			block.Reset()
		case name != "":
			block.WriteString(strings.TrimPrefix(line, "  "))
		case trimmed == "", strings.HasPrefix(trimmed, "color:"): // an environment's, which stands alone
		default:
			match := opening().FindStringSubmatch(strings.TrimLeftFunc(trimmed, isInvisible))
			if match == nil {
				return nil, SyntaxError{number}
			}
			if match[3] == "" {
				name, closing, opened = match[1], strings.NewReplacer("{", "}", "[", "]").Replace(match[2]), number
			}
		}
	}
	if name != "" {
		return nil, SyntaxError{opened}
	}
	return file, nil
}

// isInvisible knows spaces, and characters such as the zero-width space that come along with pasted text.
func isInvisible(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// Entries reads a block as a dictionary or a list. A value between ”' runs over several lines.
func (f File) Entries(block string) []Entry {
	const quotes = "'''"
	var entries []Entry
	for rest := f[block]; rest != ""; {
		var line string
		line, rest, _ = strings.Cut(rest, "\n")
		line, off := strings.CutPrefix(strings.TrimSpace(line), "~")
		if line == "" || line[0] == '@' && !strings.Contains(line, ": ") { // an annotation
			continue
		}
		name, value, isPair := strings.Cut(line, ":")
		if line[0] == '"' {
			name, value, isPair = strings.Cut(line[1:], `":`)
		}
		if !isPair {
			name = strings.TrimSuffix(name, ",")
		}
		if value = strings.TrimSpace(value); value == quotes {
			value, rest, _ = strings.Cut(rest, quotes)
			value = strings.TrimSpace(strings.ReplaceAll(value, "\n  ", "\n"))
		}
		entries = append(entries, Entry{strings.TrimSpace(name), value, off})
	}
	return entries
}

// Value returns what a dictionary has under name, or "".
func (f File) Value(block, name string) string {
	for _, e := range f.Entries(block) {
		if e.Name == name && !e.Off {
			return e.Value
		}
	}
	return ""
}
