package ui

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/link"
)

// An answer is one request on its way, or what came of it. It does not change: when the reply
// comes, another answer takes its place.
type answer struct {
	account accounts.Account
	names   []string // of the account among those of Send as…; see [present.MarkedNames]
	asked   link.Probe

	isDone bool
	call   accounts.Call
	body   replyBody
	err    error
}

// fetch sends the request and prepares the reply for showing. It must not run on the UI thread.
func (a answer) fetch(ctx context.Context, resident *link.Conn) *answer {
	a.call, a.err = link.Call.Ask(ctx, resident, link.For[link.Probe]{Account: a.account.Name, Value: a.asked})
	a.body = readBody(a.call.Reply)
	a.isDone = true
	return &a
}

// cancelled is the answer to a request that was given up.
func (a answer) cancelled(wasSent bool) *answer {
	problem := flows.Passing.New(a.requestLine()+" was cancelled before it was sent", "")
	if wasSent {
		problem.Cause = a.requestLine() + " was cancelled, but it may have arrived"
	}
	a.isDone = true
	a.err = problem.Wrapping(context.Canceled)
	return &a
}

// problem is nil if the reply speaks for itself.
func (a *answer) problem() *flows.Error {
	if errors.Is(a.err, accounts.ErrRefused) {
		return nil
	}
	return flows.AsError(a.err)
}

// senders says whose credential the request has, in ever shorter forms.
func (a *answer) senders() []string {
	switch a.asked.Credential {
	case accounts.NoCredential:
		return []string{"No credential"}
	case accounts.BrokenCredential:
		return []string{"A broken credential"}
	default:
		return a.names
	}
}

func (a *answer) requestLine() string {
	req := either(a.call.Request.URL != "", a.call.Request, a.asked.Request)
	return req.Method + " " + req.URL
}

// titles name the request, and the sender unless that goes without saying.
func (a *answer) titles() []string {
	if len(a.senders()) == 0 {
		return []string{a.requestLine()}
	}
	var titles []string
	for _, sender := range a.senders() {
		titles = append(titles, sender+" · "+a.requestLine())
	}
	return titles
}

func (a *answer) status() string {
	switch {
	case !a.isDone:
		return "Waiting…"
	case a.call.Reply.Status != 0:
		return a.call.Reply.StatusLine()
	case errors.Is(a.err, context.Canceled):
		return "Cancelled"
	case flows.KindOf(a.err) == flows.LoginNeeded:
		return "Login needed"
	}
	return "No reply"
}

func (a *answer) icon() fyne.Resource {
	switch status := a.call.Reply.Status; {
	case !a.isDone:
		return theme.HistoryIcon()
	case status == 0 || a.err != nil:
		return theme.NewErrorThemedResource(theme.ErrorIcon())
	}
	return theme.NewSuccessThemedResource(theme.ConfirmIcon())
}

func (a *answer) took() string {
	return either(a.call.Reply.Status != 0, fmt.Sprintf("%d ms", a.call.Reply.Took.Milliseconds()), "")
}

func (a *answer) size() string {
	return either(a.call.Reply.Status != 0, byteCount(len(a.call.Reply.Body)), "")
}

// note says why the request was sent again, and what a body is that cannot be shown.
func (a *answer) note() string {
	var sentences []string
	for _, why := range a.call.Repeats {
		sentences = append(sentences, plain.Sentence(why))
	}
	if len(sentences) > 0 {
		sentences = append(sentences, fmt.Sprintf("This is the reply to try %d.", len(a.call.Repeats)+1))
	}
	if len(a.call.Reply.Body) > 0 && !a.body.isText {
		sentences = append(sentences, "The body is "+a.size()+" of "+a.body.mediaType+". It is not text, so save it to open it.")
	}
	return strings.Join(sentences, " ")
}

func byteCount(n int) string {
	switch {
	case n >= 1e6:
		return fmt.Sprintf("%.1f MB", float64(n)/1e6)
	case n >= 1e3:
		return fmt.Sprintf("%.1f kB", float64(n)/1e3)
	}
	return fmt.Sprintf("%d B", n)
}
