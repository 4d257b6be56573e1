package ui

import (
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// The activityPane lists what has happened to an account, newest first, above the chosen event's detail.
type activityPane struct {
	app     *client
	account accounts.Account
	events  []accounts.Event
	chosen  accounts.Event
	asked   int // so that only the last answer is shown

	box                   fyne.CanvasObject
	halves, lower         *fyne.Container
	list                  *kit.List
	empty, title, details *kit.Text
	detailScroll          *container.Scroll
}

func newActivityPane(w *window) *activityPane {
	const nothingYet = "Nothing has happened since TokenTray started. Logins, refreshes and requests will be listed here."
	p := &activityPane{app: w.app, empty: kit.NewText(nothingYet, kit.Muted, kit.Wrapped), title: kit.NewText("", kit.Wrapped, kit.Selectable), details: kit.NewText("", kit.Code)}
	p.list = kit.NewList(func() int { return len(p.events) }, newEventRow, p.fillRow)
	p.list.OnSelected, p.list.OnKey = p.onSelected, p.onKey
	p.detailScroll = container.NewVScroll(kit.Inset(kit.Roomy, kit.Roomy, kit.Column(kit.Gap, p.title.Box, p.details.Box)))
	p.lower = kit.Inset(0, kit.Margin, container.NewStack(kit.NewSurface(kit.ColorCard, kit.CardRadius), p.detailScroll))
	upper := container.NewStack(kit.Inset(kit.Gap, kit.Roomy, p.list), kit.Inset(kit.Roomy, kit.Margin, kit.AtTop(p.empty.Box)))
	p.halves = container.NewGridWithColumns(1, upper, p.lower)
	foot := kit.Between(nil, kit.Middle(kit.NewLine("Secrets are removed. Kept until you quit.", kit.Small, kit.Muted)),
		kit.NewButton("Copy diagnostics", nil, func() { p.app.send(link.CopyDiagnostics, p.account.Name) }))
	p.box = kit.Framed(nil, p.halves, kit.Inset(kit.Gap, kit.Margin, foot))
	return p
}

func (p *activityPane) view() fyne.CanvasObject { return p.box }

func (p *activityPane) show(a accounts.Account) {
	p.account = a
	p.asked++
	asked := p.asked
	ask(p.app, link.Activity, a.Name, func(events []accounts.Event, _ error) { // it fails only as the window closes
		if asked == p.asked {
			p.showEvents(labelledEvents(events, a.Provider.Fields))
		}
	})
}

// labelledEvents leaves alone what was sent and received.
func labelledEvents(events []accounts.Event, fields []flows.Field) []accounts.Event {
	for i, event := range events {
		if event.Kind == accounts.Failure || event.Kind == accounts.Notice {
			events[i].Title = present.Labelled(event.Title, fields)
		}
	}
	return events
}

func (p *activityPane) showEvents(events []accounts.Event) {
	slices.Reverse(events)
	if slices.Equal(events, p.events) && len(events) > 0 {
		return
	}
	p.events = events
	p.list.UnselectAll()
	p.list.Refresh()
	kit.SetVisible(p.empty.Box, len(events) == 0)
	if len(events) == 0 {
		p.showDetail(accounts.Event{})
		return
	}
	p.list.Select(max(slices.Index(events, p.chosen), 0))
}

func (p *activityPane) onSelected(i int) {
	if p.chosen != p.events[i] {
		p.detailScroll.ScrollToTop()
	}
	p.chosen = p.events[i]
	p.showDetail(p.chosen)
	p.list.ScrollTo(i)
}

// showDetail gives the list the whole pane if its row says all that there is to say.
func (p *activityPane) showDetail(event accounts.Event) {
	const fitsRow = 45 // characters, in the smallest window
	p.title.Set(event.Title)
	p.details.Set(event.Detail)
	if more := event.Detail != "" || len(event.Title) > fitsRow; more != p.lower.Visible() {
		p.lower.Hidden = !more
		p.halves.Refresh()
	}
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
	icon  *kit.Symbol
	at    *kit.Text
	title *kit.Line
}

func newEventRow() fyne.CanvasObject {
	r := &eventRow{icon: kit.NewSymbol(nil), at: kit.NewText(time.TimeOnly, kit.Small, kit.Muted), title: kit.NewLine("")}
	r.ExtendBaseWidget(r)
	return r
}

func (r *eventRow) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(kit.Inset(kit.Tight, kit.Gap, kit.Between(kit.Row(r.icon, kit.Middle(r.at.Box)), r.title, nil)))
}

func (p *activityPane) fillRow(i int, object fyne.CanvasObject) {
	r, event := object.(*eventRow), p.events[i]
	r.at.Set(event.At.Local().Format(time.TimeOnly))
	r.title.Set(event.Title)
	switch event.Kind {
	case accounts.Progress:
		r.icon.Set(theme.NewSuccessThemedResource(theme.ConfirmIcon()))
	case accounts.Exchange, accounts.Passed:
		r.icon.Set(theme.NewDisabledResource(theme.NavigateNextIcon()))
	case accounts.Received:
		r.icon.Set(theme.NewPrimaryThemedResource(theme.DownloadIcon()))
	default:
		r.icon.Set(theme.NewWarningThemedResource(theme.WarningIcon()))
	}
}
