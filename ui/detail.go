package ui

import (
	"cmp"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

type tab int

const (
	overviewTab tab = iota
	requestTab
	tokenTab
	activityTab
	toolsTab
)

var tabTitles = [...]string{overviewTab: "Overview", requestTab: "Request", tokenTab: "Token", activityTab: "Activity", toolsTab: "Tools"}

// A pane is the content of a tab. One pane serves every account in turn.
type pane interface {
	view() fyne.CanvasObject
	show(accounts.Account)
}

// detail is the right side of the window: the account's heading, and its tabs.
type detail struct {
	window  *window
	account accounts.Account
	current tab
	panes   [len(tabTitles)]pane // each made when it is first chosen

	box, badge, stage *fyne.Container
	production        *fyne.Container
	title, subtitle   *kit.Line
	edit, more        *kit.Button
	tabs              [len(tabTitles)]*fyne.Container
	marks             [len(tabTitles)]*kit.Surface
}

func newDetail(w *window) *detail {
	d := &detail{
		window: w, badge: container.NewStack(), stage: container.NewStack(),
		production: kit.Tag(present.ProductionMark),
		title:      kit.NewLine("", kit.Huge, kit.Bold), subtitle: kit.NewLine("", kit.Muted),
	}
	d.edit = kit.NewButton("Edit", theme.DocumentCreateIcon(), func() { w.app.edit(d.account) }).Quiet()
	d.more = kit.NewButton("", theme.MoreVerticalIcon(), func() { d.more.DropDown(w.app.accountMenu(d.account)...) }).Quiet()
	bar := kit.Row()
	for t, title := range tabTitles {
		d.marks[t] = kit.NewSurface(theme.ColorNameBackground, 1)
		d.marks[t].SetMinSize(fyne.NewSize(0, 2))
		d.tabs[t] = kit.Column(kit.Tight, kit.NewButton(title, nil, func() { d.choose(tab(t)) }).Quiet(), d.marks[t])
		bar.Add(d.tabs[t])
	}
	head := kit.Between(d.badge, kit.Inset(0, kit.Tight, kit.Column(0, d.title, kit.Between(d.production, d.subtitle, nil))), kit.Middle(kit.Row(d.edit, d.more)))
	top := kit.Column(0, kit.Inset(kit.Roomy, kit.Margin, head), kit.Inset(0, kit.Roomy, bar), widget.NewSeparator())
	d.box = kit.Framed(top, d.stage, nil)
	return d
}

// show takes the selected line of the list, which may be no account's.
func (d *detail) show(selected line) {
	kit.SetVisible(d.box, selected.account != nil)
	if selected.account == nil {
		d.conceal()
		return
	}
	account := *selected.account
	service, serviceTitle := present.Service(account.Provider, account.Settings)
	if shown, _ := present.Service(d.account.Provider, d.account.Settings); service != shown || len(d.badge.Objects) == 0 {
		const side = 42
		kit.Fill(d.badge, badge(service, side))
	}
	if account.Name != d.account.Name {
		d.scrollToTop()
	}
	d.account = account
	d.title.SetForms(selected.texts)
	kit.SetVisible(d.production, present.IsProduction(account))
	about := slices.Compact([]string{selected.group.Title, cmp.Or(serviceTitle, "Unknown provider"), account.Name})
	d.subtitle.SetForms([]string{strings.Join(about, " · "), selected.group.Title + " · " + account.Name, account.Name})
	kit.SetVisible(d.edit, account.Editable)
	kit.SetVisible(d.tabs[toolsTab], len(account.Provider.Actions) > 0)
	d.choose(d.current)
	kit.Arrange(d.box)
}

// scrollToTop is for another account, whose tabs may be much shorter.
func (d *detail) scrollToTop() {
	for _, p := range d.panes {
		if p == nil {
			continue
		}
		if scroll, ok := p.view().(*container.Scroll); ok {
			scroll.ScrollToTop()
		}
	}
}

func (d *detail) choose(t tab) {
	if !d.tabs[t].Visible() {
		t = overviewTab
	}
	if t != d.current {
		d.conceal()
	}
	d.current = t
	if d.account.Name == "" {
		return
	}
	for other, mark := range d.marks {
		mark.Tint(either(tab(other) == t, theme.ColorNamePrimary, theme.ColorNameBackground))
	}
	if d.panes[t] == nil {
		d.panes[t] = d.newPane(t)
	}
	d.panes[t].show(d.account)
	if view := d.panes[t].view(); !slices.Contains(d.stage.Objects, view) {
		d.window.put(d.stage, view)
	}
	d.window.dropHiddenFocus()
}

func (d *detail) newPane(t tab) pane {
	switch t {
	case requestTab:
		return newRequestPane(d.window)
	case tokenTab:
		return newTokenPane(d.window)
	case activityTab:
		return newActivityPane(d.window)
	case toolsTab:
		return newToolsPane(d.window)
	default:
		return newOverview(d.window)
	}
}

func (d *detail) tick() {
	if o, ok := d.panes[d.current].(*overview); ok && d.box.Visible() {
		o.tick()
	}
}

func (d *detail) conceal() {
	if tokens, ok := d.panes[tokenTab].(*tokenPane); ok {
		tokens.conceal()
	}
	if request, ok := d.panes[requestTab].(*requestPane); ok {
		request.explanation.conceal()
	}
}
