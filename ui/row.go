package ui

import (
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"
)

// An accountRow shows one line of the sidebar.
type accountRow struct {
	widget.BaseWidget
	index int

	title, name, status *text
	icon                *symbol
	body                *fyne.Container
}

func newAccountRow() *accountRow {
	r := &accountRow{
		title: newText("", small, bold, muted, clipped), icon: newSymbol(nil),
		name: newText(" ", clipped), status: newText(" ", small, muted, clipped),
	}
	r.body = between(middle(r.icon), middle(column(0, r.name.box, r.status.box)), nil)
	r.ExtendBaseWidget(r)
	return r
}

func (r *accountRow) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(inset(tight, gap, container.NewStack(column(0, layout.NewSpacer(), r.title.box), r.body)))
}

func (r *accountRow) MinSize() fyne.Size { return fyne.NewSize(0, accountRowHeight) }

func (r *accountRow) show(l line, now time.Time) {
	wasTitle := r.title.box.Visible()
	r.title.set(l.title)
	setVisible(r.body, l.account != nil)
	if a := l.account; a != nil {
		look := lookOf(*a)
		r.icon.set(look.icon())
		r.name.set(a.Label)
		r.status.set(strings.TrimSuffix(look.word+" · "+countdown(*a, now), " · "))
	}
	if wasTitle != r.title.box.Visible() {
		r.Refresh()
	}
}
