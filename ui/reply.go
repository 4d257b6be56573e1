package ui

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/flows"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A replyView shows what came back from Send, or that nothing has yet.
type replyView struct {
	window *window
	answer *answer // the one that is shown

	box, finder       *fyne.Container
	icon              *kit.Symbol
	status            *kit.Text
	measures, request *kit.Line
	header, note      *kit.Text
	toggle, save      *kit.Button
	phrase            *kit.Entry
	matches           *kit.Text
	body              *kit.Viewer
}

// newReplyView makes a view that keeps within the height that room returns.
func newReplyView(w *window, room func() float32) *replyView {
	const aroundBody, leastBody = 190, 120
	v := &replyView{
		window: w, icon: kit.NewSymbol(nil), status: kit.NewText(" ", kit.Bold),
		measures: kit.NewLine("", kit.Muted), request: kit.NewLine("", kit.Small, kit.Muted),
		header: kit.NewText("", kit.Code, kit.Muted), note: kit.NewText("", kit.Wrapped),
		phrase: kit.NewEntry("Find in the reply"), matches: kit.NewText("", kit.Muted),
		body: kit.NewViewer(func() float32 { return max(room()-aroundBody, leastBody) }),
	}
	v.toggle = kit.NewButton("Headers", theme.MenuDropDownIcon(), func() { v.unfold(!v.header.Box.Visible()) })
	v.save = kit.NewButton("Save…", nil, v.onSave).Quiet()
	v.phrase.OnChanged = func(string) { v.find(kit.Here) }
	v.phrase.OnKey = v.onFindKey
	v.finder = kit.Between(nil, v.phrase, kit.Row(
		kit.Middle(v.matches.Box),
		kit.NewButton("", theme.MoveUpIcon(), func() { v.find(kit.Previous) }).Quiet(),
		kit.NewButton("", theme.MoveDownIcon(), func() { v.find(kit.Next) }).Quiet(),
		kit.NewButton("Copy body", nil, v.onCopy).Quiet(),
	))
	outcome := kit.Row(kit.Middle(v.icon), kit.Middle(v.status.Box))
	head := kit.Between(outcome, kit.Middle(v.measures), kit.Row(v.toggle.TrailingIcon().Quiet(), v.save))
	v.box = kit.Card(kit.Column(kit.Gap, kit.Column(0, head, v.request), v.note.Box, v.header.Box, v.finder, v.body))
	v.box.Hide()
	return v
}

// show hides the view if there is no answer, or one that failed without a reply.
func (v *replyView) show(a *answer) {
	if a == nil || a.isDone && a.call.Reply.Status == 0 {
		v.answer = nil
		v.box.Hide()
		return
	}
	if a == v.answer { // it keeps its place in the text
		return
	}
	v.answer = a
	reply := a.call.Reply
	hasText := a.body.isText && len(reply.Body) > 0
	v.icon.Set(a.icon())
	v.status.Set(a.status())
	v.measures.Set(either(a.isDone, a.took()+" · "+a.size(), ""))
	v.request.SetForms(a.titles())
	v.note.Set(a.note())
	v.body.Set(a.body.text)
	v.find(kit.Here)
	v.unfold(v.header.Box.Visible())
	kit.SetVisible(v.toggle, a.isDone)
	kit.SetVisible(v.save, len(reply.Body) > 0)
	kit.SetVisible(v.finder, hasText)
	kit.SetVisible(v.body, hasText)
	kit.SetVisible(v.box, true)
}

func (v *replyView) unfold(open bool) {
	var lines []flows.Pair
	header := v.answer.call.Reply.Header
	for _, name := range slices.Sorted(maps.Keys(header)) {
		if open {
			lines = append(lines, flows.Pair{Name: name, Value: strings.Join(header[name], ", ")})
		}
	}
	v.header.Set(flows.HeaderLines(lines))
}

func (v *replyView) find(direction kit.Direction) {
	match := v.body.Find(v.phrase.Text, direction)
	switch {
	case v.phrase.Text == "":
		v.matches.Set("")
	case match.Total == 0:
		v.matches.Set("Not found")
	default:
		v.matches.Set(fmt.Sprintf("%d of %d", match.Number, match.Total))
	}
	kit.Arrange(v.finder)
}

func (v *replyView) onFindKey(key *fyne.KeyEvent) bool {
	switch {
	case kit.IsEnter(key):
		keyboard, ok := v.window.app.fyne.Driver().(desktop.Driver)
		hasShift := ok && keyboard.CurrentKeyModifiers()&fyne.KeyModifierShift != 0
		v.find(either(hasShift, kit.Previous, kit.Next))
		return true
	case key.Name == fyne.KeyEscape && v.phrase.Text != "":
		v.phrase.SetText("")
		return true
	case key.Name == fyne.KeyHome, key.Name == fyne.KeyEnd: // they move within the phrase
		return false
	}
	return v.body.ScrollByKey(key)
}

func (v *replyView) onCopy() {
	v.window.app.copySecret(string(v.answer.call.Reply.Body), "Copied the body.")
}

func (v *replyView) onSave() {
	call := v.answer.call
	v.window.saveBody(fileName(call.Request.URL, call.Reply.Header, v.answer.body), call.Reply.Body)
}
