package ui

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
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

const noComparison = "No account"

// The decoder shows what is in a pasted token. The token never leaves the window's process, and is
// forgotten with the page.
type decoder struct {
	app      *client
	accounts map[string]string // the names of those to compare with, by their option
	token    decode.Token
	theirs   []accounts.Token // of the account that is chosen

	box     fyne.CanvasObject
	input   *kit.Entry
	other   *kit.Choice
	problem *notice
	result  *fyne.Container
	summary *kit.Text
}

// openDecoder compares with an account from the start, unless name is empty.
func (w *window) openDecoder(name string) {
	openOnce(w, func(w *window) *decoder { return newDecoder(w, name) })
}

func newDecoder(w *window, compareWith string) *decoder {
	p := &decoder{app: w.app, accounts: map[string]string{}, problem: newNotice(nil), result: kit.Column(kit.Roomy)}
	p.summary = kit.NewText("", kit.Bold, kit.Wrapped)
	p.input = kit.NewSecretEntry("Paste a token, with or without Bearer")
	p.input.OnChanged = p.read
	p.input.OnPaste = p.take
	p.input.OnKey = func(key *fyne.KeyEvent) bool { return kit.ScrollByKey(p.box, key) }
	p.other = kit.NewChoice([]string{noComparison}, noComparison, p.choose)
	for _, account := range w.app.Snapshot.Accounts {
		if !account.HasLogin {
			continue
		}
		option := strings.Join(slices.Compact([]string{plain.Line(account.Label), account.Name}), " · ")
		p.accounts[option] = account.Name
		p.other.Options = append(p.other.Options, option)
		if account.Name == compareWith {
			p.other.SetSelected(option)
		}
	}
	paste := kit.NewButton("Paste", theme.ContentPasteIcon(), func() { p.take(w.app.fyne.Clipboard().Content()) })
	done := kit.NewButton("Done", nil, func() { w.leave(p) }).Primary()
	p.box = page(
		heading("Decode a token", "The token is not stored, and is not sent anywhere."),
		kit.Column(kit.Gap+kit.Tight,
			kit.Between(nil, p.input, paste),
			kit.Between(kit.Middle(kit.Label("Compare with", kit.Muted)), p.other, nil),
			p.problem.box, p.result,
		),
		kit.Row(layout.NewSpacer(), done),
	)
	return p
}

func (p *decoder) view() fyne.CanvasObject { return p.box }
func (p *decoder) focus() fyne.Focusable   { return p.input }

// take puts a pasted token in the place of the last one. The entry is slow with a long text, so it may
// get only the start.
func (p *decoder) take(text string) bool {
	p.input.SetText(plain.Line(plain.Clip(text, kit.LongestText)))
	p.read(text)
	return true
}

func (p *decoder) read(text string) {
	var err error
	p.token, err = decode.Read(text)
	if text == "" {
		err = nil
	}
	p.problem.showError(flows.AsError(err), nil)
	p.draw()
}

func (p *decoder) choose(option string) {
	p.theirs = nil
	if option == noComparison {
		p.draw()
		return
	}
	ask(p.app, link.Inspect, p.accounts[option], func(in accounts.Inspection, err error) {
		if option != p.other.Selected {
			return
		}
		if err != nil {
			p.problem.showError(flows.AsError(err), nil)
		}
		p.theirs = in.Tokens
		p.draw()
	})
}

func (p *decoder) tick() { p.summary.Set(p.token.Summary(p.app.now())) }

func (p *decoder) draw() {
	if p.token.Format == "" {
		kit.Fill(p.result)
		return
	}
	p.tick()
	rows := []fyne.CanvasObject{p.summary.Box, kit.Label(notVerified, kit.Small, kit.Muted)}
	if theirs, ok := closest(p.token, p.theirs); ok {
		rows = append(rows, comparisonRows(p.token, theirs)...)
	} else {
		if p.other.Selected != noComparison {
			rows = append(rows, kit.Label("That account has no token with fields to compare.", kit.Muted, kit.Wrapped))
		}
		rows = append(rows, decodedRows(p.token)...)
	}
	kit.Fill(p.result, kit.Card(kit.Column(kit.Gap, rows...)))
	kit.LayOut(p.box)
}

// closest finds the token that is most like the pasted one, so that an ID token is compared with an ID token.
func closest(pasted decode.Token, tokens []accounts.Token) (accounts.Token, bool) {
	tokens = slices.DeleteFunc(slices.Clone(tokens), func(t accounts.Token) bool { return t.Fields == nil })
	if len(tokens) == 0 {
		return accounts.Token{}, false
	}
	unshared := func(t accounts.Token) int {
		return 2*len(decode.Compare(pasted.Fields, t.Fields)) - len(pasted.Fields) - len(t.Fields)
	}
	return slices.MinFunc(tokens, func(a, b accounts.Token) int { return unshared(a) - unshared(b) }), true
}

func comparisonRows(pasted decode.Token, theirs accounts.Token) []fyne.CanvasObject {
	var different, alike []decode.Comparison
	for _, field := range slices.Concat(
		decode.Compare(pasted.Fields, theirs.Fields), decode.Compare(pasted.Header, decodedPart(theirs).Header),
	) {
		if field.Differs() {
			different = append(different, field)
		} else {
			alike = append(alike, field)
		}
	}
	account := "The account's " + present.TokenTitle(theirs.Kind)
	rows := comparisonTable("Differences", account, different, kit.Danger)
	if len(different) == 0 {
		rows = append(rows, kit.Label("Nothing differs, apart from times and IDs that change with every token.", kit.Wrapped))
	}
	return append(rows, comparisonTable("The rest", account, alike, kit.Muted)...)
}

func comparisonTable(title, account string, fields []decode.Comparison, nameStyle kit.Style) []fyne.CanvasObject {
	if len(fields) == 0 {
		return nil
	}
	row := func(name, first, second fyne.CanvasObject) fyne.CanvasObject {
		values := container.NewGridWithColumns(2, kit.Inset(0, kit.Gap, first), kit.Inset(0, kit.Gap, second))
		return kit.Between(kit.Fixed(claimNameWidth, name), values, nil)
	}
	head := func(text string) fyne.CanvasObject { return kit.Label(text, kit.Small, kit.Bold) }
	value := func(text string) fyne.CanvasObject {
		if text == "" {
			return kit.Label("(missing)", kit.Muted)
		}
		return kit.Label(text, kit.Wrapped, kit.Selectable)
	}
	rows := []fyne.CanvasObject{row(head(title), head("Pasted"), head(account))}
	for _, field := range fields[:min(len(fields), mostFields)] {
		rows = append(rows, row(kit.Label(field.Name, nameStyle, kit.Wrapped), value(field.First), value(field.Second)))
	}
	return append(rows, fieldsLeftOut(len(fields)))
}
