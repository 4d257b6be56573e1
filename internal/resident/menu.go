package resident

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/platform/tray"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"
)

const (
	// flatAccounts is how many accounts are listed without submenus.
	flatAccounts = 12
	// submenuLength fits a small screen.
	submenuLength = 25
	// longestUser is how much of a user's name an item shows.
	longestUser = 24
	// mostTrayAccounts bounds the time that a rebuild takes. Beyond it, searching the window is quicker than any menu.
	mostTrayAccounts = 250
)

func (r *Resident) drawTray() {
	m := menu{prefs: r.state.Prefs, now: r.m.Now(), run: func(c link.Command) { r.post(func() { r.run(c) }) }}
	if r.state.Snapshot.Loaded { // one that is still loading would only cost a rebuild
		m.snapshot = r.state.Snapshot
	}
	m.shortName = present.ShortNames(m.snapshot)
	items, icon := m.items()
	if r.flashes > 0 {
		icon = tray.Copied
	}
	r.options.Tray.Show(icon, items)
}

// A menu describes the tray menu at one moment.
type menu struct {
	snapshot  accounts.Snapshot
	shortName func(accounts.Account) string
	prefs     prefs.Prefs
	now       time.Time
	run       func(link.Command)
}

func (m menu) item(label string, verb link.Verb, account string) tray.Item {
	return tray.Item{Label: label, Subject: account, Click: func() { m.run(link.Command{Verb: verb, Account: account}) }}
}

func (m menu) items() ([]tray.Item, tray.Icon) {
	items, icon := []tray.Item{m.item("Open TokenTray", link.Open, "")}, tray.Attention
	needy := slices.DeleteFunc(slices.Clone(m.snapshot.Accounts), func(a accounts.Account) bool { return !present.NeedsAttention(a, m.now) })
	switch {
	case m.snapshot.Err != nil:
		items = append(items, m.item("The secrets are locked…", link.Open, ""))
	case len(needy) > 0:
		items = append(items, m.item("Attention needed: "+present.Count(len(needy), "account"), link.Open, needy[0].Name))
	default:
		icon = tray.Calm
	}
	section := func(title string, members []tray.Item) {
		if len(members) > 0 {
			items = slices.Concat(items, []tray.Item{{}, {Label: title}}, members)
		}
	}
	isPinned := func(name string) bool { return slices.Contains(m.prefs.Pinned, name) }
	section("Pinned", m.named(m.prefs.Pinned))
	groups := present.Groups(m.snapshot.Accounts)
	titles := present.Titles(groups)
	for i, title := range titles {
		groups[i].Title = present.Shorten(title, titles, present.LongestLabel)
	}
	if len(m.snapshot.Accounts) <= flatAccounts {
		for _, g := range groups {
			members := m.accounts(g, len(g.Accounts))
			section(g.Title, slices.DeleteFunc(members, func(item tray.Item) bool { return isPinned(item.Subject) }))
		}
	} else {
		// In a fixed order, so that copying from them in turn moves nothing.
		section("Recent", m.named(slices.DeleteFunc(slices.Sorted(slices.Values(m.prefs.Recent)), isPinned)))
		section("All accounts", m.submenus(groups))
	}
	items = slices.Concat(items, []tray.Item{{}},
		m.forSome("Copy local address", link.CopyAddress, groups, gateway.IsOn),
		m.forSome(present.LogInSeparately, link.LogInSeparately, groups, present.UsesBrowser))
	return append(items, m.item("Refresh all", link.RefreshAll, ""), m.item("Quit", link.Quit, "")), icon
}

// forSome is the submenu of a command that only some accounts have, so that an account's own item stays
// one click. It may be none.
func (m menu) forSome(title string, verb link.Verb, groups []present.Group, has func(accounts.Account) bool) []tray.Item {
	var some []*accounts.Account
	for _, g := range groups {
		for _, a := range g.Accounts {
			if has(*a) {
				some = append(some, a)
			}
		}
	}
	if len(some) == 0 {
		return nil
	}
	var items []tray.Item
	for _, a := range some[:min(len(some), submenuLength)] {
		item := m.item(m.shortName(*a)+present.ProductionSuffix(*a), verb, a.Name)
		item.Marked = present.IsProduction(*a)
		items = append(items, item)
	}
	if more := len(some) - submenuLength; more > 0 {
		items = append(items, m.item(fmt.Sprintf("%d more in the window…", more), link.Open, ""))
	}
	return []tray.Item{{Label: title, Children: items}}
}

