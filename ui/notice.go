package ui

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A notice says what went wrong and what to do next, with the technical detail one click away.
type notice struct {
	box            *fyne.Container
	wash           *kit.Surface
	icon           *kit.Symbol
	what, next     *kit.Text
	detail         *kit.Text
	toggle         *kit.Button
	steps, buttons *fyne.Container
	details        string
	hasDiagnostics bool
}

// newNotice offers Copy diagnostics if it is given a function for that.
func newNotice(copyDiagnostics func()) *notice {
	n := &notice{
		wash: kit.NewSurface(kit.ColorErrorWash, kit.CardRadius), icon: kit.NewSymbol(nil), hasDiagnostics: copyDiagnostics != nil,
		what: kit.NewText("", kit.Wrapped), next: kit.NewText("", kit.Wrapped, kit.Bold), detail: kit.NewText("", kit.Code),
	}
	n.toggle = kit.NewButton("", nil, func() { n.unfold(!n.detail.Box.Visible()) }).Quiet()
	diagnostics := kit.NewButton("Copy diagnostics", theme.ContentCopyIcon(), copyDiagnostics).Quiet()
	diagnostics.Hidden = !n.hasDiagnostics
	n.steps = kit.Flow()
	n.steps.Hide()
	n.buttons = kit.Row(diagnostics, n.toggle)
	content := kit.Column(kit.Gap, n.what.Box, n.next.Box, n.steps, n.buttons, n.detail.Box)
	n.box = kit.Tinted(n.wash, kit.Between(kit.AtTop(n.icon), content, nil))
	n.box.Hide()
	return n
}

// showError hides the notice if problem is nil. A setting is called by its label among fields.
func (n *notice) showError(problem *flows.Error, fields []flows.Field) {
	if problem == nil {
		kit.SetVisible(n.box, false)
		return
	}
	// The provider's words are part of the message, unless they are too long to be a message.
	const longestSaying = 200
	brief, details := present.Relabelled(problem, fields), strings.TrimSpace(problem.Detail)
	if len(brief.Said) > longestSaying {
		brief.Said, details = "", strings.TrimSpace(problem.Said+"\n\n"+details)
	}
	mayStillWork := problem.Refused == flows.RefusedRequest
	grave := (problem.Kind == flows.Failed || problem.Kind == flows.Invalid) && !mayStillWork
	n.show(plain.Sentence(brief.What()), plain.Sentence(brief.Next), details, grave)
}

func (n *notice) show(what, next, details string, grave bool) {
	if grave {
		n.wash.Tint(kit.ColorErrorWash)
		n.icon.Set(theme.NewErrorThemedResource(theme.ErrorIcon()))
	} else {
		n.wash.Tint(kit.ColorWarningWash)
		n.icon.Set(theme.NewWarningThemedResource(theme.WarningIcon()))
	}
	n.what.Set(what)
	n.next.Set(next)
	if details != n.details || n.toggle.Text == "" {
		n.details = details
		n.unfold(false)
	}
	kit.SetVisible(n.toggle, details != "")
	kit.SetVisible(n.buttons, details != "" || n.hasDiagnostics)
	kit.SetVisible(n.box, true)
}

func (n *notice) unfold(open bool) {
	if open {
		n.toggle.Set("Hide details", theme.MenuDropDownIcon())
		n.detail.Set(n.details)
	} else {
		n.toggle.Set("Details", theme.MenuExpandIcon())
		n.detail.Set("")
	}
}
