// Package source reads text, JSON and YAML as people save them, within limits. Its errors name a line and never quote it.
package source

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A Value is a part of a JSON or YAML document, read without trusting its type: exporters write the
// same member as a string, a number, an object or null. What is absent or of another type is empty.
type Value struct{ Decoded any }

// Get returns a member of an object, preferring the exact spelling to one in another case.
func (v Value) Get(key string) Value {
	members, _ := v.Decoded.(map[string]any)
	if member, ok := members[key]; ok {
		return Value{member}
	}
	found := ""
	for other := range members {
		if len(other) == len(key) && strings.EqualFold(other, key) {
			found = max(found, other) // the same one every time
		}
	}
	if found == "" {
		return Value{}
	}
	return Value{members[found]}
}

// At returns the member with exactly this name, or the item with this index.
func (v Value) At(step string) Value {
	switch decoded := v.Decoded.(type) {
	case map[string]any:
		return Value{decoded[step]}
	case []any:
		if i, err := strconv.Atoi(step); err == nil && 0 <= i && i < len(decoded) {
			return Value{decoded[i]}
		}
	}
	return Value{}
}

// Exists reports whether v is neither absent nor null.
func (v Value) Exists() bool { return v.Decoded != nil }

// IsObject reports whether v has members.
func (v Value) IsObject() bool {
	_, ok := v.Decoded.(map[string]any)
	return ok
}

// Text returns a string, or a number or boolean as it was written.
func (v Value) Text() string {
	switch decoded := v.Decoded.(type) {
	case string:
		return decoded
	case json.Number:
		return decoded.String()
	case bool:
		return strconv.FormatBool(decoded)
	}
	return ""
}

// Word is text for names that the format fixes, in lower case. It is cut short, since many references may lead to one long text.
func (v Value) Word() string {
	const longest = 200
	text := v.Text()
	return strings.ToLower(strings.TrimSpace(text[:min(len(text), longest)]))
}

// IsTrue reports whether v says so in any of the usual words.
func (v Value) IsTrue() bool { return slices.Contains([]string{"true", "yes", "on"}, v.Word()) }

// IsFalse is not true of what is absent.
func (v Value) IsFalse() bool { return slices.Contains([]string{"false", "no", "off"}, v.Word()) }

// IsOff reports whether an object is switched off, in either of the two ways to say so.
func (v Value) IsOff() bool { return v.Get("disabled").IsTrue() || v.Get("enabled").IsFalse() }

// Items returns the items of an array.
func (v Value) Items() []Value {
	decoded, _ := v.Decoded.([]any)
	items := make([]Value, len(decoded))
	for i, item := range decoded {
		items[i] = Value{item}
	}
	return items
}

// Texts returns a lone text, the items of an array, or the members of an object in the order of their names.
func (v Value) Texts() []string {
	texts := []string{v.Text()}
	for _, item := range v.Items() {
		texts = append(texts, item.Text())
	}
	members, _ := v.Decoded.(map[string]any)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		texts = append(texts, Value{members[name]}.Text())
	}
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

// AsObject turns an array of {key, value} into an object, and leaves an object as it is.
func (v Value) AsObject() Value {
	if v.IsObject() {
		return v
	}
	members := map[string]any{}
	for _, item := range v.Items() {
		members[item.Get("key").Text()] = item.Get("value").Decoded
	}
	return Value{members}
}

// Names returns the names of an object's members, in order.
func (v Value) Names() []string {
	members, _ := v.Decoded.(map[string]any)
	return slices.Sorted(maps.Keys(members))
}

// First returns at most n items of an array, at a cost that does not grow with the array.
func (v Value) First(n int) []Value {
	decoded, _ := v.Decoded.([]any)
	return Value{decoded[:min(n, len(decoded))]}.Items()
}
