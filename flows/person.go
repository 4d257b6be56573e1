package flows

import (
	"context"
	"crypto/subtle"
	"net/url"
	"strings"
)

// A Person is whoever clicks through a login in a browser.
type Person interface {
	// Listen gets ready for the browser to return to redirectURI, and gives back the address to
	// name to the provider, which differs only when port 0 asked for a free port.
	Listen(redirectURI string) (string, error)
	// Visit sends the person to a page, and waits for the parameters they come back with.
	Visit(context.Context, Visit) (url.Values, error)
	// Show sends the person to a page from which they will not come back.
	Show(Prompt)
	// SendOn names the page that the returning browser goes to once the login's outcome is known.
	SendOn(func(outcome error) string)
}

// A Visit is one trip to a provider's login page.
type Visit struct {
	URL string
	// Claims says why some parameters do not belong to this login, or nil if they do. Those that
	// do not are turned away, and the wait goes on.
	Claims func(url.Values) error
	// Verifier turns a code that the person typed into parameters. Nil if the provider shows none.
	Verifier func(code string) url.Values
}

// A Prompt is what a person needs to be told while a login waits for them.
type Prompt struct {
	URL      string
	UserCode string // to be entered or confirmed on the page
	Return   Return
	Obstacle string // why the browser cannot come back by itself, though redirect_uri is on this computer
	Separate bool   // the page is open in a separate browser window, where nobody was logged in
}

// A Return is how a login learns that the person is done.
type Return int

// The ways back from a login page.
const (
	ByItself   Return = iota // the provider is polled
	ByRedirect               // the browser reaches our listener; pasting its address works too
	ByAddress                // the person pastes the address that the browser lands on
	ByVerifier               // the person types a code that the page shows
	ByCode                   // there is no page, and the person types a one-time code
)

// ClaimsBy returns a [Visit.Claims] that wants the named parameter to have a value.
func ClaimsBy(name, value string) func(url.Values) error {
	return func(params url.Values) error {
		if len(params[name]) != 1 || subtle.ConstantTimeCompare([]byte(params.Get(name)), []byte(value)) != 1 {
			return NotThisLogin(name)
		}
		return nil
	}
}

// NotThisLogin reports a callback whose named parameter is not the one that this login gave out.
func NotThisLogin(name string) error {
	return Failed.New("the "+name+" check failed: this address does not belong to the login that is waiting",
		"use the page that opened last, or start the login again")
}

// Declined returns the failure that a callback reports, or nil if it reports none.
func Declined(params url.Values) error {
	code := params.Get("error") + params.Get("oauth_problem")
	said := strings.Trim(code+": "+params.Get("error_description"), ": ")
	switch {
	case params.Has("denied"), code == "access_denied", code == "user_refused", code == "permission_denied":
		return Failed.New("access was declined on the login page", "log in again and allow access").Saying(said)
	case code != "":
		return Failed.New("the provider turned the login down", "check the account's settings, then log in again").Saying(said)
	}
	return nil
}
