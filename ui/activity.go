package ui

import (
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
)

// The activityPane lists what has happened to an account, newest first, above the chosen event's detail.
type activityPane struct {
	app     *App
	account accounts.Account
	events  []accounts.Event
	chosen  accounts.Event

	box                   fyne.CanvasObject
	list                  *keyedList
	empty, title, details *text
	detailScroll          *container.Scroll
}

func newActivityPane(w *window) *activityPane {
	const nothingYet = "Nothing has happened since TokenTray started. Logins, renewals and requests will be listed here."
	p := &activityPane{app: w.app, empty: newText(nothingYet, muted, wrapped), title: newText("", wrapped, selectable), details: newText("", code)}
	p.list = newKeyedList(func() int { return len(p.events) }, newEventRow, p.fillRow)
	p.list.OnSelected, p.list.onKey = p.onSelected, p.onKey
	p.detailScroll = container.NewVScroll(inset(roomy, roomy, column(gap, p.title.box, p.details.box)))
	lower := inset(0, margin, container.NewStack(newSurface(colorCard, cardRadius), p.detailScroll))
	upper := container.NewStack(inset(gap, roomy, p.list), inset(roomy, margin, atTop(p.empty.box)))
	foot := between(nil, middle(newLine("Secrets are removed. Kept until you quit.", small, muted)),
		newButton("Copy diagnostics", nil, func() { p.app.copyDiagnostics(p.account) }))
	p.box = framed(nil, container.NewGridWithRows(2, upper, lower), inset(gap, margin, foot))
	return p
}

func (p *activityPane) view() fyne.CanvasObject { return p.box }

func (p *activityPane) show(a accounts.Account) {
	events := p.app.m.Activity(a.Name)
	slices.Reverse(events)
	p.account = a
	if slices.Equal(events, p.events) && len(events) > 0 {
		return
	}
	p.events = events
	p.list.UnselectAll()
	p.list.Refresh()
	setVisible(p.empty.box, len(events) == 0)
	if len(events) == 0 {
		p.title.set("")
		p.details.set("")
		return
	}
	p.list.Select(max(slices.Index(events, p.chosen), 0))
}

func (p *activityPane) onSelected(i int) {
	if p.chosen != p.events[i] {
		p.detailScroll.ScrollToTop()
	}
	p.chosen = p.events[i]
	p.title.set(p.chosen.Title)
	p.details.set(p.chosen.Detail)
}

func (p *activityPane) onKey(key *fyne.KeyEvent) bool {
	if step := (map[fyne.KeyName]int{fyne.KeyUp: -1, fyne.KeyDown: 1})[key.Name]; step != 0 {
		p.list.Select(slices.Index(p.events, p.chosen) + step)
		return true
	}
	return false
}

type eventRow struct {
	widget.BaseWidget
	icon  *symbol
	at    *text
	title *oneLine
}

func newEventRow() fyne.CanvasObject {
	r := &eventRow{icon: newSymbol(nil), at: newText(time.TimeOnly, small, muted), title: newLine("")}
	r.ExtendBaseWidget(r)
	return r
}

func (r *eventRow) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(inset(tight, gap, between(row(r.icon, middle(r.at.box)), r.title, nil)))
}

func (p *activityPane) fillRow(i int, object fyne.CanvasObject) {
	r, event := object.(*eventRow), p.events[i]
	r.at.set(event.At.Local().Format(time.TimeOnly))
	r.title.set(event.Title)
	switch event.Kind {
	case accounts.Progress:
		r.icon.set(theme.NewSuccessThemedResource(theme.ConfirmIcon()))
	case accounts.Exchange:
		r.icon.set(theme.NewDisabledResource(theme.NavigateNextIcon()))
	case accounts.Received:
		r.icon.set(theme.NewPrimaryThemedResource(theme.DownloadIcon()))
	default:
		r.icon.set(theme.NewWarningThemedResource(theme.WarningIcon()))
	}
}
