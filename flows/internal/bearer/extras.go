package bearer

import (
	"maps"
	"slices"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// The bounds of the extra fields that are kept with a login.
const (
	maxExtras     = 50
	maxExtraDepth = 4
	maxExtraName  = 80
	maxExtraValue = 500
)

// Extras returns, for a [flows.Credential.Memo], the fields that are not at one of the known paths.
// Those that look secret are masked before they are stored.
func Extras(fields flows.Object, known ...string) map[string]string {
	extras := Leaves(fields)
	for path, value := range extras {
		switch {
		case slices.Contains(known, path), len(path) > maxExtraName:
			delete(extras, path)
		case looksSecret(path, value):
			extras[path] = flows.Masked
		default:
			extras[path] = plain.Clip(plain.Line(value), maxExtraValue)
		}
	}
	return Merged(nil, extras)
}

// Merged returns old with newer put over it. It is nil if both are empty, and stops growing at a
// bound, so that a server cannot fill the vault with a new name at each refresh.
func Merged(old, newer map[string]string) map[string]string {
	if len(newer) == 0 {
		return old
	}
	merged := make(map[string]string, len(old)+len(newer))
	maps.Copy(merged, old)
	for _, name := range slices.Sorted(maps.Keys(newer)) {
		if _, has := merged[name]; has || len(merged) < 2*maxExtras {
			merged[name] = newer[name]
		}
	}
	return merged
}

// Leaves returns the first strings, numbers and booleans of fields by their paths, the outermost first.
func Leaves(fields flows.Object) map[string]string {
	found := map[string]string{}
	level := map[string]flows.Object{"": fields}
	for range maxExtraDepth {
		deeper := map[string]flows.Object{}
		for _, prefix := range slices.Sorted(maps.Keys(level)) {
			object := level[prefix]
			for _, name := range slices.Sorted(maps.Keys(object)) {
				switch raw := object[name]; {
				case len(found) == maxExtras:
					return found
				case raw[0] == '{' || raw[0] == '[':
					if len(deeper) < maxExtras {
						deeper[prefix+name+"."] = object.Child(name)
					}
				case raw[0] == 't' || raw[0] == 'f':
					found[prefix+name] = string(raw)
				case object.String(name) != "":
					found[prefix+name] = object.String(name)
				}
			}
		}
		level = deeper
	}
	return found
}
