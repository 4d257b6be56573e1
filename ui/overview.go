package ui

import (
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

const factNameWidth = 124

// The overview is all that support staff need: how the account stands, and the one thing to do.
type overview struct {
	app     *client
	account accounts.Account
	box     fyne.CanvasObject

	icon                     *kit.Symbol
	word, countdown, outlook *kit.Text
	life                     *kit.Meter
	main, second, check      *kit.Button
	buttons                  *fyne.Container
	waiting                  *waiting
	problem, warning         *accountNotice
	gateway                  *gatewayCard
	facts, factsBox          *fyne.Container
	shownFacts               []flows.Pair
}

func newOverview(w *window) *overview {
	o := &overview{
		app: w.app, icon: kit.NewSymbol(nil), life: kit.NewMeter(), waiting: newWaiting(w), facts: kit.Column(kit.Gap),
		word: kit.NewText(" ", kit.Large, kit.Bold), countdown: kit.NewText(""), outlook: kit.NewText("", kit.Muted, kit.Wrapped),
		problem: newAccountNotice(w.app, nil).withDiagnostics(), warning: newAccountNotice(w.app, nil), gateway: newGatewayCard(w),
	}
	o.main = kit.NewButton("", nil, func() { nextStep(o.account, o.app.now()).run(o.app, o.account) }).Primary()
	o.second = kit.NewButton("", nil, o.onSecond)
	o.check = kit.NewButton("Check", nil, func() { o.app.send(link.Check, o.account.Name) })
	o.buttons = kit.Inset(kit.Tight, 0, kit.Row(o.main, o.second, o.check))
	status := kit.Card(kit.Column(kit.Gap+kit.Tight,
		kit.Between(kit.Middle(o.icon), o.word.Box, kit.Middle(o.countdown.Box)),
		o.life.Box, o.outlook.Box, o.waiting.box, o.buttons,
	))
	o.factsBox = kit.Inset(0, kit.Roomy, o.facts)
	o.box = kit.Scrolling(kit.Column(kit.Roomy, status, o.problem.box, o.warning.box, o.factsBox, o.gateway.box))
	return o
}

func (o *overview) view() fyne.CanvasObject { return o.box }

func (o *overview) show(a accounts.Account) {
	o.account = a
	look, next := lookOf(a, o.app.now()), nextStep(a, o.app.now())
	o.icon.Set(look.icon())
	o.word.Set(look.word)
	o.waiting.show(a)
	o.gateway.show(a)

	kit.SetVisible(o.buttons, a.Status != accounts.SigningIn)
	o.main.Set(next.caption, next.icon)
	kit.SetVisible(o.second, present.Usable(a))
	kit.SetVisible(o.check, present.Usable(a))
	if a.Traits.PerRequest {
		o.second.Set("Another request…", nil)
	} else {
		o.second.Set(either(a.Traits.InQuery || a.Traits.Cookies, "Copy token", "Copy header"), nil)
	}

	onThePage := []string{next.caption}
	if o.check.Visible() {
		onThePage = append(onThePage, o.check.Text)
	}
	o.problem.showProblem(a, o.app.problemOf(a), onThePage...)
	o.warning.showWarnings(a)

	if pairs := factsOf(a, o.app.now()); !slices.Equal(pairs, o.shownFacts) {
		o.shownFacts = pairs
		kit.Fill(o.facts, facts(factNameWidth, pairs, kit.Wrapped, kit.Selectable)...)
	}
	kit.SetVisible(o.factsBox, len(o.facts.Objects) > 0)
	o.tick()
}

func (o *overview) tick() {
	now := o.app.now()
	o.countdown.Set(present.Countdown(o.account, now, present.Span))
	o.outlook.Set(present.Outlook(o.account, now))
	share, known := present.Remaining(o.account, now)
	kit.SetVisible(o.life.Box, known)
	const low = 0.15
	if share < low {
		o.life.Set(share, theme.ColorNameWarning)
	} else {
		o.life.Set(share, lookOf(o.account, now).color)
	}
}

func (o *overview) onSecond() {
	if traits := o.account.Traits; traits.PerRequest {
		o.app.window.onTab(requestTab)
	} else {
		o.app.send(either(traits.InQuery || traits.Cookies, link.CopyToken, link.CopyHeaders), o.account.Name)
	}
}

// factsOf lists who is logged in and where. Those without a value are not shown.
func factsOf(a accounts.Account, now time.Time) []flows.Pair {
	const longest, fitsHeading = 600, 26
	var pairs []flows.Pair
	add := func(holds bool, name, value string) {
		if holds {
			pairs = append(pairs, flows.Pair{Name: name, Value: plain.Clip(plain.Line(value), longest)})
		}
	}
	req := a.UsualRequest()
	add(utf8.RuneCountInString(a.Label) > fitsHeading, "Label", a.Label)
	add(present.Usable(a), "Logged in as", a.Identity.User)
	add(present.Usable(a), "Logged in to", a.Identity.Place)
	add(present.Usable(a), "Scopes", strings.Join(a.Identity.Scopes, ", "))
	add(present.Usable(a), "Not granted", strings.Join(a.Identity.MissingScopes, ", "))
	add(present.Usable(a) && !a.IssuedAt.IsZero(), "Issued", present.Clock(a.IssuedAt, now))
	add(present.Usable(a) && a.Traits.PerRequest && req.URL != "", either(a.Traits.InQuery, "URL is for", "Headers are for"), req.Method+" "+req.URL)
	for _, p := range destination(a) {
		add(!present.Usable(a), p.Name, p.Value)
	}
	add(a.ReceiverURL != "", "Receiver", a.ReceiverURL)
	return pairs
}

// destination says where a login would go, and as whom: the settings that a login is tied to, and the scopes.
func destination(a accounts.Account) (pairs []flows.Pair) {
	settings := a.Provider.Effective(a.Settings)
	for _, f := range a.Provider.Fields {
		value := settings[f.Key]
		isAddress := f.Type == flows.URL || f.Type == flows.BaseURL
		isMinor := f.Advanced && !isAddress && f.Key != "expected_user"
		if !f.When.Holds(settings) || !f.Binds && f.Key != "scope" || isMinor {
			continue
		}
		switch f.Type {
		case flows.Choice:
			value = f.Title(value)
		case flows.Words:
			value = strings.Join(settings.List(f.Key), ", ")
		default:
		}
		pairs = append(pairs, flows.Pair{Name: f.Label, Value: value})
	}
	if !slices.ContainsFunc(pairs, func(p flows.Pair) bool { return p.Value != "" && strings.HasPrefix(a.Traits.API, p.Value) }) {
		pairs = append(pairs, flows.Pair{Name: "API", Value: a.Traits.API})
	}
	return pairs
}
