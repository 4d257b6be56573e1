package flows

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/internal/base/jsonshape"
)

// MaxNesting is how deep the JSON of a reply may nest.
const MaxNesting = 100

// An Object is a JSON object from a provider, whose members are read without trusting their types:
// the same field is a string from one server and a number or null from the next.
type Object map[string]json.RawMessage

// ParseObject decodes a JSON object.
func ParseObject(data []byte) (Object, error) {
	if Nesting(data) > MaxNesting {
		return nil, fmt.Errorf("it nests deeper than the limit of %d levels", MaxNesting)
	}
	var object Object
	if err := json.Unmarshal(data, &object); err != nil || object == nil {
		return nil, errors.New("it is not a JSON object")
	}
	return object, nil
}

// Nesting returns how deep the brackets and braces outside double-quoted strings go.
func Nesting(data []byte) int {
	depth, _ := jsonshape.Of(data)
	return depth
}

// Raw returns the member at path: a name, or names and array indexes joined by dots.
func (o Object) Raw(path string) json.RawMessage {
	if raw, ok := o[path]; ok {
		return raw
	}
	name, rest, ok := strings.Cut(path, ".")
	if !ok {
		return nil
	}
	return o.Child(name).Raw(rest)
}

// Child returns the object at path. An array becomes an object whose names are its indexes.
func (o Object) Child(path string) Object {
	raw := o.Raw(path)
	var child Object
	if json.Unmarshal(raw, &child) == nil {
		return child
	}
	var items []json.RawMessage
	if json.Unmarshal(raw, &items) != nil {
		return nil
	}
	child = Object{}
	for i, item := range items {
		child[strconv.Itoa(i)] = item
	}
	return child
}

// String returns the first of paths that holds a string or a number, or "".
func (o Object) String(paths ...string) string {
	for _, path := range paths {
		var text string
		var number json.Number
		raw := o.Raw(path)
		if json.Unmarshal(raw, &text) != nil && json.Unmarshal(raw, &number) == nil {
			text = number.String()
		}
		if text != "" {
			return text
		}
	}
	return ""
}

// IsTrue reports whether path holds the boolean true, and nothing that merely resembles it.
func (o Object) IsTrue(path string) bool { return bytes.Equal(o.Raw(path), []byte("true")) }

// Words returns a list that is an array of strings, or one string with spaces or commas.
func (o Object) Words(path string) []string {
	var words []string
	if json.Unmarshal(o.Raw(path), &words) == nil {
		return words
	}
	return strings.FieldsFunc(o.String(path), func(r rune) bool { return r == ' ' || r == ',' })
}

// Complaint returns what the members that usually describe a failure say, or "".
func (o Object) Complaint() string {
	var words []string
	for _, path := range []string{
		"error", "error.code", "error.type", "error.message", "error.info", "error_description",
		"errors.0.type", "errors.0.message", "errors.0", "code", "message", "detail",
	} {
		if word := o.String(path); word != "" && !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	return strings.Join(words, ": ")
}

// Century is the longest lifetime that [Seconds] returns.
const Century = 100 * 365 * 24 * time.Hour

// Seconds reads a lifetime such as "3599" or "3600.0". It is zero where there is no positive number,
// and a [Century] where there is a huge one.
func Seconds(text string) time.Duration {
	seconds, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) || math.IsNaN(seconds) || seconds <= 0 {
		return 0
	}
	return time.Duration(min(seconds, Century.Seconds()) * float64(time.Second))
}
