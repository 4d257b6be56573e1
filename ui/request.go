package ui

import (
	"net/http"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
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

// credentialChoices and credentialTitles are in the same order.
var (
	credentialChoices = []accounts.CredentialChoice{accounts.OwnCredential, accounts.NoCredential, accounts.BrokenCredential}
	credentialTitles  = []string{"The account's own", "None", "A broken one"}
)

// The requestPane signs, copies and sends a tester's request. Every action signs anew.
type requestPane struct {
	app       *client
	account   accounts.Account
	spaces    map[string]*workspace // by account
	space     *workspace            // of the account that is showing
	set       headerSet
	exactBody string // see [draft]
	hasBody   bool

	box                *container.Scroll
	method, credential *kit.Choice
	url, headers, body *kit.Entry
	send, recent       *kit.Button
	copy, copyAs       *kit.Button
	bodyNote, notes    *kit.Text
	problem            *accountNotice
	explanation        *explanationView
	results            *fyne.Container
	table              *answerTable
	reply              *replyView
}

func newRequestPane(w *window) *requestPane {
	methods := []string{
		http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodHead, http.MethodOptions,
	}
	p := &requestPane{
		app: w.app, spaces: map[string]*workspace{},
		method:      kit.NewChoice(methods, http.MethodGet, nil),
		credential:  kit.NewChoice(credentialTitles, credentialTitles[0], nil),
		url:         kit.NewEntry("A URL, a /path, or a curl command"),
		headers:     kit.NewCodeEntry("Name: value", fewestRows),
		body:        kit.NewCodeEntry("JSON, XML, text, or a form with one name=value a line", fewestRows),
		bodyNote:    kit.NewText("", kit.Small, kit.Muted, kit.Wrapped),
		notes:       kit.NewText("", kit.Small, kit.Muted, kit.Wrapped),
		explanation: newExplanationView(w.app),
	}
	p.problem = newAccountNotice(p.app, p.onSendAgain).withDiagnostics()
	p.table = newAnswerTable(p.onChoose)
	p.reply = newReplyView(w, p.roomForReply)
	p.results = kit.Column(kit.Gap, p.table.box, p.problem.box, p.reply.box)
	p.url.OnPaste = p.takeCommand
	p.url.OnSubmitted = func(string) { p.onSend() }
	p.headers.OnChanged = func(string) { p.fitBoxes() }
	p.body.OnChanged = p.onBody
	p.send = kit.NewButton("Send", nil, p.onSend).Primary()
	p.recent = kit.NewButton("Recent", theme.MenuDropDownIcon(), p.onRecent).TrailingIcon()
	p.copyAs = kit.NewButton("Copy as", theme.MenuDropDownIcon(), p.onCopyAs).TrailingIcon()
	p.copy = kit.NewButton("", nil, p.onCopyHeaders)

	const leftWidth, choiceWidth = 108, 180
	named := func(name string, field fyne.CanvasObject) fyne.CanvasObject {
		return kit.Between(kit.Fixed(leftWidth, kit.AtTop(kit.Inset(kit.Gap, kit.Gap, kit.Label(name, kit.Muted)))), field, nil)
	}
	p.box = kit.Scrolling(kit.Column(kit.Gap,
		kit.Between(kit.Fixed(leftWidth, p.method), p.url, p.recent),
		named("Headers", p.headers),
		named("Body", kit.Column(kit.Tight, p.body, p.bodyNote.Box)),
		named("Credential", kit.Row(kit.Fixed(choiceWidth, p.credential), kit.NewButton("Explain", nil, p.onExplain))),
		kit.Row(p.send, kit.NewButton("Send as…", nil, p.onSendAs), layout.NewSpacer(), p.copy, p.copyAs),
		p.notes.Box, p.explanation.box, p.results,
	))
	return p
}

func (p *requestPane) view() fyne.CanvasObject { return p.box }

func (p *requestPane) show(a accounts.Account) {
	isOther := a.Name != p.account.Name
	if isOther && p.space != nil {
		p.space.draft = p.draft()
	}
	p.account = a
	p.copy.Set(either(a.Traits.InQuery, "Copy URL", "Copy headers"), nil)
	if !isOther {
		return
	}
	if p.spaces[a.Name] == nil {
		p.spaces[a.Name] = p.newWorkspace(a)
	}
	p.space = p.spaces[a.Name]
	p.fill(p.space.draft)
	p.showAnswers()
}

// newWorkspace starts with the account's usual request. If that is a saved one, it has to be fetched first.
func (p *requestPane) newWorkspace(a accounts.Account) *workspace {
	if len(a.Requests) == 0 {
		return &workspace{draft: draftOf(a.UsualRequest(), a.Settings)}
	}
	empty := draftOf(flows.Request{}, nil)
	space := &workspace{draft: empty}
	ask(p.app, link.Requests, a.Name, func(saved []flows.Request, _ error) { // without them the fields stay empty
		switch {
		case len(saved) == 0:
		case space == p.space && p.draft() == empty:
			p.fill(draftOf(saved[0], a.Settings))
		case space.draft == empty:
			space.draft = draftOf(saved[0], a.Settings)
		}
	})
	return space
}

func (p *requestPane) draft() draft {
	return draft{
		method: p.method.Selected, url: p.url.Text, headers: p.headers.Text, body: p.body.Text,
		credential: credentialChoices[p.credential.SelectedIndex()], exactBody: p.exactBody,
	}
}

func (p *requestPane) fill(d draft) {
	p.exactBody = d.exactBody
	p.url.SetText(d.url)
	p.headers.SetText(d.headers)
	p.body.SetText(d.body)
	if !slices.Contains(p.method.Options, d.method) {
		p.method.Options = append(p.method.Options, d.method)
	}
	p.method.SetSelected(d.method) // after the body, which may change it
	p.credential.SetSelectedIndex(slices.Index(credentialChoices, d.credential))
	p.notes.Set("")
	p.explanation.box.Hide()
	p.fitBoxes()
}

// takeRequest fills the fields from a whole request, and leaves the choice of credential alone.
func (p *requestPane) takeRequest(req flows.Request) {
	d := draftOf(req, p.account.Settings)
	d.credential = p.draft().credential
	p.fill(d)
}

// onBody makes a GET a POST when it gets a body, as curl does. The user may choose GET again.
func (p *requestPane) onBody(body string) {
	if !p.hasBody && body != "" && p.method.Selected == http.MethodGet {
		p.method.SetSelected(http.MethodPost)
	}
	p.hasBody = body != ""
	p.fitBoxes()
}

const fewestRows, mostRows = 2, 12

func (p *requestPane) fitBoxes() {
	const usualRowLength = 60
	for _, box := range []*kit.Entry{p.headers, p.body} {
		rows := 0
		for line := range strings.SplitSeq(box.Text, "\n") {
			rows += 1 + len(line)/usualRowLength
		}
		box.SetMinRowsVisible(min(max(rows, fewestRows), mostRows))
	}
	p.bodyNote.Set(p.draft().bodyNote(p.account.Settings))
	kit.Arrange(p.box)
}

// takeCommand fills the pane from text if that is a curl command.
func (p *requestPane) takeCommand(text string) bool {
	if !paste.IsCommand(text) {
		return false
	}
	req, err := paste.Parse(text)
	p.showProblem(err)
	if err == nil {
		p.takeRequest(req)
		p.app.window.toast.say("Filled in from the curl command.")
	}
	return true
}

func (p *requestPane) onRecent() {
	space := p.space
	ask(p.app, link.Requests, p.account.Name, func(saved []flows.Request, err error) {
		if space != p.space || !kit.InSight(p.app.window.stage, p.recent) {
			return
		}
		if err != nil {
			p.showProblem(err)
		}
		p.offerRecent(saved)
	})
}

func (p *requestPane) offerRecent(saved []flows.Request) {
	const longest = 70
	items := []*fyne.MenuItem{fyne.NewMenuItem("Paste a curl command", func() {
		if !p.takeCommand(p.app.fyne.Clipboard().Content()) {
			p.app.window.toast.say("There is no curl command on the clipboard.")
		}
	})}
	if len(saved) > 0 {
		items = append(items, fyne.NewMenuItemSeparator())
	}
	for _, req := range saved {
		caption := plain.Clip(plain.Line(req.Method+" "+req.URL), longest)
		items = append(items, fyne.NewMenuItem(caption, func() { p.takeRequest(req) }))
	}
	p.recent.DropDown(items...)
}

// showProblem is for a failure of the account that is showing. It hides the notice if err is nil.
func (p *requestPane) showProblem(err error) {
	p.problem.showProblem(p.account, flows.AsError(err))
	if err != nil {
		kit.BringIntoView(p.box, p.problem.box)
	}
}

func (p *requestPane) showNotes(call accounts.Call) {
	var notes []string
	if call.Explanation.Text != "" && call.Reply.Status == 0 { // a reply names its request itself
		notes = append(notes, "Signed for "+call.Request.Method+" "+call.Request.URL, call.Explanation.Note)
	}
	if oddity := textfile.Oddity([]byte(call.Request.Body)); oddity != "" {
		notes = append(notes, "The body "+oddity+" and is used as it is.")
	}
	notes = append(notes, plain.Sentence(present.Labelled(call.Warning, p.account.Provider.Fields)))
	p.notes.Set(strings.TrimSpace(strings.Join(notes, "\n")))
}

// showAnswers draws what the workspace holds.
func (p *requestPane) showAnswers() {
	isSending := p.space.abandon != nil
	p.send.Set(either(isSending, "Cancel", "Send"), nil)
	p.send.OnTapped = either(isSending, p.onCancel, p.onSend)
	p.table.show(p.space.answers, p.space.chosen)
	a := p.space.answer()
	p.reply.show(a)
	if a == nil {
		p.showProblem(nil)
	} else {
		p.problem.showProblem(a.account, a.problem())
		p.showNotes(a.call)
	}
	if a != nil && a.call.Reply.Status != 0 {
		p.followExplanation(a.call)
	}
	kit.LayOut(p.box)
}

// scrollToAnswers goes only as far as the start of a single reply, so that the URL stays in sight for the next try.
func (p *requestPane) scrollToAnswers() {
	if kit.InSight(p.box, p.reply.phrase) && !p.table.box.Visible() {
		kit.BringIntoView(p.box, p.reply.finder)
	} else {
		kit.BringIntoView(p.box, p.results)
	}
}

// followExplanation keeps an explanation that is open on the latest signature.
func (p *requestPane) followExplanation(call accounts.Call) {
	if p.explanation.box.Visible() {
		p.explanation.show(call)
	}
}

func (p *requestPane) onChoose(row int) {
	p.space.chosen = row
	p.showAnswers()
}

// roomForReply leaves the table of Send as… in sight above the reply, unless it is a long one.
func (p *requestPane) roomForReply() float32 {
	room := p.box.Size().Height
	if table := p.table.box.Size().Height; p.table.box.Visible() && table < room/2 {
		room -= table + kit.Gap
	}
	return room
}

func (p *requestPane) goToURL() { p.app.window.typeAnew(p.url) }

// onFind puts the keyboard in the reply's search field, if there is a reply to search.
func (p *requestPane) onFind() {
	if kit.InSight(p.box, p.reply.phrase) {
		p.app.window.typeAnew(p.reply.phrase)
		kit.BringIntoView(p.box, p.reply.box)
	}
}
