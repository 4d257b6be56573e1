package ui

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/textfile"
	"github.com/tokentray/tokentray/internal/core/paste"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// The requestPane signs, copies and sends a tester's request. Every action signs anew.
type requestPane struct {
	app     *client
	account accounts.Account
	drafts  map[string]draft // of the accounts that are not showing
	set     headerSet
	abandon context.CancelFunc // ends the request that is under way, if there is one

	box                fyne.CanvasObject
	method, bodyType   *kit.Choice
	url, headers, body *kit.Entry
	send, recent       *kit.Button
	copy, copyAs       *kit.Button
	signedFor          *kit.Text
	problem            *accountNotice
	reply              *replyView
	explanation        *explanationView
}

func newRequestPane(w *window) *requestPane {
	p := &requestPane{
		app: w.app, drafts: map[string]draft{},
		method: kit.NewChoice([]string{
			http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodHead, http.MethodOptions,
		}, http.MethodGet, nil),
		bodyType: kit.NewChoice([]string{formBody, jsonBody, rawBody}, formBody, nil),
		url:      kit.NewEntry("A URL, a /path, or a curl command"),
		headers:  kit.NewCodeEntry("Name: value", 2), body: kit.NewCodeEntry("Body", 3),
		signedFor: kit.NewText("", kit.Small, kit.Muted, kit.Wrapped), reply: newReplyView(w.app), explanation: newExplanationView(w.app),
	}
	p.problem = newAccountNotice(p.app, p.onSend).withDiagnostics()
	p.url.OnPaste, p.url.OnSubmitted = p.takeCommand, func(string) { p.onSend() }
	p.send = kit.NewButton("Send", nil, p.onSend).Primary()
	p.recent = kit.NewButton("Recent", theme.MenuDropDownIcon(), p.onRecent).TrailingIcon()
	p.copyAs = kit.NewButton("Copy as", theme.MenuDropDownIcon(), p.onCopyAs).TrailingIcon()
	p.copy = kit.NewButton("", nil, p.onCopyHeaders)
	const leftWidth = 108
	p.box = kit.Scrolling(kit.Column(kit.Gap+kit.Tight,
		kit.Between(kit.Fixed(leftWidth, p.method), p.url, p.recent),
		kit.Between(kit.Fixed(leftWidth, kit.AtTop(kit.Inset(kit.Gap, kit.Gap, kit.Label("Headers", kit.Muted)))), p.headers, nil),
		kit.Between(kit.Fixed(leftWidth, kit.AtTop(p.bodyType)), p.body, nil),
		kit.Row(p.send, kit.NewButton("Explain", nil, p.onExplain), layout.NewSpacer(), p.copy, p.copyAs),
		p.signedFor.Box, p.problem.box, p.reply.box, p.explanation.box,
	))
	return p
}

func (p *requestPane) view() fyne.CanvasObject { return p.box }

func (p *requestPane) show(a accounts.Account) {
	if a.Name != p.account.Name {
		if p.account.Name != "" {
			p.drafts[p.account.Name] = p.draft()
		}
		d, typed := p.drafts[a.Name]
		if !typed {
			d = draftOf(a.UsualRequest())
		}
		p.stopSending()
		p.fill(d)
	}
	p.account = a
	p.copy.Set(either(a.Traits.InQuery, "Copy URL", "Copy headers"), nil)
}

func (p *requestPane) draft() draft {
	return draft{p.method.Selected, p.url.Text, p.headers.Text, p.bodyType.Selected, p.body.Text}
}

func (p *requestPane) fill(d draft) {
	if !slices.Contains(p.method.Options, d.method) {
		p.method.Options = append(p.method.Options, d.method)
	}
	p.method.SetSelected(d.method)
	p.url.SetText(d.url)
	p.headers.SetText(d.headers)
	p.bodyType.SetSelected(d.bodyType)
	p.body.SetText(d.body)
	p.signedFor.Set("")
	p.problem.showProblem(p.account, nil)
	p.reply.box.Hide()
	p.explanation.box.Hide()
}

