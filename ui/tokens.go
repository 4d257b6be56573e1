package ui

import (
	"fmt"
	"reflect"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/decode"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// The tokenPane is the token inspector. Tokens stay masked until they are asked for.
type tokenPane struct {
	app     *client
	account accounts.Account
	box     fyne.CanvasObject
	cards   *fyne.Container
	shown   *accounts.Inspection
	asked   int      // so that only the last answer is shown
	masks   []func() // one for each token, to hide it again
}

func newTokenPane(w *window) *tokenPane {
	p := &tokenPane{app: w.app, cards: kit.Column(kit.Roomy)}
	pasted := kit.NewButton("Decode a pasted token…", nil, func() { w.openDecoder(p.account.Name) })
	p.box = kit.Scrolling(kit.Column(kit.Gap, kit.Row(layout.NewSpacer(), pasted), p.cards))
	return p
}

func (p *tokenPane) view() fyne.CanvasObject { return p.box }

// show asks again each time, since a fixed key may change with no sign of that in the account.
func (p *tokenPane) show(a accounts.Account) {
	if a.Name != p.account.Name {
		p.shown = nil
		kit.Fill(p.cards)
	}
	p.account = a
	p.asked++
	asked := p.asked
	ask(p.app, link.Inspect, a.Name, func(in accounts.Inspection, err error) {
		same := p.shown != nil && in.HasLogin == p.shown.HasLogin && reflect.DeepEqual(in.Tokens, p.shown.Tokens)
		if asked == p.asked && (!same || err != nil) {
			p.shown, p.masks = &in, nil
			kit.Fill(p.cards, p.cardsFor(in, err)...)
		}
	})
}

func (p *tokenPane) cardsFor(in accounts.Inspection, err error) []fyne.CanvasObject {
	var cards []fyne.CanvasObject
	switch {
	case err != nil:
		cards = append(cards, kit.Label(present.Sentences(err, p.account.Provider.Fields...), kit.Danger, kit.Wrapped))
	case !in.HasLogin:
		cards = append(cards, kit.Label("There is no token until you log in.", kit.Muted, kit.Wrapped))
	case len(in.Tokens) == 0:
		cards = append(cards, kit.Label("This account has no token: each request is signed with its secret. See the Request tab.", kit.Muted, kit.Wrapped))
	}
	for _, token := range in.Tokens {
		cards = append(cards, p.card(token))
	}
	if len(in.Memo) > 0 {
		cards = append(cards, kit.Inset(0, kit.Roomy, kit.Column(kit.Gap, facts(factNameWidth, in.Memo, kit.Wrapped)...)))
	}
	return cards
}

func (p *tokenPane) card(token accounts.Token) fyne.CanvasObject {
	toggle := kit.NewButton("", nil, nil).Quiet()
	value := kit.NewText("", kit.Code, kit.Unselectable) // so that it is copied by the button, and cleared from the clipboard again
	var mask, reveal func()
	mask = func() {
		value.Set(strings.Repeat(flows.Masked, 4) + "  " + present.Count(len(token.Value), "character"))
		toggle.Set("Reveal", theme.VisibilityIcon())
		toggle.OnTapped = reveal
	}
	reveal = func() {
		value.Set(token.Value)
		toggle.Set("Hide", theme.VisibilityOffIcon())
		toggle.OnTapped = mask
	}
	mask()
	p.masks = append(p.masks, mask)

	copyIt := kit.NewButton("Copy", theme.ContentCopyIcon(), func() {
		link.Do.Send(p.app.conn, link.Command{Verb: link.CopyToken, Account: p.account.Name, Part: token.Kind})
	}).Quiet()
	title := strings.TrimSuffix(plain.Sentence(present.TokenTitle(token.Kind)), ".")
	content := kit.Column(kit.Gap, kit.Between(nil, kit.Middle(kit.Label(title, kit.Bold)), kit.Row(toggle, copyIt)), value.Box)
	if decoded := decodedPart(token); decoded.Header != nil || decoded.Fields != nil {
		content.Add(kit.Inset(kit.Tight, 0, kit.Label(notVerified, kit.Small, kit.Muted)))
		content.Objects = append(content.Objects, decodedRows(decoded)...)
	}
	return kit.Card(content)
}

// decodedPart adds a JWT's header to the fields that the account's provider has read.
func decodedPart(token accounts.Token) decode.Token {
	decoded, _ := decode.JWT(token.Value) // any other token has no header
	decoded.Fields = token.Fields
	return decoded
}

const (
	notVerified    = "Decoded here, and not verified"
	mostFields     = 100
	claimNameWidth = 150
)

func decodedRows(token decode.Token) []fyne.CanvasObject {
	var rows []fyne.CanvasObject
	add := func(title string, fields []flows.Pair) {
		if token.Header != nil && fields != nil {
			rows = append(rows, kit.Label(title, kit.Small, kit.Bold))
		}
		rows = append(rows, facts(claimNameWidth, fields[:min(len(fields), mostFields)], kit.Wrapped, kit.Selectable)...)
		rows = append(rows, fieldsLeftOut(len(fields)))
	}
	add("Header", token.Header)
	add("Claims", token.Fields)
	return rows
}

// fieldsLeftOut is hidden if all the fields are shown.
func fieldsLeftOut(total int) fyne.CanvasObject {
	note := fmt.Sprintf("%d more are not shown here. tokenctl decode prints them all.", total-mostFields)
	return kit.Label(either(total > mostFields, note, ""), kit.Small, kit.Muted, kit.Wrapped)
}

func (p *tokenPane) conceal() {
	for _, mask := range p.masks {
		mask()
	}
}
