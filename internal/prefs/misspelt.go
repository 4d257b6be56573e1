package prefs

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

// misspelling reports an unknown key that looks like one which the file lacks, since that setting would
// silently have its default. Any other unknown key may be a later release's, and is left alone.
func misspelling(text string) *flows.Error {
	var values map[string]any
	_ = tomlfile.Decode("", text, &values) // the caller has decoded it already
	keys := slices.Sorted(maps.Keys(values))
	var known []string
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Prefs]()) {
		known = append(known, field.Tag.Get("toml"))
	}
	for _, key := range keys {
		meant := flows.Nearest(strings.ToLower(key), known)
		isThere := slices.ContainsFunc(keys, func(other string) bool { return strings.EqualFold(other, meant) })
		if meant != "" && !isThere {
			return flows.BadSetting(key, "is not a preference", "did you mean "+meant+"?")
		}
	}
	return nil
}
