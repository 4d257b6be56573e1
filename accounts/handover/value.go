package handover

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A value is a part of a JSON or YAML document, read without trusting its type: exporters write the
// same member as a string, a number, an object or null. What is absent or of another type is empty.
type value struct{ decoded any }

// get returns a member of an object, preferring the exact spelling to one in another case.
func (v value) get(key string) value {
	members, _ := v.decoded.(map[string]any)
	if member, ok := members[key]; ok {
		return value{member}
	}
	found := ""
	for other := range members {
		if len(other) == len(key) && strings.EqualFold(other, key) {
			found = max(found, other) // the same one every time
		}
	}
	if found == "" {
		return value{}
	}
	return value{members[found]}
}

// at returns the member with exactly this name, or the item with this index.
func (v value) at(step string) value {
	switch decoded := v.decoded.(type) {
	case map[string]any:
		return value{decoded[step]}
	case []any:
		if i, err := strconv.Atoi(step); err == nil && 0 <= i && i < len(decoded) {
			return value{decoded[i]}
		}
	}
	return value{}
}

func (v value) exists() bool { return v.decoded != nil }

func (v value) isObject() bool {
	_, ok := v.decoded.(map[string]any)
	return ok
}

// text returns a string, or a number or boolean as it was written.
func (v value) text() string {
	switch decoded := v.decoded.(type) {
	case string:
		return decoded
	case json.Number:
		return decoded.String()
	case bool:
		return strconv.FormatBool(decoded)
	}
	return ""
}

// word is text for names that the format fixes, in lower case.
func (v value) word() string { return strings.ToLower(strings.TrimSpace(v.text())) }

func (v value) isTrue() bool { return slices.Contains([]string{"true", "yes", "on"}, v.word()) }

func (v value) isFalse() bool { return slices.Contains([]string{"false", "no", "off"}, v.word()) }

// isOff reports whether an object is switched off, in either of the two ways to say so.
func (v value) isOff() bool { return v.get("disabled").isTrue() || v.get("enabled").isFalse() }

// items returns the items of an array.
func (v value) items() []value {
	decoded, _ := v.decoded.([]any)
	items := make([]value, len(decoded))
	for i, item := range decoded {
		items[i] = value{item}
	}
	return items
}

// texts returns a lone text, the items of an array, or the members of an object in the order of their names.
func (v value) texts() []string {
	texts := []string{v.text()}
	for _, item := range v.items() {
		texts = append(texts, item.text())
	}
	members, _ := v.decoded.(map[string]any)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		texts = append(texts, value{members[name]}.text())
	}
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

// asObject turns an array of {key, value} into an object, and leaves an object as it is.
func (v value) asObject() value {
	if v.isObject() {
		return v
	}
	members := map[string]any{}
	for _, item := range v.items() {
		members[item.get("key").text()] = item.get("value").decoded
	}
	return value{members}
}
