package prefs

import "slices"

// Mentions reports whether anything is kept under an account's name.
func (p *Prefs) Mentions(name string) bool {
	return slices.Contains(p.Pinned, name) || slices.Contains(p.Recent, name)
}

// Rename keeps an account's pin, and its place among the recent ones, under its new name.
func (p *Prefs) Rename(from, to string) {
	p.Pinned = renamed(p.Pinned, from, to)
	p.Recent = renamed(p.Recent, from, to)
}

func renamed(names []string, from, to string) []string {
	if !slices.Contains(names, from) {
		return names
	}
	names = without(names, to)
	names[slices.Index(names, from)] = to
	return names
}
