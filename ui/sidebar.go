package ui

import (
	"maps"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

const (
	titleRowHeight   = 28
	accountRowHeight = 48
	// pageRows is how far Page Up and Page Down go.
	pageRows = 8
	// mostListRows is more rows than the tallest window shows.
	mostListRows = 100

	foldAllCaption = "Fold or unfold all groups"
)

// The sidebar is the searchable list. Only the rows in sight exist as widgets.
type sidebar struct {
	window   *window
	onSelect func()

	box     *fyne.Container
	search  *kit.Entry
	list    *kit.List
	nothing *kit.Text
	logins  *loginBar

	groups   []*listedGroup
	lines    []line
	rows     map[int]*accountRow // by line
	titles   []int               // the lines that were given a title's height
	folded   map[string]bool     // by the keys of groups
	selected string              // an account's name; empty while a heading is selected
	heading  string              // the key of the group whose heading is selected
	searched string              // the text that the lines were chosen by
}

func newSidebar(w *window, onSelect func()) *sidebar {
	s := &sidebar{
		window: w, onSelect: onSelect, logins: newLoginBar(w.app),
		rows: map[int]*accountRow{}, folded: map[string]bool{}, selected: w.app.Prefs.Selected,
	}
	for _, key := range w.app.Prefs.Folded {
		s.folded[key] = true
	}
	s.search = kit.NewEntry("Search")
	s.search.Icon = theme.SearchIcon()
	s.search.OnChanged = s.onSearch
	s.search.OnKey = s.onSearchKey
	s.nothing = kit.NewText("No account matches.", kit.Muted, kit.Centre, kit.Wrapped)

	s.list = kit.NewList(func() int { return len(s.lines) }, func() fyne.CanvasObject { return newAccountRow(s) }, s.fillRow)
	s.list.OnKey, s.list.OnRune = s.onKey, s.onRune

	top := kit.Inset(kit.Gap+kit.Tight, kit.Gap+kit.Tight, kit.Between(nil, s.search, kit.NewButton("Add", theme.ContentAddIcon(), w.onAdd)))
	body := container.NewStack(kit.Inset(0, kit.Gap-kit.Tight, s.list), kit.Inset(kit.Margin, kit.Margin, kit.AtTop(s.nothing.Box)))
	s.box = container.NewStack(kit.NewSurface(kit.ColorSidebar, 0), kit.Framed(top, body, s.logins.box))
	return s
}

func (s *sidebar) update() {
	s.logins.update()
	before, was := s.lines, s.index()
	titles := s.chooseLines()
	kit.SetVisible(s.nothing.Box, len(s.lines) == 0)
	if slices.EqualFunc(before, s.lines, func(a, b line) bool { return a.group.key == b.group.key && a.name() == b.name() }) {
		s.tick()
		return
	}
	s.setTitles(titles)
	s.list.Refresh()
	if s.index() < 0 { // the selection stays where the account was
		s.selected, s.heading = "", ""
		s.selectNear(was, +1)
	} else {
		s.list.Choose(s.index())
	}
}

// chooseLines returns the places of the headings. A search looks into folded groups too.
func (s *sidebar) chooseLines() (titles []int) {
	matches := searchFor(s.search.Text, s.window.app.now())
	s.groups = listGroups(s.window.app.Snapshot.Accounts, func(a *accounts.Account) bool {
		// The account in use stays even if it stops matching, or the next key would go to another.
		return matches(a) || a.Name == s.selected && s.search.Text == s.searched
	})
	s.searched = s.search.Text
	s.lines = nil
	isSelected := func(a *accounts.Account) bool { return a.Name == s.selected }
	for _, g := range s.groups {
		if s.searched == "" && slices.ContainsFunc(g.shown, isSelected) {
			delete(s.folded, g.key)
		}
		g.folded = s.searched == "" && s.folded[g.key]
		titles = append(titles, len(s.lines))
		s.lines = append(s.lines, line{group: g})
		if g.folded {
			continue
		}
		for _, account := range g.shown {
			s.lines = append(s.lines, line{group: g, account: account})
		}
	}
	return titles
}

func (s *sidebar) setTitles(titles []int) {
	for _, i := range s.titles {
		if !slices.Contains(titles, i) {
			s.list.SetItemHeight(i, accountRowHeight)
		}
	}
	for _, i := range titles {
		s.list.SetItemHeight(i, titleRowHeight)
	}
	s.titles = titles
}

// tick brings the rows up to date. Those that have nothing new to say are not redrawn.
func (s *sidebar) tick() {
	for i, r := range s.rows {
		if i < len(s.lines) {
			r.show(&s.lines[i], s.window.app.now())
		}
	}
}

func (s *sidebar) fillRow(i int, object fyne.CanvasObject) {
	r, ok := object.(*accountRow)
	if !ok || i >= len(s.lines) {
		return
	}
	maps.DeleteFunc(s.rows, func(at int, other *accountRow) bool { return other == r || max(at-i, i-at) > mostListRows })
	s.rows[i] = r
	r.index = i
	r.show(&s.lines[i], s.window.app.now())
}

// index is that of the selected line, or -1.
func (s *sidebar) index() int {
	return slices.IndexFunc(s.lines, func(l line) bool {
		return l.name() == s.selected && (l.account != nil || l.group.key == s.heading)
	})
}

func (s *sidebar) selectLine(i int) {
	l := s.lines[i]
	s.selected = l.name()
	s.heading = either(l.account == nil, l.group.key, "")
	s.list.Choose(i)
	s.onSelect()
}

// selectNear selects line i, or the next one in the given direction if the arrows do not stop there.
func (s *sidebar) selectNear(i, direction int) {
	if len(s.lines) == 0 {
		s.list.UnselectAll()
		return
	}
	i = min(max(i, 0), len(s.lines)-1)
	if !s.lines[i].isStop() { // such a heading has a stop after it, and one before it unless it is first
		i = either(i == 0, 1, i+direction)
	}
	s.selectLine(i)
}

func (s *sidebar) reveal(name string) {
	s.update()
	s.selected, s.heading = name, ""
	if s.index() < 0 {
		s.search.SetText("")
		s.selected, s.heading = name, ""
		s.update() // unfolds its group
	}
	s.selectNear(s.index(), +1)
}

// fold folds or unfolds groups, and selects the heading of one.
func (s *sidebar) fold(selected *listedGroup, fold bool, groups ...*listedGroup) {
	if s.searched == "" {
		for _, g := range groups {
			s.folded[g.key] = fold
		}
	}
	s.selected, s.heading = "", selected.key
	s.update()
	if i := s.index(); i >= 0 {
		s.selectLine(i)
	}
}

// foldAll folds every group, or unfolds them if all are folded.
func (s *sidebar) foldAll() {
	s.search.SetText("")
	if i := s.index(); i >= 0 {
		s.fold(s.lines[i].group, slices.ContainsFunc(s.groups, func(g *listedGroup) bool { return !g.folded }), s.groups...)
	}
}

// foldedKeys leaves out the groups that no longer exist, unless a search may be hiding them.
func (s *sidebar) foldedKeys() (keys []string) {
	for key, folded := range s.folded {
		if folded && (s.searched != "" || slices.ContainsFunc(s.groups, func(g *listedGroup) bool { return g.key == key })) {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

func (s *sidebar) onTapped(i int) {
	s.window.focusOn(s.list)
	if l := s.lines[i]; l.account == nil {
		s.fold(l.group, !l.group.folded, l.group)
	} else {
		s.selectLine(i)
	}
}

// showMenu selects a line, so that it is clear what the menu is for.
func (s *sidebar) showMenu(i int, at fyne.Position) {
	s.window.focusOn(s.list)
	s.selectLine(i)
	var items []*fyne.MenuItem
	if l := s.lines[i]; l.account != nil {
		items = s.window.app.accountMenu(*l.account)
	} else {
		items = s.groupMenu(l.group)
	}
	widget.ShowPopUpMenuAtPosition(fyne.NewMenu("", items...), s.window.Canvas(), at)
}

func (s *sidebar) groupMenu(g *listedGroup) (items []*fyne.MenuItem) {
	for _, c := range groupCommands() {
		if item := c.item(s.window, g); !item.Disabled {
			items = append(items, item)
		}
	}
	fold := fyne.NewMenuItem(either(g.folded, "Unfold", "Fold"), func() { s.fold(g, !g.folded, g) })
	fold.Disabled = s.searched != ""
	return append(items, fyne.NewMenuItemSeparator(), fold, fyne.NewMenuItem(foldAllCaption, s.foldAll))
}

func (s *sidebar) onSearch(words string) {
	s.update()
	if words != "" {
		s.selectNear(0, +1)
	}
	s.onSelect()
}

// onSearchKey leaves the keys that move the caret to the entry.
func (s *sidebar) onSearchKey(key *fyne.KeyEvent) bool {
	return !slices.Contains([]fyne.KeyName{fyne.KeyHome, fyne.KeyEnd, fyne.KeyLeft, fyne.KeyRight}, key.Name) && s.onKey(key)
}

func (s *sidebar) onKey(key *fyne.KeyEvent) bool {
	steps := map[fyne.KeyName]int{
		fyne.KeyUp: -1, fyne.KeyDown: 1, fyne.KeyPageUp: -pageRows, fyne.KeyPageDown: pageRows,
		fyne.KeyHome: -len(s.lines), fyne.KeyEnd: len(s.lines),
	}[key.Name]
	i := s.index()
	if i < 0 {
		return steps != 0 || kit.IsEnter(key)
	}
	switch l := s.lines[i]; {
	case steps != 0:
		s.selectNear(i+steps, min(max(steps, -1), 1))
	case key.Name == fyne.KeyLeft: // first to the heading, and then to fold
		s.fold(l.group, l.account == nil, l.group)
	case key.Name == fyne.KeyRight && l.group.folded, kit.IsEnter(key) && l.account == nil:
		s.fold(l.group, !l.group.folded, l.group)
	case key.Name == fyne.KeyRight && l.account == nil:
		s.selectLine(i + 1)
	case key.Name == desktop.KeyMenu, key.Name == fyne.KeyF10:
		s.showMenu(i, s.below(i))
	case kit.IsEnter(key):
		s.window.onSelected(func(a *client, account accounts.Account) { nextStep(account, a.now()).run(a, account) })
	default:
		return false
	}
	return true
}

// below brings a line into sight, and returns a place just under it.
func (s *sidebar) below(i int) fyne.Position {
	s.list.Choose(i)
	r := s.rows[i]
	if r == nil {
		return fyne.Position{}
	}
	return fyne.CurrentApp().Driver().AbsolutePositionForObject(r).AddXY(2*kit.Margin, r.Size().Height)
}

// onRune starts a search when the user just types.
func (s *sidebar) onRune(r rune) {
	s.window.focusOn(s.search)
	s.search.TypedKey(&fyne.KeyEvent{Name: fyne.KeyEnd})
	s.search.TypedRune(r)
}

func (s *sidebar) onEscape() {
	s.search.SetText("")
	s.window.focusOn(s.list)
}
