package source

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

// ParseYAML goes through nodes, because the library's own decoding would read the ID 0123 as 83.
// Its errors name the line, and leave out the parser's words, which may quote the file.
func ParseYAML(path, text string) (Value, error) {
	if err := CheckSlowText("YAML", path, text); err != nil {
		return Value{}, err
	}
	var root yaml.Node
	if err := yaml.Unmarshal([]byte(text), &root); err != nil {
		return Value{}, yamlFault(path, text, err.Error())
	}
	if len(root.Content) == 0 {
		return Value{}, nil
	}
	decoded, err := (&yamlDecoder{path: path}).decode(root.Content[0], 1, false)
	return Value{decoded}, err
}

func yamlFault(path, text, message string) error {
	if strings.Contains(message, "exceeded max depth") {
		return TooDeep(path)
	}
	lines := strings.Split(text, "\n")
	number := 0
	if _, err := fmt.Sscanf(message, "yaml: line %d:", &number); err != nil {
		number = unplacedLine(lines, message)
	}
	number = min(max(number, 1), len(lines))
	problem := flows.Invalid.New("this is not valid YAML", "check the indentation and quotes from here on, or export the file again")
	switch line := lines[number-1]; {
	case strings.ContainsAny(line, CurlyQuotes):
		problem = hasCurlyQuotes()
	case strings.ContainsAny(line, "\t\u00A0"):
		problem.Next = "replace its tabs and no-break spaces with plain spaces"
	}
	return tomlfile.At(path, number, problem)
}

// unplacedLine finds the two faults that the parser gives no line for, unless they are on the first.
func unplacedLine(lines []string, message string) int {
	_, anchor, isAlias := strings.Cut(strings.TrimSuffix(message, "' referenced"), "unknown anchor '")
	for i, line := range lines {
		if isAlias && strings.Contains(line, "*"+anchor) || !isAlias && strings.ContainsFunc(line, isUnprintable) {
			return i + 1
		}
	}
	return 1
}

func isUnprintable(r rune) bool { return r < ' ' && r != '\t' || 0x7F <= r && r < 0xA0 }

type yamlDecoder struct {
	path    string
	aliased int // values so far that aliases repeated
}

func (d *yamlDecoder) decode(n *yaml.Node, depth int, inAlias bool) (any, error) {
	if depth > flows.MaxNesting {
		return nil, TooDeep(d.path)
	}
	if inAlias {
		if d.aliased++; d.aliased > maxAliased {
			return nil, PastLimit(d.path, fmt.Sprintf("has YAML aliases that repeat more than the limit of %d values", maxAliased))
		}
	}
	switch n.Kind {
	case yaml.AliasNode:
		return d.decode(n.Alias, depth+1, true)
	case yaml.MappingNode:
		return d.mapping(n, depth, inAlias)
	case yaml.SequenceNode:
		items := make([]any, len(n.Content))
		for i, item := range n.Content {
			var err error
			if items[i], err = d.decode(item, depth+1, inAlias); err != nil {
				return nil, err
			}
		}
		return items, nil
	}
	if n.Tag == "!!null" {
		return nil, nil
	}
	return n.Value, nil
}

func (d *yamlDecoder) mapping(n *yaml.Node, depth int, inAlias bool) (any, error) {
	members, own := map[string]any{}, map[string]any{}
	for i := 0; i+1 < len(n.Content); i += 2 {
		key, content := n.Content[i], n.Content[i+1]
		if isCurlyQuoted(key) || isCurlyQuoted(content) && !isProse(key.Value) {
			return nil, tomlfile.At(d.path, key.Line, hasCurlyQuotes())
		}
		member, err := d.decode(content, depth+1, inAlias)
		if err != nil {
			return nil, err
		}
		if key.Tag != "!!merge" {
			own[key.Value] = member
			continue
		}
		sources := append(Value{member}.Items(), Value{member})
		for _, source := range slices.Backward(sources) { // the first one named wins
			merged, _ := source.Decoded.(map[string]any)
			maps.Copy(members, merged)
		}
	}
	maps.Copy(members, own)
	return members, nil
}

// isCurlyQuoted finds what is valid YAML, but would make the quotes part of an ID or a secret.
func isCurlyQuoted(n *yaml.Node) bool {
	first, _ := utf8.DecodeRuneInString(n.Value)
	last, _ := utf8.DecodeLastRuneInString(n.Value)
	return n.Kind == yaml.ScalarNode && n.Style == 0 && strings.ContainsRune(CurlyQuotes, first) && strings.ContainsRune(CurlyQuotes, last)
}

// isProse reports whether a key holds people's own words, which may well stand in curly quotes.
func isProse(key string) bool {
	return slices.Contains([]string{"name", "description", "text", "value", "summary", "title", "example"}, key)
}
