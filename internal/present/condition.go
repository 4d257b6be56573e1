// Package present says what an account's state is called and what it offers, for the window, the
// tray and tokenctl alike. It draws nothing.
package present

import (
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// A Condition is an account's status as people are told it.
type Condition string

// The conditions, as they are shown.
const (
	Opening        Condition = "Opening"
	Ready          Condition = "Ready"
	Unchecked      Condition = "Not checked" // the provider has said nothing yet about a stored key or a new secret
	CheckFailed    Condition = "Check failed"
	Impaired       Condition = "Works, with a problem" // the last refresh failed, and the token still works
	Retrying       Condition = "Retrying"              // there is no token just now, for a reason that may pass
	Blocked        Condition = "Needs you"             // there is no token, for a reason that will not pass by itself
	LoggingIn      Condition = "Logging in"
	LoggedOut      Condition = "Logged out"
	LoginFailed    Condition = "Login failed"
	LoginNeeded    Condition = "Login needed"
	SecretsMissing Condition = "Secrets missing"
	Incomplete     Condition = "Blanks to fill in"
	Broken         Condition = "Needs fixing"
)

// ConditionOf returns the account's condition at a time.
func ConditionOf(a accounts.Account, now time.Time) Condition {
	switch works := !a.Expiry.Passed(now) || a.Expiry.Estimated; {
	case a.Status == accounts.Unread:
		return Opening
	case a.Status == accounts.SigningIn:
		return LoggingIn
	case a.Status == accounts.SignedOut && a.Problem != nil:
		return LoginFailed
	case a.Status == accounts.SignedOut:
		return LoggedOut
	case a.Status == accounts.LoginNeeded:
		return LoginNeeded
	case len(a.MissingSettings) > len(a.MissingSecrets):
		return Incomplete
	case len(a.MissingSecrets) > 0:
		return SecretsMissing
	case a.Status == accounts.Invalid:
		return Broken
	case a.Unchecked:
		return Unchecked
	case a.CheckFailed:
		return CheckFailed
	case a.Status == accounts.Ready && !a.NeedsAttention:
		return Ready
	case works:
		return Impaired
	case a.NeedsAttention:
		return Blocked
	}
	return Retrying
}

// Usable reports whether the account has a login that a credential may be asked of.
func Usable(a accounts.Account) bool {
	return a.Status == accounts.Ready || a.Status == accounts.Retrying
}

// AwaitsBlanks reports whether the account's problem is the usual one after an import, which is not shown as an error.
func AwaitsBlanks(a accounts.Account) bool {
	return a.Problem != nil && a.Problem.Remedy == flows.FillBlanks
}

// NeedsAttention reports whether the user should look at the account.
func NeedsAttention(a accounts.Account, now time.Time) bool {
	switch ConditionOf(a, now) {
	case LoginFailed, LoginNeeded, SecretsMissing, Incomplete, Broken, Retrying:
		return true
	default:
		return a.NeedsAttention || a.Unsaved
	}
}

// AfterLogin is what to say when a login has succeeded. One that only takes up a stored key has proved nothing.
func AfterLogin(a accounts.Account) string {
	if a.Traits.Offline {
		return "using the stored " + storedSecret(a) + ", without a login at the server"
	}
	return "logged in"
}

// storedSecret is the word for what an account has in place of a login.
func storedSecret(a accounts.Account) string {
	if a.Settings["username"] != "" {
		return "password"
	}
	return "key"
}