// named is for a section that mixes groups, so it tells each account from all others.
func (m menu) named(names []string) (items []tray.Item) {
	for _, name := range names {
		if a, ok := present.Find(m.snapshot, name); ok {
			items = append(items, m.account(a, m.shortName(a), present.Shorten(present.UserOf(a), nil, longestUser)))
		}
	}
	return items
}

// submenus has one for each group, and several side by side for a large one. None has a submenu of its own.
func (m menu) submenus(groups []present.Group) (menus []tray.Item) {
	room := mostTrayAccounts
	for _, g := range groups {
		shown := len(g.Accounts)
		if len(m.snapshot.Accounts) > mostTrayAccounts {
			shown = min(shown, submenuLength, room)
		}
		if shown == 0 {
			return append(menus, m.item(present.Count(len(groups)-len(menus), "more group")+" in the window…", link.Open, ""))
		}
		room -= shown
		items := m.accounts(g, shown)
		if shown > submenuLength {
			menus = append(menus, parts(g, items)...)
			continue
		}
		if shown < len(g.Accounts) {
			more := fmt.Sprintf("%d more in the window…", len(g.Accounts)-shown)
			items = append(items, m.item(more, link.Open, g.Accounts[shown].Name))
		}
		menus = append(menus, tray.Item{Label: fmt.Sprintf("%s (%d)", g.Title, len(g.Accounts)), Children: items})
	}
	return menus
}

// parts spreads a group's items evenly over submenus, which are named after their first and last accounts.
func parts(g present.Group, items []tray.Item) (menus []tray.Item) {
	names := present.Names(g.Accounts)
	short := func(i int) string { return present.Shorten(names[i], names, present.LongestLabel/2) }
	count := (len(items) + submenuLength - 1) / submenuLength
	for part := range count {
		from := part * len(items) / count
		to := (part + 1) * len(items) / count
		label := fmt.Sprintf("%s: %s to %s (%d)", g.Title, short(from), short(to-1), to-from)
		menus = append(menus, tray.Item{Label: label, Children: items[from:to]})
	}
	return menus
}

// accounts has the items of the group's first n accounts.
func (m menu) accounts(g present.Group, n int) []tray.Item {
	names := present.Names(g.Accounts)
	users := present.Users(g.Accounts)
	items := make([]tray.Item, n)
	for i, a := range g.Accounts[:n] {
		name := present.Shorten(names[i], names, present.LongestLabel)
		items[i] = m.account(*a, name, present.Shorten(users[i], users, longestUser))
	}
	return items
}

// account puts the time with the account and not with the action, since signed headers last only minutes.
func (m menu) account(a accounts.Account, name, user string) tray.Item {
	name += present.ProductionSuffix(a)
	if user != "" {
		name += " · " + user
	}
	condition, step := present.ConditionOf(a, m.now), present.NextStep(a, m.now)
	verb, action := link.Open, string(condition)+"…"
	switch {
	case step == present.CopyToken:
		verb, action = link.CopyToken, string(step)
	case step == present.CopyHeaders, step == present.CopyCookies, step == present.CopyURL:
		verb, action = link.CopyHeaders, string(step)
	case condition == present.LoggedOut, condition == present.LoginFailed:
		verb, action = link.LogIn, "Log in"
	case condition == present.LoginNeeded:
		verb, action = link.LogIn, "Log in again"
	}
	label := func(remarks ...string) string {
		remarks = append(remarks, conditionRemarks[condition])
		if remarks = slices.DeleteFunc(remarks, func(remark string) bool { return remark == "" }); len(remarks) == 0 {
			return name + " – " + action
		}
		return name + " (" + strings.Join(remarks, ", ") + ") – " + action
	}
	item := m.item(label(present.Deadline(a, m.now)), verb, a.Name)
	item.Steady = label()
	item.Marked = present.IsProduction(a)
	return item
}

// conditionRemarks are for the conditions that an item's action does not show.
var conditionRemarks = map[present.Condition]string{
	present.Impaired: "has a problem", present.CheckFailed: "check failed", present.LoginFailed: "login failed",
}
