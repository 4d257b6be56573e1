package ui

import (
	"context"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A workspace is what the Request tab keeps for one account while the window is open. A request
// goes on while another account is showing.
type workspace struct {
	draft    draft // as it was when the account last stopped showing
	mayWrite bool  // the user has agreed to change things in production

	sent    draft     // that the answers are for
	answers []*answer // one, or one for each sender of Send as…
	chosen  int
	abandon context.CancelFunc // ends the requests that are under way; nil if there are none
}

// answer is the one that is shown, or nil.
func (s *workspace) answer() *answer {
	if len(s.answers) == 0 {
		return nil
	}
	return s.answers[s.chosen]
}

// cancel ends what is under way. The requests go out one after another, so only the first may have been sent.
func (s *workspace) cancel() {
	if s.abandon == nil {
		return
	}
	s.abandon()
	s.abandon = nil
	isFirst := true
	for i, a := range s.answers {
		if !a.isDone {
			s.answers[i] = a.cancelled(isFirst)
			isFirst = false
		}
	}
}

// typedRequest shows what is wrong with the request, if anything.
func (p *requestPane) typedRequest() (req flows.Request, ok bool) {
	p.takeCommand(p.url.Text) // one that got there by another way than Ctrl+V
	req, err := p.draft().request(p.account.Settings)
	p.showProblem(err)
	return req, err == nil
}

// isUnderWay keeps a second Enter from sending the same request twice.
func (p *requestPane) isUnderWay() bool {
	if p.space.abandon == nil || p.space.sent != p.draft() {
		return false
	}
	p.app.window.toast.say("This request is still under way. Wait for it, or cancel it.")
	return true
}

func (p *requestPane) onSend() {
	req, ok := p.typedRequest()
	if !ok || p.isUnderWay() {
		return
	}
	space, d := p.space, p.draft()
	only := []*answer{{account: p.account, asked: link.Probe{Request: req, Credential: d.credential}}}
	if d.onlyReads() || space.mayWrite || !present.IsProduction(p.account) {
		p.start(space, d, only)
		return
	}
	p.app.window.ask(question{
		title: "Send " + req.Method + " to production?", yes: "Send", dangerous: true,
		text: "“" + plain.Clip(p.account.Label, kit.LongestLine) + "” is a production account, so this may change real data. " +
			"You are not asked again for this account until the window is closed.",
		extra: requestLabel(req),
		onYes: func() {
			space.mayWrite = true
			p.start(space, d, only)
		},
	})
}

// onSendAgain repeats what the problem that is shown is about.
func (p *requestPane) onSendAgain() {
	if a := p.space.answer(); a != nil && a.asked.IsOneOfSeveral {
		p.onSendAs()
	} else {
		p.onSend()
	}
}

func (p *requestPane) onCancel() {
	p.space.cancel()
	p.showAnswers()
}

// start sends the requests one after another, in the place of any that are under way.
func (p *requestPane) start(space *workspace, d draft, answers []*answer) {
	if space.abandon != nil {
		p.app.window.toast.say("Cancelled the request before this one. It may have arrived.")
		space.cancel()
	}
	ctx, abandon := context.WithCancel(p.app.ctx)
	space.sent, space.answers, space.chosen, space.abandon = d, answers, 0, abandon
	p.fetch(ctx, space, 0)
	if space == p.space {
		p.showAnswers()
		p.scrollToAnswers()
	}
}

func (p *requestPane) fetch(ctx context.Context, space *workspace, i int) {
	waiting := space.answers[i]
	background(p.app, func(context.Context) (*answer, error) {
		return waiting.fetch(ctx, p.app.conn), nil
	}, func(done *answer, _ error) {
		if ctx.Err() != nil { // another request may be under way by now
			return
		}
		space.answers[i] = done
		if i+1 < len(space.answers) {
			p.fetch(ctx, space, i+1)
		} else {
			space.cancel()
		}
		if space == p.space {
			p.showAnswers()
			p.scrollToAnswers()
		}
	})
}

// sign calls use with a new signature, if one could be made and the account is still showing.
func (p *requestPane) sign(use func(accounts.Signed)) {
	req, ok := p.typedRequest()
	if !ok {
		return
	}
	space := p.space
	asked := link.For[link.Probe]{Account: p.account.Name, Value: link.Probe{Request: req, Credential: p.draft().credential}}
	ask(p.app, link.Sign, asked, func(call accounts.Call, err error) {
		if space != p.space {
			return
		}
		p.showProblem(err)
		p.showNotes(call)
		if err == nil {
			p.followExplanation(call)
			use(call.Signed)
		}
	})
}

// onExplain explains the signature that was sent, unless the request has been changed since.
func (p *requestPane) onExplain() {
	explain := func(call accounts.Call) {
		p.explanation.show(call)
		kit.BringIntoView(p.box, p.explanation.box)
	}
	if a := p.space.answer(); a != nil && a.call.Reply.Status != 0 && p.space.sent == p.draft() {
		explain(a.call)
		return
	}
	p.sign(func(signed accounts.Signed) { explain(accounts.Call{Signed: signed}) })
}
