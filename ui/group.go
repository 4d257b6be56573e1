package ui

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A listedGroup is a group as a searchable list has it.
type listedGroup struct {
	present.Group
	key    string              // its title in lower case
	titles []string            // of all groups
	names  func() []string     // of its accounts; see [present.Names]
	shown  []*accounts.Account // the accounts that match the search
	folded bool
}

// listGroups returns the groups that have an account to show.
func listGroups(all []accounts.Account, isShown func(*accounts.Account) bool) []*listedGroup {
	groups := present.Groups(all)
	titles := present.Titles(groups)
	var listed []*listedGroup
	for _, g := range groups {
		shown := slices.DeleteFunc(slices.Clone(g.Accounts), func(a *accounts.Account) bool { return !isShown(a) })
		if len(shown) > 0 {
			names := sync.OnceValue(func() []string { return present.Names(g.Accounts) })
			listed = append(listed, &listedGroup{Group: g, key: strings.ToLower(g.Title), titles: titles, names: names, shown: shown})
		}
	}
	return listed
}

// searchFor returns a test that wants each word somewhere in an account, whatever the case and accents.
func searchFor(typed string, now time.Time) func(*accounts.Account) bool {
	words := strings.Fields(accounts.Fold(typed))
	return func(a *accounts.Account) bool {
		if len(words) == 0 {
			return true
		}
		known := []string{
			a.Label, a.Name, present.GroupOf(*a), a.Provider.Title, a.Provider.Name, a.Settings["preset"], a.Identity.User, a.Identity.Place,
			string(present.ConditionOf(*a, now)), either(present.IsProduction(*a), present.ProductionMark, ""),
		}
		return hasAll(accounts.Fold(strings.Join(known, "\n")), words)
	}
}

func hasAll(text string, words []string) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
}

// A groupCommand is something to do with each account of a group that it makes sense for.
type groupCommand struct {
	verb    string
	more    string // an ellipsis, if it asks first
	icon    func() fyne.Resource
	applies func(accounts.Account) bool
	run     func(w *window, title string, names []string)
}

func groupCommands() []groupCommand {
	sendingFor := func(verb link.Verb) func(*window, string, []string) {
		return func(w *window, _ string, names []string) {
			link.Do.Send(w.app.conn, link.Command{Verb: verb, Among: names})
		}
	}
	logOut := func(w *window, title string, names []string) {
		w.ask(question{
			title: "Log out of " + present.Count(len(names), "account") + "?", yes: "Log out", dangerous: true,
			text:  "They are in the group “" + present.ShortLabel(title) + "”. Each will need a new login.",
			onYes: func() { sendingFor(link.LogOutOfAll)(w, title, names) },
		})
	}
	export := func(w *window, _ string, names []string) { w.open(newExporterOf(w, names)) }
	return []groupCommand{
		{"Log in to", "", theme.LoginIcon, present.AwaitsLogin, sendingFor(link.LogInToAll)},
		{"Refresh", "", theme.ViewRefreshIcon, present.Refreshable, sendingFor(link.RefreshAll)},
		{"Log out of", "…", theme.LogoutIcon, func(a accounts.Account) bool { return a.HasLogin }, logOut},
		{"Export", "…", theme.UploadIcon, isExportable, export},
	}
}

// item is the command for the accounts that a group shows. It is disabled if it makes sense for none.
func (c groupCommand) item(w *window, g *listedGroup) *fyne.MenuItem {
	var names []string
	for _, a := range g.shown {
		if c.applies(*a) {
			names = append(names, a.Name)
		}
	}
	return &fyne.MenuItem{
		Label:    c.verb + " " + present.Count(len(names), "account") + c.more,
		Disabled: len(names) == 0,
		Action:   func() { c.run(w, g.Title, names) },
	}
}

// The groupPage is the right side of the window while a group's heading is selected.
type groupPage struct {
	window          *window
	box             *fyne.Container
	title, subtitle *kit.Line
	summary         *kit.Text
	buttons         []*kit.Button
}

func newGroupPage(w *window) *groupPage {
	const buttonWidth = 260
	p := &groupPage{
		window: w, title: kit.NewLine("", kit.Huge, kit.Bold), subtitle: kit.NewLine("", kit.Muted), summary: kit.NewText(""),
	}
	buttons := kit.Column(kit.Gap)
	for range groupCommands() {
		button := kit.NewButton("", nil, nil)
		button.Alignment = widget.ButtonAlignLeading
		p.buttons = append(p.buttons, button)
		buttons.Add(button)
	}
	top := kit.Column(0, kit.Inset(kit.Roomy, kit.Margin, kit.Column(0, p.title, p.subtitle)), widget.NewSeparator())
	body := kit.Column(kit.Roomy, kit.Card(p.summary.Box), kit.Row(kit.Fixed(buttonWidth, buttons)))
	p.box = kit.Framed(top, kit.Scrolling(body), nil)
	return p
}

func (p *groupPage) show(g *listedGroup) {
	p.title.SetForms(present.Shortenings(g.Title, g.titles))
	if len(g.shown) < len(g.Accounts) {
		p.subtitle.Set(fmt.Sprintf("The search finds %d of its %s", len(g.shown), present.Count(len(g.Accounts), "account")))
	} else {
		p.subtitle.Set("A group of " + present.Count(len(g.Accounts), "account"))
	}
	p.summary.Set(summaryOf(g.shown, p.window.app.now()))
	for i, c := range groupCommands() {
		item := c.item(p.window, g)
		p.buttons[i].Set(item.Label, c.icon())
		p.buttons[i].OnTapped = item.Action
		kit.SetVisible(p.buttons[i], !item.Disabled)
	}
}

// summaryOf counts the accounts in each condition, one a line.
func summaryOf(members []*accounts.Account, now time.Time) string {
	counts := map[present.Condition]int{}
	production := 0
	for _, a := range members {
		counts[present.ConditionOf(*a, now)]++
		if present.IsProduction(*a) {
			production++
		}
	}
	var lines []string
	for condition, n := range counts {
		lines = append(lines, fmt.Sprintf("%s: %d", condition, n))
	}
	slices.Sort(lines)
	if production > 0 {
		lines = append(lines, fmt.Sprintf("Marked as production: %d", production))
	}
	return strings.Join(lines, "\n")
}
