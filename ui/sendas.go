package ui

import (
	"cmp"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

func apiAddress(a accounts.Account) string {
	return strings.TrimRight(cmp.Or(a.Settings["api_url"], a.Traits.API), "/")
}

// withPeers returns an account, and then the others with the same API address. There are no others for a URL
// on another server, which must not be sent their credentials.
func withPeers(account accounts.Account, all []accounts.Account, address string) []*accounts.Account {
	members := []*accounts.Account{&account}
	api := apiAddress(account)
	if api == "" || !strings.HasPrefix(address, "/") && flows.Origin(address) != flows.Origin(api) {
		return members
	}
	for i, other := range all {
		if other.Name != account.Name && apiAddress(other) == api {
			members = append(members, &all[i])
		}
	}
	return members
}

// onSendAs sends the request as this account, as each of its peers, and with no credential.
func (p *requestPane) onSendAs() {
	req, ok := p.typedRequest()
	if !ok || len(p.space.answers) > 1 && p.isUnderWay() {
		return
	}
	// A typed credential would go with every row that does not replace it, and the table would mislead.
	req.Header = slices.DeleteFunc(req.Header, func(h flows.Pair) bool { return strings.EqualFold(h.Name, "Authorization") })
	space, d := p.space, p.draft()
	var answers []*answer
	add := func(account accounts.Account, names []string, credential accounts.CredentialChoice) {
		asked := link.Probe{Request: req, Credential: credential, IsOneOfSeveral: true}
		answers = append(answers, &answer{account: account, names: names, asked: asked})
	}
	members := withPeers(p.account, p.app.Snapshot.Accounts, req.URL)
	for i, names := range present.MarkedNames(members) {
		add(*members[i], names, accounts.OwnCredential)
	}
	add(p.account, nil, accounts.NoCredential)
	if d.credential == accounts.BrokenCredential {
		add(p.account, nil, accounts.BrokenCredential)
	}
	if d.onlyReads() {
		p.start(space, d, answers)
		return
	}
	p.app.window.askWhoSends(req, answers, func(chosen []*answer) { p.start(space, d, chosen) })
}

func (w *window) askWhoSends(req flows.Request, answers []*answer, send func([]*answer)) {
	const mostHeight, longestCaption = 190, 50
	checks := kit.Column(0)
	ticked := func() []*answer {
		var chosen []*answer
		for i, check := range checks.Objects {
			if check.(*kit.Check).Checked {
				chosen = append(chosen, answers[i])
			}
		}
		return chosen
	}
	for _, a := range answers {
		checks.Add(kit.NewCheck(present.Fitting(a.senders(), longestCaption), true, nil))
	}
	list := container.NewVScroll(checks)
	list.SetMinSize(fyne.NewSize(0, min(checks.MinSize().Height, mostHeight)))
	w.ask(question{
		title: "Send " + req.Method + " several times?", yes: "Send", dangerous: true,
		text:  "It is sent once for each tick, from the top down. Each time it may change data.",
		extra: kit.Column(kit.Gap, requestLabel(req), list),
		valid: func() bool { return len(ticked()) > 0 },
		onYes: func() { send(ticked()) },
	})
}

func requestLabel(req flows.Request) fyne.CanvasObject {
	return kit.Label(plain.Clip(req.Method+" "+req.URL, kit.LongestLine), kit.Code)
}

// An answerTable has a row for each sender of Send as….
type answerTable struct {
	box, list *fyne.Container
	alone     *kit.Text
	rows      []answerRow
	choose    func(row int)
}

type answerRow struct {
	box                *fyne.Container
	mark               *kit.Surface
	icon               *kit.Symbol
	sender             *kit.Line
	status, took, size *kit.Line
}

func newAnswerTable(choose func(row int)) *answerTable {
	t := &answerTable{choose: choose, list: kit.Column(0), alone: kit.NewText("", kit.Small, kit.Muted, kit.Wrapped)}
	title := func(text string) fyne.CanvasObject { return kit.NewLine(text, kit.Small, kit.Muted) }
	head := answerColumns(title("Sent as"), title("Status"), title("Time"), title("Size"))
	t.box = kit.Card(kit.Column(kit.Tight, head, t.list, t.alone.Box))
	t.box.Hide()
	return t
}

func answerColumns(sender, status, took, size fyne.CanvasObject) fyne.CanvasObject {
	const statusWidth, numberWidth = 156, 58
	numbers := kit.Row(kit.Fixed(statusWidth, status), kit.Fixed(numberWidth, took), kit.Fixed(numberWidth, size))
	return kit.Inset(kit.Tight, kit.Gap, kit.Between(nil, sender, numbers))
}

// newRow lays the cells over a button, which takes the mouse and the keyboard.
func (t *answerTable) newRow(i int) answerRow {
	r := answerRow{
		mark: kit.NewSurface(kit.ColorCard, kit.Gap), icon: kit.NewSymbol(nil),
		sender: kit.NewLine(""), status: kit.NewLine(""), took: kit.NewLine("", kit.Muted), size: kit.NewLine("", kit.Muted),
	}
	button := kit.NewButton("", nil, func() { t.choose(i) }).Quiet()
	r.box = container.NewStack(r.mark, button, answerColumns(r.sender, kit.Between(kit.Middle(r.icon), r.status, nil), r.took, r.size))
	return r
}

// show keeps the rows that it has, so that a reply does not take the keyboard from one.
func (t *answerTable) show(answers []*answer, chosen int) {
	if len(answers) == 0 || !answers[0].asked.IsOneOfSeveral {
		t.box.Hide()
		return
	}
	var boxes []fyne.CanvasObject
	for i, a := range answers {
		if i == len(t.rows) {
			t.rows = append(t.rows, t.newRow(i))
		}
		row := t.rows[i]
		row.mark.Tint(either(i == chosen, theme.ColorNameSelection, kit.ColorCard))
		row.icon.Set(a.icon())
		row.sender.SetForms(a.senders())
		row.status.Set(a.status())
		row.took.Set(a.took())
		row.size.Set(a.size())
		boxes = append(boxes, row.box)
	}
	kit.Fill(t.list, boxes...)
	isAlone := !slices.ContainsFunc(answers, func(a *answer) bool { return a.account.Name != answers[0].account.Name })
	t.alone.Set(either(isAlone, "Other accounts join in if they have the same API address, and the URL is on that server.", ""))
	kit.SetVisible(t.box, true)
}
