package present

import (
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// ProductionMark is the word that goes with an account that [IsProduction].
const ProductionMark = "PRODUCTION"

// Names returns what to call each of some accounts, so that no two read alike. That is the label. Where accounts
// share one, it is followed by the group, or within one group by the name.
func Names(members []*accounts.Account) []string {
	type place struct{ label, group string }
	placeOf := func(a *accounts.Account) place { return place{a.Label, strings.ToLower(GroupOf(*a))} }
	labels := make(map[string]int, len(members))
	for _, a := range members {
		labels[a.Label]++
	}
	places := map[place]int{}
	for _, a := range members {
		if labels[a.Label] > 1 {
			places[placeOf(a)]++
		}
	}
	names := make([]string, len(members))
	for i, a := range members {
		switch {
		case labels[a.Label] == 1:
			names[i] = a.Label
		case places[placeOf(a)] == 1:
			names[i] = a.Label + " (" + GroupOf(*a) + ")"
		default:
			names[i] = a.Label + " (" + a.Name + ")"
		}
	}
	return names
}

// MarkedNames returns the [Shortenings] of each of the [Names], for a list that has no other mark for production.
func MarkedNames(members []*accounts.Account) [][]string {
	names := Names(members)
	marked := make([][]string, len(members))
	for i, a := range members {
		forms := Shortenings(plain.Line(names[i]), names)
		for _, form := range forms {
			marked[i] = append(marked[i], form+ProductionSuffix(*a))
		}
		marked[i] = append(marked[i], forms[len(forms)-1]) // where both do not fit, the name matters more
	}
	return marked
}

// ProductionSuffix follows an account's name in plain text. It is empty unless the account [IsProduction].
func ProductionSuffix(a accounts.Account) string {
	if IsProduction(a) {
		return " · " + ProductionMark
	}
	return ""
}

// ShortNames returns a function that tells an account from all others of the snapshot, in at most
// [LongestLabel] characters. It compares the labels only when it is first called.
func ShortNames(snapshot accounts.Snapshot) func(accounts.Account) string {
	var names []string
	return func(a accounts.Account) string {
		if names == nil {
			members := make([]*accounts.Account, len(snapshot.Accounts))
			for i := range members {
				members[i] = &snapshot.Accounts[i]
			}
			names = Names(members)
		}
		for i := range snapshot.Accounts {
			if snapshot.Accounts[i].Name == a.Name {
				return Shorten(names[i], names, LongestLabel)
			}
		}
		return Shorten(a.Label, names, LongestLabel) // it has just been removed
	}
}

// UserOf returns who is logged in, or "" if nobody is or the provider has not said.
func UserOf(a accounts.Account) string {
	if !a.HasLogin {
		return ""
	}
	return a.Identity.User
}

// Users is [UserOf] for each of some accounts.
func Users(members []*accounts.Account) []string {
	users := make([]string, len(members))
	for i, a := range members {
		users[i] = UserOf(*a)
	}
	return users
}

// Titles returns the groups' headings.
func Titles(groups []Group) []string {
	titles := make([]string, len(groups))
	for i, g := range groups {
		titles[i] = g.Title
	}
	return titles
}
