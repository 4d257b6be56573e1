package ui

import (
	"context"
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// The gatewayCard turns an account's local address on, and hands it out. The key never comes to the window.
type gatewayCard struct {
	window  *window
	account accounts.Account
	saving  int // changes of the switch that are not stored yet

	box, details     *fyne.Container
	serve            *kit.Check
	address, remarks *kit.Text
	problem          *accountNotice
	unserved         *notice // about the port, which is no account's
}

func newGatewayCard(w *window) *gatewayCard {
	g := &gatewayCard{
		window: w, unserved: newNotice(nil), problem: newAccountNotice(w.app, nil),
		address: kit.NewText("", kit.Code), remarks: kit.NewText("", kit.Muted, kit.Wrapped),
	}
	g.serve = kit.NewCheck("Serve a local address", false, g.onSwitch)
	copyAddress := kit.NewButton("Copy local address", theme.ContentCopyIcon(), func() { w.app.send(link.CopyAddress, g.account.Name) })
	buttons := kit.Row(copyAddress, kit.NewButton("New address…", nil, g.onNewAddress))
	g.details = kit.Column(kit.Gap+kit.Tight, g.address.Box, g.unserved.box, g.problem.box, buttons)
	g.box = kit.Card(kit.Column(kit.Gap, g.serve, g.remarks.Box, g.details))
	return g
}

func (g *gatewayCard) show(a accounts.Account) {
	app, on := g.window.app, gateway.IsOn(a)
	if g.saving == 0 || a.Name != g.account.Name {
		g.serve.SetQuietly(on)
	}
	g.account = a
	kit.SetVisible(g.box, a.Editable && (on || a.Status != accounts.Invalid))
	kit.SetVisible(g.details, on)
	g.address.Set(gateway.Address(app.Prefs.GatewayPort, flows.Masked))

	remarks := "Use it in place of the API's address, and every request is signed for you."
	if on && a.Settings.On("gateway_read_only") {
		remarks += " It allows only GET and HEAD."
	}
	g.remarks.Set(remarks)

	var problem *flows.Error
	if present.Usable(a) && a.Settings["api_url"]+a.Traits.API == "" {
		problem = flows.BadSetting("api_url", "is not set, so there is nowhere to send requests", "set it to the API's address")
	}
	g.unserved.showError(flows.AsError(app.GatewayErr), nil)
	g.problem.showProblem(a, problem)
}

func (g *gatewayCard) onSwitch(on bool) {
	set := link.For[flows.Settings]{Account: g.account.Name, Value: flows.Settings{"gateway": either(on, "true", "")}}
	g.saving++
	g.window.write(change(g.window.app, link.Set, set), func(err error) {
		g.saving--
		if g.show(g.account); err != nil && !errors.Is(err, context.Canceled) {
			g.window.tell("The setting cannot be stored", present.Sentences(err, g.account.Provider.Fields...))
		}
	})
}

func (g *gatewayCard) onNewAddress() {
	name := g.account.Name
	g.window.ask(question{
		title: "Make a new local address?", yes: "Make and copy",
		text:  "The old one stops working at once, wherever you have pasted it.",
		onYes: func() { g.window.app.send(link.NewAddress, name) },
	})
}
