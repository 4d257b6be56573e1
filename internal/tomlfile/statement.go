package tomlfile

import (
	"maps"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// A Statement is a key with its value, a table's heading, or a line with neither.
type Statement struct {
	Key  toml.Key // as written, without the table it is in; empty for a comment or a blank line
	Text string   // with its line ends
	Line int
}

// Statements cuts a valid file into pieces that add up to it again. The parser keeps neither places
// nor comments, so this asks it of each line in turn whether a statement is complete.
func Statements(text string) []Statement {
	var statements []Statement
	next := Statement{Line: 1}
	for line := range strings.Lines(text) {
		next.Text += line
		// Only a line with one of these can end a statement that has more than one.
		if next.Text != line && !strings.ContainsAny(line, `]}`) && !strings.Contains(line, `"""`) && !strings.Contains(line, `'''`) {
			continue
		}
		meta, err := toml.Decode(next.Text, &struct{}{})
		if err != nil {
			continue
		}
		if keys := meta.Keys(); len(keys) > 0 {
			next.Key = keys[0]
		}
		statements = append(statements, next)
		next = Statement{Line: next.Line + strings.Count(next.Text, "\n")}
	}
	return statements
}

// LineOf returns the line on which a key, given with the tables it is in, is set; or 0.
func LineOf(text string, key ...string) int {
	var table toml.Key
	for _, s := range Statements(text) {
		full := slices.Concat(table, s.Key)
		if strings.HasPrefix(strings.TrimSpace(s.Text), "[") {
			table, full = s.Key, s.Key
		}
		if len(s.Key) > 0 && slices.EqualFunc(full, key, sameKey) {
			return s.Line
		}
	}
	return 0
}

func sameKey(a, b string) bool { return Fold(a) == Fold(b) }

// Fold returns a key in the one spelling that TokenTray writes.
func Fold(key string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key)), "-", "_")
}

// Edit returns a file without tables with some keys' lines replaced, removed (an empty line) or, in
// the given order, added. Comments and every other line stay as they are.
func Edit(text string, lines map[string]string, order []string) string {
	lines = maps.Clone(lines)
	var out strings.Builder
	for _, s := range Statements(text) {
		kept := strings.TrimSuffix(s.Text, "\n") + "\n"
		if len(s.Key) > 0 {
			if line, changed := lines[Fold(s.Key[0])]; changed {
				kept, lines[Fold(s.Key[0])] = withComment(line, kept), ""
			}
		}
		out.WriteString(kept)
	}
	for _, key := range order {
		out.WriteString(lines[key])
	}
	return out.String()
}

// withComment carries over the comment at the end of the old statement: what follows the first #
// before which the statement is complete.
func withComment(line, old string) string {
	for i, c := range old {
		if c != '#' || line == "" {
			continue
		}
		if _, err := toml.Decode(old[:i], &struct{}{}); err == nil {
			return strings.TrimSuffix(line, "\n") + " " + old[i:]
		}
	}
	return line
}
