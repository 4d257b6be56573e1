package ui

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// The toolsPane has whatever else a provider declares: its actions, and its receiver.
type toolsPane struct {
	window  *window
	account accounts.Account
	offered []flows.Action // those that apply to the account
	action  flows.Action

	box                        fyne.CanvasObject
	receiver                   *kit.Check
	receiving, inputs, outcome *fyne.Container
	address, help              *kit.Text
	result, explanation        *kit.Text
	actions                    *kit.Choice
	form                       *form
	run                        *kit.Button
	problem                    *accountNotice
}

func newToolsPane(w *window) *toolsPane {
	p := &toolsPane{
		window: w, inputs: kit.Column(0), problem: newAccountNotice(w.app, nil),
		address: kit.NewText("", kit.Small, kit.Muted, kit.Wrapped, kit.Selectable), help: kit.NewText("", kit.Muted, kit.Wrapped),
		result: kit.NewText("", kit.Code), explanation: kit.NewText("", kit.Code, kit.Muted),
	}
	p.receiver = kit.NewCheck("Run the receiver", false, p.onReceiver)
	p.receiving = kit.Card(kit.Column(kit.Tight, p.receiver, p.address.Box))
	p.actions = kit.NewChoice(nil, "", p.onAction)
	p.run = kit.NewButton("", nil, p.onRun)
	copyResult := kit.NewButton("Copy", nil, func() { w.app.copyPlain(p.result.Label.Text, "Copied the result.") }).Quiet()
	p.outcome = kit.Card(kit.Column(kit.Gap, kit.Between(nil, kit.Middle(p.result.Box), kit.AtTop(copyResult)), p.explanation.Box))
	p.box = kit.Scrolling(kit.Column(kit.Roomy, p.receiving, kit.Column(kit.Gap, p.actions, p.help.Box), p.inputs, kit.Row(p.run), p.problem.box, p.outcome))
	return p
}

func (p *toolsPane) view() fyne.CanvasObject { return p.box }

func (p *toolsPane) show(a accounts.Account) {
	isOther := a.Name != p.account.Name
	p.account = a
	settings := a.Provider.Effective(a.Settings)
	field, _ := a.Provider.Field("receiver")
	kit.SetVisible(p.receiving, a.Provider.Receives() && field.When.Holds(settings))
	p.receiver.SetQuietly(a.Settings.On("receiver"))
	switch {
	case a.ReceiverURL != "":
		p.address.Set("Point a tunnel at " + a.ReceiverURL + " and watch the Activity tab.")
	case a.Settings.On("receiver"):
		p.address.Set("It is not listening yet. If that lasts, the Overview tab says why.")
	default:
		p.address.Set(field.Help)
	}
	p.offered = nil
	var titles []string
	for _, action := range a.Provider.Actions {
		if action.When.Holds(settings) {
			p.offered, titles = append(p.offered, action), append(titles, action.Title)
		}
	}
	if isOther || !slices.Equal(titles, p.actions.Options) {
		p.actions.Options = titles
		p.actions.SetSelectedIndex(0)
	}
}

func (p *toolsPane) onReceiver(on bool) {
	a, settings := p.window.app, flows.Settings{"receiver": strconv.FormatBool(on)}
	a.do(change(a, link.Set, link.For[flows.Settings]{Account: p.account.Name, Value: settings}), func(err error) {
		p.problem.showProblem(p.account, flows.AsError(err))
	})
}

func (p *toolsPane) onAction(string) {
	p.action = p.offered[p.actions.SelectedIndex()]
	p.form = newForm(p.window, p.action.Inputs, nil, func() { p.run.OnTapped() })
	p.help.Set(p.action.Help)
	kit.Fill(p.inputs, p.form.box)
	p.run.As(either(p.action.Confirm == "", widget.HighImportance, widget.DangerImportance))
	p.run.SetText(p.action.Title)
	p.problem.showProblem(p.account, nil)
	p.outcome.Hide()
}

// onRun decides what is to be done before it asks: the pane may show another account by the time of the answer.
func (p *toolsPane) onRun() {
	account, action, form := p.account, p.action, p.form
	act := func() { p.act(account.Name, action, form) }
	if action.Confirm == "" {
		act()
		return
	}
	p.window.ask(question{title: action.Title + ": " + present.ShortLabel(account.Label), text: action.Confirm, yes: action.Title, dangerous: true, onYes: act})
}

func (p *toolsPane) act(name string, action flows.Action, form *form) {
	acting := link.For[link.Acting]{Account: name, Value: link.Acting{Action: action.Name, Inputs: form.values()}}
	ask(p.window.app, link.Act, acting, func(outcome flows.Outcome, err error) {
		if form != p.form || errors.Is(err, context.Canceled) {
			return
		}
		p.problem.showProblem(p.account, form.mark(err))
		p.result.Set(outcome.Text)
		p.explanation.Set(outcome.Explanation)
		kit.SetVisible(p.outcome, err == nil)
		if err == nil {
			kit.BringIntoView(p.box, p.outcome)
		} else if p.problem.box.Visible() {
			kit.BringIntoView(p.box, p.problem.box)
		}
	})
}
