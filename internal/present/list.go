package present

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/core/preset"
)

// A Group is the accounts that are listed under one heading, by label.
type Group struct {
	Title    string
	Accounts []*accounts.Account
}

const unreadableGroup = "Unreadable"

// Service returns the name and title of what an account is with: its preset, or else its provider.
func Service(provider flows.Provider, settings flows.Settings) (name, title string) {
	if p, found := preset.Of(settings); found {
		return p.Name, p.Title
	}
	return provider.Name, provider.Title
}

// GroupOf returns the heading that the account is listed under.
func GroupOf(a accounts.Account) string {
	_, title := Service(a.Provider, a.Settings)
	return cmp.Or(a.Settings["group"], title, unreadableGroup)
}

// IsProduction reports whether the account is marked as production, by its setting or by its provider's default.
func IsProduction(a accounts.Account) bool {
	if a.Settings["production"] != "" {
		return a.Settings.On("production")
	}
	i := slices.IndexFunc(a.Provider.Fields, func(f flows.Field) bool { return f.Key == "production" })
	if i < 0 || a.Provider.Fields[i].OnWhen.Key == "" {
		return false
	}
	return a.Provider.Fields[i].OnWhen.Holds(a.Provider.Effective(a.Settings))
}

// providerRanks numbers the headings that are not the user's own from 1, by their titles in lower case.
var providerRanks = sync.OnceValue(func() map[string]int {
	ranks := map[string]int{}
	for i, provider := range append(catalog.All(), flows.Provider{Title: unreadableGroup}) {
		ranks[strings.ToLower(provider.Title)] = i + 1
	}
	return ranks
})

// Groups puts the user's own groups first, by title, and then the providers in the catalog's order, each
// with its presets. Titles that differ only in case are one group.
func Groups(all []accounts.Account) []Group {
	byKey := map[string]Group{}
	ranks := maps.Clone(providerRanks())
	sortKeys := make(map[*accounts.Account]string, len(all))
	for i := range all {
		a := &all[i]
		title := GroupOf(*a)
		key := strings.ToLower(title)
		byKey[key] = Group{cmp.Or(byKey[key].Title, title), append(byKey[key].Accounts, a)}
		sortKeys[a] = accounts.Fold(a.Label)
		if a.Settings["group"] == "" {
			ranks[key] = max(ranks[key], ranks[strings.ToLower(a.Provider.Title)])
		}
	}
	keys := slices.SortedFunc(maps.Keys(byKey), func(a, b string) int {
		return cmp.Or(ranks[a]-ranks[b], strings.Compare(accounts.Fold(a), accounts.Fold(b)), strings.Compare(a, b))
	})
	groups := make([]Group, len(keys))
	for i, key := range keys {
		groups[i] = byKey[key]
		slices.SortStableFunc(groups[i].Accounts, func(a, b *accounts.Account) int {
			return strings.Compare(sortKeys[a], sortKeys[b])
		})
	}
	return groups
}

// Find returns the snapshot's account of that name.
func Find(snapshot accounts.Snapshot, name string) (accounts.Account, bool) {
	i, found := slices.BinarySearchFunc(snapshot.Accounts, name, func(a accounts.Account, name string) int { return strings.Compare(a.Name, name) })
	if !found {
		return accounts.Account{}, false
	}
	return snapshot.Accounts[i], true
}

// Refreshable reports whether asking for a refresh makes sense.
func Refreshable(a accounts.Account) bool { return Usable(a) && a.Renews }

// AwaitsLogin reports whether only a login keeps the account from working.
func AwaitsLogin(a accounts.Account) bool {
	return a.Status == accounts.SignedOut || a.Status == accounts.LoginNeeded
}

// NeedLogin names the accounts that await a login, in the order in which they are listed.
func NeedLogin(snapshot accounts.Snapshot) (names []string) {
	waiting := slices.DeleteFunc(slices.Clone(snapshot.Accounts), func(a accounts.Account) bool { return !AwaitsLogin(a) })
	for _, g := range Groups(waiting) {
		for _, a := range g.Accounts {
			names = append(names, a.Name)
		}
	}
	return names
}
