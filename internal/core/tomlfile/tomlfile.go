// Package tomlfile reads and edits the TOML files that people also edit by hand.
package tomlfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/tokentray/tokentray/flows"
)

// maxNesting is far above what any of our files has. The parser's time grows with its square.
const maxNesting = 16

// Decode parses text into the struct or map that into points at. Its errors name the line and never
// quote the file, in which somebody may have put a secret.
func Decode[T any](path, text string, into *T) error {
	if nesting(text) > maxNesting {
		return flows.Invalid.New(fmt.Sprintf("%s nests deeper than the limit of %d levels", path, maxNesting), "check that it is the right file")
	}
	_, err := toml.Decode(text, into)
	if err == nil {
		return nil
	}
	parse, ok := errors.AsType[toml.ParseError](err)
	if !ok { // a value of the wrong type, which the library reports with its line and without the value
		return flows.Invalid.New(path+" has a value of the wrong kind", "correct it").Saying(strings.TrimPrefix(err.Error(), "toml: "))
	}
	lines := strings.Split(text, "\n")
	number := strings.Count(text[:min(max(parse.Position.Start, 0), len(text))], "\n") + 1
	if strings.Contains(parse.Message, "control character") { // reported at the byte before it
		number = max(parse.Position.Line, number)
	}
	line := lines[min(number, len(lines))-1]
	cause, next := "this is not valid TOML", `write text as key = "value", and a number as key = 30`
	switch {
	case strings.ContainsAny(line, "“”‘’„«»"):
		cause, next = "it has curly quotes", `replace them with straight ones (")`
	case strings.ContainsAny(line, "\u00A0\u202F\u200B"):
		cause, next = "it has a no-break or zero-width space, as mail and chat put in", "type the line's spaces anew"
	case strings.Contains(parse.Message, "already been defined"):
		cause, next = "this is given twice", "remove one of the two"
	case strings.Contains(line, `\`):
		next = `put text with backslashes in single quotes, as in key = 'C:\certs\ca.pem'`
	}
	return At(path, number, flows.Invalid.New(cause, next))
}

// At returns problem with the place in front; line 0 is the file as a whole.
func At(path string, line int, problem *flows.Error) *flows.Error {
	placed := *problem
	if line > 0 {
		path += ", line " + strconv.Itoa(line)
	}
	placed.Cause = path + ": " + problem.Cause
	return &placed
}

// Text returns a decoded value as a setting's text: a number as its digits, an array one item a line.
func Text(value any) (string, bool) {
	switch value := value.(type) {
	case string:
		return value, true
	case int64:
		return strconv.FormatInt(value, 10), true
	case float64: // a spreadsheet's idea of an ID
		const largestExact = 1 << 53
		if math.Abs(value) < largestExact {
			return strconv.FormatFloat(value, 'f', -1, 64), true
		}
	case bool:
		return strconv.FormatBool(value), true
	case []any:
		var lines strings.Builder
		for _, item := range value {
			text, ok := Text(item)
			if !ok {
				return "", false
			}
			lines.WriteString(text + "\n")
		}
		return lines.String(), true
	}
	return "", false
}

// Line returns the line, with its end, that sets key to value.
func Line[T string | int | bool | []string](key string, value T) string {
	line, _ := toml.Marshal(map[string]T{key: value}) // these types always encode
	return string(line)
}

// SettingLine is [Line] for a cleaned setting.
func SettingLine(field flows.Field, s flows.Settings) string {
	switch {
	case field.Type.IsList():
		return Line(field.Key, s.List(field.Key))
	case field.Type == flows.Switch:
		return Line(field.Key, s.On(field.Key))
	}
	return Line(field.Key, s[field.Key])
}
