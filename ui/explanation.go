package ui

import (
	"strings"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/redact"
	"github.com/tokentray/tokentray/internal/difference"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// An explanationView shows how a signature came about, and compares it with the server's.
type explanationView struct {
	explanation flows.Explanation
	refusal     string // the reply, if it has the text that the server expected

	box, facts, signed       *fyne.Container
	title                    *kit.Line
	compared, found          *kit.Text
	params, text, note, diff *kit.Text
	expected                 *kit.Entry
	reveal                   *kit.Check
}

func newExplanationView(a *client) *explanationView {
	v := &explanationView{
		title: kit.NewLine("", kit.Bold), facts: kit.Column(kit.Gap), note: kit.NewText("", kit.Muted, kit.Wrapped),
		params: kit.NewText("", kit.Code), text: kit.NewText("", kit.Code),
		compared: kit.NewText("", kit.Muted, kit.Wrapped), found: kit.NewText("", kit.Code), diff: kit.NewText("", kit.Code),
		expected: kit.NewCodeEntry("Paste the text that the server expected, or its whole error", 2),
	}
	v.reveal = kit.NewCheck("Show the token", false, func(bool) { v.showSigned() })
	v.expected.OnChanged = func(string) { v.showSigned() }
	copyText := kit.NewButton("Copy", nil, func() { a.copySecret(v.explanation.Text, "Copied the signed text.") }).Quiet()
	v.signed = kit.Column(kit.Gap,
		kit.Label("Parameters", kit.Muted), v.params.Box,
		kit.Between(nil, kit.Middle(kit.Label("Signed text", kit.Muted)), kit.Row(v.reveal, copyText)), v.text.Box,
		v.expected, v.diff.Box,
	)
	closeView := kit.NewButton("Close", nil, func() { v.box.Hide() }).Quiet()
	head := kit.Between(nil, kit.Middle(v.title), closeView)
	v.box = kit.Card(kit.Column(kit.Gap, head, v.compared.Box, v.found.Box, v.facts, v.note.Box, v.signed))
	v.box.Hide()
	return v
}

// show explains the signature of a call, which has no reply if it was only signed.
func (v *explanationView) show(call accounts.Call) {
	e := call.Explanation
	v.explanation, v.refusal = e, ""
	v.title.Set("How it would be signed")
	if call.Reply.Status != 0 {
		v.title.Set("The signature that got " + call.Reply.StatusLine())
	}
	if difference.InRefusal(e, call.Reply) {
		v.refusal = string(call.Reply.Body)
	}
	v.compared.Set(either(v.refusal != "", "Compared with the text in the server's reply:", ""))
	const nameWidth = 80
	kit.Fill(v.facts, facts(nameWidth, []flows.Pair{{Name: "Algorithm", Value: e.Algorithm}, {Name: "Key", Value: e.Key}}, kit.Wrapped)...)
	v.conceal()
	v.note.Set(either(e.Text == "", e.Note, ""))
	kit.SetVisible(v.signed, e.Text != "")
	kit.SetVisible(v.box, true)
}

func (v *explanationView) conceal() {
	v.reveal.SetQuietly(false)
	v.showSigned()
}

// showSigned masks a token among the parameters until it is asked for. Keys are never there.
func (v *explanationView) showSigned() {
	var mask redact.Redactor
	var lines []string
	hasToken := false
	for _, p := range v.explanation.Params {
		if strings.HasSuffix(p.Name, "token") {
			hasToken = true
			if !v.reveal.Checked {
				mask.Add(p.Value)
			}
		}
		lines = append(lines, p.Name+" = "+p.Value)
	}
	kit.SetVisible(v.reveal, hasToken)
	v.params.Set(mask.Text(strings.Join(lines, "\n")))
	masked := v.explanation
	masked.Text = mask.Text(masked.Text)
	v.text.Set(masked.Text)
	compare := func(theirs string) string {
		if strings.TrimSpace(theirs) == "" {
			return ""
		}
		return difference.Describe(masked, mask.Text(theirs))
	}
	v.found.Set(compare(v.refusal))
	v.diff.Set(compare(v.expected.Text))
}
