package ui

import (
	"cmp"
	"context"
	"errors"
	"strconv"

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
	saving  int // changes of the switches that are not stored yet

	box, details                 *fyne.Container
	serve, withoutKey, rewriting *kit.Check
	address, remarks, caution    *kit.Text
	newAddress                   *kit.Button
	problem                      *accountNotice
}

func newGatewayCard(w *window) *gatewayCard {
	g := &gatewayCard{
		window: w, problem: newAccountNotice(w.app, nil),
		address: kit.NewText("", kit.Code), remarks: kit.NewText("", kit.Muted, kit.Wrapped), caution: kit.NewText("", kit.Muted),
	}
	g.serve = kit.NewCheck("Serve a local address", false, g.onServe)
	g.withoutKey = kit.NewCheck("Without a key, for Playwright and SDKs", false, g.onWithoutKey)
	g.rewriting = kit.NewCheck("Make links in JSON replies local", false, func(on bool) {
		g.save(flows.Settings{"gateway_rewrite_links": either(on, "true", "")})
	})
	g.newAddress = kit.NewButton("New address…", nil, g.onNewAddress)
	copyAddress := kit.NewButton("Copy local address", theme.ContentCopyIcon(), func() { w.app.send(link.CopyAddress, g.account.Name) })
	options := kit.Column(0, g.withoutKey, g.rewriting)
	address := kit.Column(kit.Tight, g.address.Box, g.caution.Box)
	g.details = kit.Column(kit.Gap+kit.Tight, address, g.problem.box, kit.Row(copyAddress, g.newAddress), options)
	g.box = kit.Card(kit.Column(kit.Gap, g.serve, g.remarks.Box, g.details))
	return g
}

func (g *gatewayCard) show(a accounts.Account) {
	app, on, ownPort := g.window.app, gateway.IsOn(a), gateway.OwnPort(a)
	if g.saving == 0 || a.Name != g.account.Name {
		g.serve.SetQuietly(on)
		g.withoutKey.SetQuietly(ownPort != 0)
		g.rewriting.SetQuietly(a.Settings.On("gateway_rewrite_links"))
	}
	g.account = a
	kit.SetVisible(g.box, a.Editable && (on || a.Status != accounts.Invalid))
	kit.SetVisible(g.details, on)
	kit.SetVisible(g.newAddress, ownPort == 0)
	g.address.Set(either(ownPort == 0, gateway.Address(app.Prefs.GatewayPort, flows.Masked), gateway.Address(ownPort, "")))
	// Each kind has one line, so that the switches stay under the pointer.
	g.caution.Set(either(ownPort == 0, "Treat it as a password.", "It serves only your own programs."))

	remarks := "Use it in place of " + cmp.Or(gateway.API(a), "the API's address") + ", and every request is signed for you."
	if on && a.Settings.On("gateway_read_only") {
		remarks += " It allows only GET and HEAD."
	}
	g.remarks.Set(remarks)

	problem := flows.AsError(app.Unserved[a.Name])
	if problem == nil && present.Usable(a) {
		problem = gateway.LacksAPI(a)
	}
	g.problem.showProblem(a, problem)
}

func (g *gatewayCard) onServe(on bool) {
	if on && gateway.API(g.account) == "" {
		g.askForAPI()
		return
	}
	g.save(flows.Settings{"gateway": either(on, "true", "")})
}

// askForAPI turns the address on once it has somewhere to lead.
func (g *gatewayCard) askForAPI() {
	a := g.account
	field, _ := a.Provider.Field("api_url") // every provider has it
	entry, complaint := kit.NewEntry("https://api.example.com"), kit.NewText("", kit.Danger, kit.Wrapped)
	text := "Requests to the local address are signed and passed on to the API."
	if !a.HasLogin {
		text += " If the provider names the address at the login, as Salesforce does, leave this empty."
	}
	changes := flows.Settings{"gateway": "true"}
	m := g.window.ask(question{
		title: "Where is the API?", yes: "Serve", text: text,
		extra: kit.Column(kit.Gap, kit.Label(field.Label, kit.Bold), entry, complaint.Box), focus: entry,
		valid: func() bool {
			address, problem := field.Accept(entry.Text)
			if problem == nil && address == "" {
				problem = gateway.LacksAPI(a)
			}
			if problem != nil {
				complaint.Set(present.Sentences(problem, field))
			}
			changes[field.Key] = address
			return problem == nil
		},
		onYes: func() { g.saveFor(a, changes) },
		onNo:  func() { g.show(g.account) },
	})
	entry.OnSubmitted = func(string) { m.agree() }
}

func (g *gatewayCard) onWithoutKey(on bool) {
	port := ""
	if on {
		port = strconv.Itoa(gateway.SparePort(g.window.app.Snapshot.Accounts))
	}
	g.save(flows.Settings{"gateway_own_port": port})
}

func (g *gatewayCard) save(changes flows.Settings) { g.saveFor(g.account, changes) }

func (g *gatewayCard) saveFor(a accounts.Account, changes flows.Settings) {
	g.saving++
	g.window.write(change(g.window.app, link.Set, link.For[flows.Settings]{Account: a.Name, Value: changes}), func(err error) {
		g.saving--
		g.show(g.account)
		if err != nil && !errors.Is(err, context.Canceled) {
			g.window.tell("The setting cannot be stored", present.Sentences(err, a.Provider.Fields...))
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
