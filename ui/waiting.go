package ui

import (
	"net/url"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A provider does not send the browser to an address that it does not know, so only the user sees that error.
const unregisteredAdvice = "If the browser shows an error about the redirect URI, register this one with the provider " +
	"and choose Open again. Or change it to one that is registered."

// waiting is the part of the overview that is shown while a login is under way.
type waiting struct {
	app     *client
	window  *window
	account accounts.Account
	prompt  flows.Prompt

	box                *fyne.Container
	progress           *kit.Meter
	step, hint, refuse *kit.Text
	code               *kit.Text
	again, link        *kit.Button
	separate           *kit.Button
	buttons, aside     *fyne.Container
	cancelCode         *kit.Button
	codeRow, pasting   *fyne.Container
	pasted             *kit.Entry
	redirect           *kit.Text
	registering        *fyne.Container
}

func newWaiting(w *window) *waiting {
	a := w.app
	v := &waiting{
		app: a, window: w, progress: kit.NewMeter(), pasted: kit.NewEntry(""),
		step: kit.NewText("", kit.Wrapped), hint: kit.NewText("", kit.Small, kit.Muted, kit.Wrapped), refuse: kit.NewText("", kit.Danger, kit.Wrapped),
		code: kit.NewText("", kit.Huge, kit.Bold, kit.Selectable),
	}
	v.again = kit.NewButton("Open again", theme.ComputerIcon(), func() { a.send(link.OpenLoginPage, v.account.Name) }).Primary()
	v.link = kit.NewButton("Copy login link", nil, func() { a.copyPlain(v.prompt.URL, "Copied the login link.") })
	v.separate = kit.NewButton("Use a separate window", nil, func() { a.loginSeparately(v.account) })
	v.codeRow = kit.Row(kit.Middle(v.code.Box), kit.NewButton("Copy code", nil, func() { a.copyPlain(v.prompt.UserCode, "Copied the code.") }))
	v.pasted.OnSubmitted = func(string) { v.onContinue() }
	onCancel := func() { a.send(link.CancelLogin, v.account.Name) }
	v.cancelCode = kit.NewButton("Cancel", nil, onCancel)
	v.aside = kit.Column(kit.Gap, widget.NewSeparator(), v.hint.Box)
	entering := kit.Between(nil, v.pasted, kit.Row(kit.NewButton("Continue", nil, v.onContinue), v.cancelCode))
	v.pasting = kit.Column(kit.Gap, v.aside, entering, v.refuse.Box)
	v.redirect = kit.NewText("", kit.Code)
	v.registering = kit.Column(kit.Gap, widget.NewSeparator(), kit.Label(unregisteredAdvice, kit.Small, kit.Muted, kit.Wrapped), v.redirect.Box,
		kit.Flow(
			kit.NewButton("Copy redirect URI", theme.ContentCopyIcon(), func() { a.copyPlain(redirectOf(v.account), "Copied the redirect URI.") }),
			kit.NewButton("Edit “Redirect URI”", theme.DocumentCreateIcon(), v.onEditRedirect),
		))
	v.buttons = kit.Flow(v.again, v.link, v.separate, kit.NewButton("Cancel", nil, onCancel))
	v.box = kit.Column(kit.Gap+kit.Tight, v.progress.Box, v.step.Box, v.codeRow, v.buttons, v.pasting, v.registering)
	v.box.Hide()
	return v
}

func (v *waiting) show(a accounts.Account) {
	var prompt flows.Prompt
	if a.Prompt != nil {
		prompt = *a.Prompt
	}
	isNew := prompt != v.prompt || a.Name != v.account.Name
	if isNew {
		v.pasted.SetText("")
		v.refuse.Set("")
	}
	v.account, v.prompt = a, prompt
	kit.SetVisible(v.box, a.Status == accounts.SigningIn)
	if !v.box.Visible() {
		return
	}
	step, told := "Contacting the provider…", present.Instructions{}
	if a.Prompt != nil {
		told = present.InstructionsFor(prompt)
		step = either(prompt.Separate, "Waiting for you in the separate window. ", "Waiting for you in the browser. ") + told.InBrowser
	}
	asksCode := prompt.Return == flows.ByCode
	if asksCode { // there is no page, so the field is all there is to do
		step = told.Here
	}
	kit.SetVisible(v.buttons, !asksCode)
	kit.SetVisible(v.aside, !asksCode)
	kit.SetVisible(v.cancelCode, asksCode)
	v.step.Set(present.Labelled(step, a.Provider.Fields))
	v.hint.Set(told.Here)
	if v.pasted.PlaceHolder != told.Field {
		v.pasted.SetPlaceHolder(told.Field)
	}
	v.code.Set(prompt.UserCode)
	kit.SetVisible(v.codeRow, prompt.UserCode != "")
	kit.SetVisible(v.again, a.Prompt != nil)
	kit.SetVisible(v.link, a.Prompt != nil && !prompt.Separate)
	kit.SetVisible(v.separate, a.Prompt != nil && !prompt.Separate)
	kit.SetVisible(v.pasting, told.Here != "")
	if asksCode && isNew {
		v.window.focusOn(v.pasted)
	}
	v.redirect.Set(redirectOf(a))
	kit.SetVisible(v.registering, v.redirect.Box.Visible())

	// The bar shows the step that the login is at. One that moved would redraw the window for minutes.
	v.progress.Set(either[float32](a.Prompt == nil, 1.0/3, 2.0/3), theme.ColorNamePrimary)
}

// redirectOf is where the waiting login has told the provider to send the browser, or "" if nowhere.
func redirectOf(a accounts.Account) string {
	if a.Prompt == nil || a.Prompt.Return != flows.ByRedirect && a.Prompt.Return != flows.ByAddress {
		return ""
	}
	if page, err := url.Parse(a.Prompt.URL); err == nil && page.Query().Has("redirect_uri") { // it has the port that 0 stands for
		return page.Query().Get("redirect_uri")
	}
	return a.Provider.Effective(a.Settings)["redirect_uri"]
}

func (v *waiting) onEditRedirect() {
	v.app.send(link.CancelLogin, v.account.Name)
	advice := flows.LoginNeeded.New("the provider may not know "+redirectOf(v.account),
		"enter a redirect URI exactly as it is registered there; localhost and 127.0.0.1 are not the same")
	v.app.editFor(v.account, advice, "redirect_uri")
}

func (v *waiting) onContinue() {
	if strings.TrimSpace(v.pasted.Text) == "" {
		return
	}
	v.app.do(change(v.app, link.Paste, link.For[string]{Account: v.account.Name, Value: v.pasted.Text}), func(err error) {
		if err != nil {
			v.refuse.Set(present.Sentences(err, v.account.Provider.Fields...))
		}
	})
}
