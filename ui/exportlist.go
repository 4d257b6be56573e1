package ui

import (
	"image/color"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

func isExportable(a accounts.Account) bool {
	return a.Status != accounts.Invalid || len(a.MissingSettings) > 0
}

// An exportList is the accounts to tick, under their groups. What a search hides is not exported.
type exportList struct {
	app      *client
	offered  []accounts.Account
	ticked   map[string]bool
	shown    []*accounts.Account
	lines    []line
	onChange func()

	box    *fyne.Container
	search *kit.Entry
	all    *kit.Check
	list   *widget.List
}

// newExportList offers the accounts with these names, or all if there are none. Each starts ticked.
func newExportList(c *client, names []string, onChange func()) *exportList {
	const leastHeight = 100
	l := &exportList{app: c, ticked: map[string]bool{}, onChange: onChange, search: kit.NewEntry("Search")}
	for _, a := range c.Snapshot.Accounts {
		if isExportable(a) && (names == nil || slices.Contains(names, a.Name)) {
			l.offered = append(l.offered, a)
			l.ticked[a.Name] = true
		}
	}
	l.search.Icon = theme.SearchIcon()
	l.search.OnChanged = func(string) { l.update() }
	l.all = kit.NewCheck("All accounts", true, func(on bool) { l.tick(l.shown, on) })
	l.list = widget.NewList(func() int { return len(l.lines) }, func() fyne.CanvasObject { return newExportRow() }, l.fillRow)
	l.list.HideSeparators = true
	l.list.OnSelected = l.onSelected
	floor := canvas.NewRectangle(color.Transparent)
	floor.SetMinSize(fyne.NewSize(0, leastHeight))
	top := kit.Column(kit.Gap, container.NewGridWithColumns(2, l.all, l.search), widget.NewSeparator())
	l.box = kit.Card(kit.Framed(top, container.NewStack(floor, l.list), nil))
	return l
}

func (l *exportList) update() {
	l.shown, l.lines = nil, nil
	for _, g := range listGroups(l.offered, searchFor(l.search.Text, l.app.now())) {
		l.shown = append(l.shown, g.shown...)
		l.lines = append(l.lines, line{group: g})
		for _, a := range g.shown {
			l.lines = append(l.lines, line{group: g, account: a})
		}
	}
	l.all.SetText(either(l.search.Text == "", "All accounts", "All that match"))
	l.list.ScrollTo(0)
	l.tick(nil, true)
}

// chosen names the accounts that are ticked and shown.
func (l *exportList) chosen() (names []string) {
	for _, a := range l.shown {
		if l.ticked[a.Name] {
			names = append(names, a.Name)
		}
	}
	slices.Sort(names)
	return names
}

func (l *exportList) areTicked(members []*accounts.Account) bool {
	return !slices.ContainsFunc(members, func(a *accounts.Account) bool { return !l.ticked[a.Name] })
}

func (l *exportList) tick(members []*accounts.Account, on bool) {
	for _, a := range members {
		l.ticked[a.Name] = on
	}
	l.list.Refresh()
	l.all.SetQuietly(len(l.shown) > 0 && l.areTicked(l.shown))
	l.onChange()
}

// members are the accounts that line i ticks.
func (l *exportList) members(i int) []*accounts.Account {
	if a := l.lines[i].account; a != nil {
		return []*accounts.Account{a}
	}
	return l.lines[i].group.shown
}

// onSelected is for a click beside the box, and for Space after the arrows.
func (l *exportList) onSelected(i int) {
	l.list.UnselectAll()
	l.tick(l.members(i), !l.areTicked(l.members(i)))
}

func (l *exportList) fillRow(i int, object fyne.CanvasObject) {
	row, at := object.(*exportRow), &l.lines[i]
	at.shorten()
	row.check.Checked = l.areTicked(l.members(i))
	row.check.OnChanged = func(on bool) { l.tick(l.members(i), on) }
	row.title.SetForms(at.texts)
	row.name.SetForms(at.texts)
	row.title.Hidden = at.account != nil
	row.name.Hidden = at.account == nil
	row.indent.Hidden = at.account == nil
	row.production.Hidden = at.account == nil || !present.IsProduction(*at.account)
	row.Refresh()
}

type exportRow struct {
	widget.BaseWidget
	check              *kit.Check
	title, name        *kit.Line
	indent, production *fyne.Container
}

func newExportRow() *exportRow {
	r := &exportRow{
		check: kit.NewCheck("", false, nil), title: kit.NewLine("", kit.Bold), name: kit.NewLine(""),
		indent: kit.Fixed(kit.Roomy, container.NewWithoutLayout()), production: kit.Tag(present.ProductionMark),
	}
	r.ExtendBaseWidget(r)
	return r
}

func (r *exportRow) CreateRenderer() fyne.WidgetRenderer {
	const overlap = -4 // a box has more room around it than a list needs
	text := kit.Middle(container.NewStack(r.title, r.name))
	row := kit.Between(kit.Row(r.indent, r.check), text, kit.Inset(0, kit.Roomy, r.production))
	return widget.NewSimpleRenderer(kit.Inset(overlap, 0, row))
}
