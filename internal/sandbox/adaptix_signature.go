package sandbox

import (
	"slices"
	"strings"
)

// normalizeAdaptix is the documented rule: RFC 5849, except that a[x]=1 is
// signed as a=1 and what the header repeats is signed once.
func normalizeAdaptix(header, query, form params) string {
	return normalizeRFC(flatten(without(header, slices.Concat(query, form))), flatten(query), flatten(form))
}

// normalizeMautic3 is what Mautic 2.14.2 to 3.x do. The differences come from
// PHP: its arrays hold a key once, and it takes "" and "0" for false.
func normalizeMautic3(header, query, form params) string {
	merged := slices.Concat(without(header, slices.Concat(query, form)), without(query, form), form)
	var pairs []string
	seen := map[string]bool{}
	for _, p := range slices.Backward(merged) {
		overwritten := seen[p.name] && !strings.Contains(p.name, "[]")
		seen[p.name] = true
		if !overwritten && p.value != "" && p.value != "0" {
			pairs = append(pairs, percentEncode(topName(p.name))+"="+percentEncode(p.value))
		}
	}
	slices.Sort(pairs)
	return strings.Join(pairs, "&")
}

// without drops the parameters whose top name also occurs in winners.
func without(list, winners params) params {
	taken := map[string]bool{}
	for _, p := range winners {
		taken[topName(p.name)] = true
	}
	return slices.DeleteFunc(slices.Clone(list), func(p param) bool { return taken[topName(p.name)] })
}

func flatten(list params) params {
	flat := make(params, len(list))
	for i, p := range list {
		flat[i] = param{topName(p.name), p.value}
	}
	return flat
}

// topName is "where" for "where[0][col]".
func topName(name string) string {
	if top, rest, _ := strings.Cut(name, "["); top != "" && strings.Contains(rest, "]") {
		return top
	}
	return name
}
