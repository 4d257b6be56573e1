package present

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/browser"
)

// LogInSeparately is the caption of a login in a separate browser window.
const LogInSeparately = "Log in with a separate window"

// UsesBrowser reports whether the account's login goes through a browser, and so can use a separate window.
func UsesBrowser(a accounts.Account) bool {
	if a.Status == accounts.Unread || a.Status == accounts.Invalid || a.Traits.Unattended || a.Traits.AsksCode {
		return false
	}
	f, unknown := a.Provider.Field("browser")
	return unknown == nil && f.When.Holds(a.Provider.Effective(a.Settings))
}

// DoubtsUser reports whether a warning says that the login may be for the wrong user.
func DoubtsUser(warning string) bool {
	return strings.HasSuffix(warning, browser.SeparateAdvice)
}

// MayBeWrongUser reports whether the account has such a warning.
func MayBeWrongUser(a accounts.Account) bool { return slices.ContainsFunc(a.Warnings, DoubtsUser) }

// Instructions tell a person what to do while a login waits for them.
type Instructions struct {
	InBrowser string // what to do on the login page
	Here      string // what to bring back; empty if nothing
	Field     string // what that is called
}

// InstructionsFor returns those for a prompt.
func InstructionsFor(prompt flows.Prompt) Instructions {
	const address, copyIt = "The address from the browser", "Then paste the address that the browser lands on here, even if its page shows an error."
	switch {
	case prompt.Return == flows.ByItself:
		return Instructions{InBrowser: "Enter or confirm this code there:"}
	case prompt.Return == flows.ByVerifier:
		return Instructions{"Allow access there, and it shows a code.", "Then type the code here.", "Code"}
	case prompt.Return == flows.ByCode:
		return Instructions{Here: "Enter the one-time code, such as the one in your authenticator app.", Field: "One-time code"}
	case prompt.Separate:
		return Instructions{InBrowser: "Log in there. Closing that window cancels the login."}
	case prompt.Obstacle != "":
		return Instructions{"Log in there. The browser cannot come back by itself: " + prompt.Obstacle + ".", copyIt, address}
	case prompt.Return == flows.ByAddress:
		return Instructions{"Log in there, and it moves on to another page.", copyIt, address}
	}
	return Instructions{"Log in there.", "If the browser does not come back by itself, paste the address that it lands on here.", address}
}