// takeCommand fills the pane from text if that is a curl command.
func (p *requestPane) takeCommand(text string) bool {
	if !paste.IsCommand(text) {
		return false
	}
	req, err := paste.Parse(text)
	p.problem.showProblem(p.account, flows.AsError(err))
	if err == nil {
		p.fill(draftOf(req))
		p.app.window.toast.say("Filled in from the curl command.")
	}
	return true
}

func (p *requestPane) onRecent() {
	const longest = 70
	items := []*fyne.MenuItem{fyne.NewMenuItem("Paste a curl command", func() {
		if !p.takeCommand(p.app.fyne.Clipboard().Content()) {
			p.app.window.toast.say("There is no curl command on the clipboard.")
		}
	})}
	if len(p.account.Requests) > 0 {
		items = append(items, fyne.NewMenuItemSeparator())
	}
	for _, req := range p.account.Requests {
		items = append(items, fyne.NewMenuItem(plain.Clip(plain.Line(req.Method+" "+req.URL), longest), func() { p.fill(draftOf(req)) }))
	}
	p.recent.DropDown(items...)
}

// perform has the request signed or sent as it is typed.
// If the user has moved to another account by then, done gets no result.
func (p *requestPane) perform(ctx context.Context, work link.Request[link.For[flows.Request], accounts.Call], done func(accounts.Call)) {
	p.takeCommand(p.url.Text) // one that got there by another way than Ctrl+V
	name := p.account.Name
	finish := func(call accounts.Call, err error) {
		if name != p.account.Name || errors.Is(err, context.Canceled) {
			done(accounts.Call{})
			return
		}
		p.showOutcome(call, err)
		done(call)
	}
	req, err := p.draft().request()
	if err != nil {
		finish(accounts.Call{}, err)
		return
	}
	background(p.app, func(context.Context) (accounts.Call, error) {
		return work.Ask(ctx, p.app.conn, link.For[flows.Request]{Account: name, Value: req})
	}, finish)
}

func (p *requestPane) showOutcome(call accounts.Call, err error) {
	problem := flows.AsError(err)
	if errors.Is(err, accounts.ErrRefused) { // the reply speaks for itself
		problem = nil
	}
	p.problem.showProblem(p.account, problem)
	if problem != nil {
		kit.BringIntoView(p.box, p.problem.box)
	}
	var notes []string
	if call.Explanation.Text != "" {
		notes = append(notes, "Signed for "+call.Request.Method+" "+call.Request.URL, call.Explanation.Note)
	}
	if oddity := textfile.Oddity([]byte(call.Request.Body)); oddity != "" {
		notes = append(notes, "The body "+oddity+" and is used as it is.")
	}
	p.signedFor.Set(strings.TrimSpace(strings.Join(append(notes, plain.Sentence(call.Warning)), "\n")))
	if present.IsSigned(call.Signed) && p.explanation.box.Visible() {
		p.explanation.show(call.Explanation)
	}
}

// sign calls use with a new signature, if one could be made.
func (p *requestPane) sign(use func(accounts.Signed)) {
	p.perform(p.app.ctx, link.Sign, func(call accounts.Call) {
		if present.IsSigned(call.Signed) {
			use(call.Signed)
		}
	})
}

// onSend does nothing while a request is under way, so that a second Enter does not send it twice.
func (p *requestPane) onSend() {
	if p.abandon != nil {
		return
	}
	ctx, cancel := context.WithCancel(p.app.ctx)
	p.setSending(cancel)
	p.perform(ctx, link.Call, func(call accounts.Call) {
		if ctx.Err() != nil { // abandoned; another may be under way by now
			return
		}
		p.stopSending()
		p.reply.show(call.Reply)
		if call.Reply.Status != 0 {
			kit.BringIntoView(p.box, p.reply.status.Box)
		}
	})
}

func (p *requestPane) setSending(abandon context.CancelFunc) {
	p.abandon = abandon
	p.send.Set(either(abandon == nil, "Send", "Cancel"), nil)
	p.send.OnTapped = either(abandon == nil, p.onSend, p.stopSending)
}

func (p *requestPane) stopSending() {
	if p.abandon != nil {
		p.abandon()
		p.setSending(nil)
	}
}

func (p *requestPane) onExplain() {
	p.sign(func(signed accounts.Signed) {
		p.explanation.show(signed.Explanation)
		kit.BringIntoView(p.box, p.explanation.box)
	})
}
