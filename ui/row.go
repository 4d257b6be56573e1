package ui

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A line of the list is a group's heading or one of its accounts.
type line struct {
	group   *listedGroup
	account *accounts.Account // nil for the heading

	// The shortenings of its text and of its user's name, worked out when the line comes into sight.
	texts, users []string
}

func (l *line) name() string {
	if l.account == nil {
		return ""
	}
	return l.account.Name
}

// isStop reports whether the arrow keys stop here. They pass over a heading whose accounts are in sight.
func (l *line) isStop() bool { return l.account != nil || l.group.folded }

func (l *line) shorten() {
	switch g := l.group; {
	case l.texts != nil:
	case l.account == nil:
		l.texts = present.Shortenings(g.Title, g.titles)
	default:
		names := g.names()
		l.texts = present.Shortenings(names[slices.Index(g.Accounts, l.account)], names)
		if user := present.UserOf(*l.account); user != "" {
			l.users = present.Shortenings(user, present.Users(g.Accounts))
		}
	}
}

// statuses says how the account is. Where room is short, the time goes before the user does.
func (l *line) statuses(word, countdown string) []string {
	joined := func(parts ...string) string {
		return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
	}
	if l.users == nil {
		return []string{joined(word, countdown), word}
	}
	forms := []string{joined(word, countdown, l.users[0])}
	for _, user := range l.users {
		forms = append(forms, joined(word, user))
	}
	return forms
}

// An accountRow shows one line of the sidebar.
type accountRow struct {
	widget.BaseWidget
	sidebar *sidebar
	index   int

	title          *kit.Line
	count          *kit.Text
	arrow, warning *kit.Symbol
	heading        *fyne.Container

	name, status     *kit.Line
	icon             *kit.Symbol
	production, body *fyne.Container
}

func newAccountRow(s *sidebar) *accountRow {
	r := &accountRow{
		sidebar: s,
		title:   kit.NewLine("", kit.Small, kit.Bold, kit.Muted), count: kit.NewText("", kit.Small, kit.Muted),
		arrow: kit.NewSymbol(nil), warning: kit.NewSymbol(theme.NewWarningThemedResource(theme.WarningIcon())),
		name: kit.NewLine(""), status: kit.NewLine("", kit.Small, kit.Muted),
		icon: kit.NewSymbol(nil), production: kit.Tag(present.ProductionMark),
	}
	r.heading = kit.Middle(kit.Between(r.arrow, r.title, kit.Row(r.warning, kit.Middle(r.count.Box))))
	r.body = kit.Between(kit.Middle(r.icon), kit.Middle(kit.Column(0, r.name, kit.Between(nil, r.status, r.production))), nil)
	r.warning.Hidden = true
	r.production.Hidden = true
	r.heading.Hidden = true
	r.ExtendBaseWidget(r)
	return r
}

func (r *accountRow) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(kit.Inset(kit.Tight, kit.Gap, container.NewStack(r.heading, r.body)))
}

func (r *accountRow) MinSize() fyne.Size { return fyne.NewSize(0, accountRowHeight) }

func (r *accountRow) Tapped(*fyne.PointEvent) { r.sidebar.onTapped(r.index) }

func (r *accountRow) TappedSecondary(event *fyne.PointEvent) {
	r.sidebar.showMenu(r.index, event.AbsolutePosition)
}

func (r *accountRow) show(l *line, now time.Time) {
	l.shorten()
	rearranged := false
	setVisible := func(object fyne.CanvasObject, visible bool) {
		rearranged = rearranged || object.Visible() != visible
		kit.SetVisible(object, visible)
	}
	if a := l.account; a != nil {
		look := lookOf(*a, now)
		r.icon.Set(look.icon())
		r.name.SetForms(l.texts)
		r.status.SetForms(l.statuses(look.word, present.Countdown(*a, now, calmSpan)))
		setVisible(r.production, present.IsProduction(*a))
	} else {
		g := l.group
		r.arrow.Set(theme.NewDisabledResource(either(g.folded, theme.MenuExpandIcon(), theme.MenuDropDownIcon())))
		r.title.SetForms(l.texts)
		count := either(len(g.shown) < len(g.Accounts), fmt.Sprint(len(g.shown), " of "), "") + fmt.Sprint(len(g.Accounts))
		rearranged = count != r.count.Label.Text
		r.count.Set(count)
		needsAttention := func(a *accounts.Account) bool { return present.NeedsAttention(*a, now) }
		setVisible(r.warning, g.folded && slices.ContainsFunc(g.shown, needsAttention))
	}
	setVisible(r.heading, l.account == nil)
	setVisible(r.body, l.account != nil)
	if rearranged {
		r.Refresh()
	}
}
