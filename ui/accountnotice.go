package ui

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// An accountNotice is a notice about an account, with a button for each next step. A [cure] chooses them.
type accountNotice struct {
	*notice
	app     *client
	again   func()
	account accounts.Account
	offered []step
}

// newAccountNotice calls again to repeat what failed. If that is nil, the resident logs in, refreshes or checks.
func newAccountNotice(app *client, again func()) *accountNotice {
	return &accountNotice{notice: newNotice(nil), app: app, again: again}
}

// withDiagnostics adds Copy diagnostics.
func (n *accountNotice) withDiagnostics() *accountNotice {
	n.notice = newNotice(func() { n.app.send(link.CopyDiagnostics, n.account.Name) })
	return n
}

// showProblem hides the notice if problem is nil. It leaves out the steps whose captions the page has already.
func (n *accountNotice) showProblem(a accounts.Account, problem *flows.Error, onThePage ...string) {
	problem = withoutFingerprint(problem)
	n.showError(problem, a.Provider.Fields)
	var steps []step
	if problem != nil {
		steps = cure{a, problem, n.again}.steps()
	}
	n.offer(a, slices.DeleteFunc(steps, func(s step) bool { return slices.Contains(onThePage, s.caption) }))
}

// showWarnings hides the notice if the account has none.
func (n *accountNotice) showWarnings(a accounts.Account) {
	var sentences []string
	var steps []step
	for _, warning := range a.Warnings {
		sentences = append(sentences, plain.Sentence(present.Labelled(warning, a.Provider.Fields)))
		if present.DoubtsUser(warning) {
			steps = append(steps, separateLogin())
		}
		for _, key := range present.Mentioned(warning, a.Provider.Fields) {
			steps = append(steps, cure{account: a, problem: &flows.Error{Cause: warning, Field: key}}.opening(key)...)
		}
	}
	if len(sentences) > 0 {
		n.show(strings.Join(sentences, "\n"), "", "", false)
	} else {
		kit.SetVisible(n.box, false)
	}
	n.offer(a, slices.CompactFunc(steps, sameCaption))
}

// offer keeps the buttons while their captions stay, so that a new state does not take the keyboard from one.
func (n *accountNotice) offer(a accounts.Account, steps []step) {
	unchanged := slices.EqualFunc(steps, n.offered, sameCaption)
	n.account, n.offered = a, steps
	if unchanged {
		return
	}
	buttons := make([]fyne.CanvasObject, len(steps))
	for i, s := range steps {
		buttons[i] = kit.NewButton(s.caption, s.icon, func() { n.offered[i].run(n.app, n.account) })
	}
	kit.Fill(n.steps, buttons...)
	kit.SetVisible(n.steps, len(steps) > 0)
}

func sameCaption(a, b step) bool { return a.caption == b.caption }
