package login

import (
	"context"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/loopback"
	"github.com/tokentray/tokentray/internal/core/browser"
)

// A trip takes the person of one login to the provider's page, and brings back the answer.
type trip interface {
	flows.Person
	// Open shows the page of a prompt that the trip has given, for the first time or again.
	Open(flows.Prompt) error
	// Paste takes the address that the browser landed on, or a verifier. After an error the trip still waits.
	Paste(text string) error
	// Finish frees what the trip holds. It is called once, with the outcome of the login.
	Finish(outcome error)
}

// A Browser says where one login opens. The zero value leaves that to the account's settings.
type Browser int

// The browsers.
const (
	SeparateWindow Browser = iota + 1
	UsualBrowser
)

// newTrip returns the trip for a login that ctx and l.cancel belong to.
func (ls *Logins) newTrip(ctx context.Context, l *login, options Options) trip {
	show := func(prompt flows.Prompt) { ls.prompt(l, prompt, options) }
	command := l.of.Settings["browser"]
	isSeparate := options.Browser == SeparateWindow
	if browser.IsSeparate(command) {
		command = ""
		isSeparate = options.Browser != UsualBrowser
	}
	if isSeparate && ls.browser != nil && !options.NoBrowser {
		return newSeparateTrip(ctx, &ls.hub, show, l.cancel)
	}
	return usualTrip{ls.hub.NewTrip(show), ls.browser, command}
}

// A usualTrip goes through the user's own browser.
type usualTrip struct {
	*loopback.Trip
	browser func(page, command string) error
	command string
}

func (t usualTrip) Open(prompt flows.Prompt) error { return t.browser(prompt.URL, t.command) }
