package present

import (
	"errors"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
)

// A Step is the one obvious thing to do with an account.
type Step string

// The steps, as their buttons say.
const (
	Wait             Step = "Opening"
	CopyToken        Step = "Copy token"
	CopyHeaders      Step = "Copy signed headers"
	CopyCookies      Step = "Copy cookie headers"
	CopyURL          Step = "Copy signed URL"
	LogIn            Step = "Log in"
	OpenLoginPage    Step = "Open again"
	ResetSecrets     Step = "Reset secrets (keeps a backup)"
	FillInBlanks     Step = "Fill in the blanks"
	FillInSecrets    Step = "Fill in secrets"
	EditSettings     Step = "Edit settings"
	OpenSettingsFile Step = "Open settings file"
)

// NextStep returns the account's step at a time.
func NextStep(a accounts.Account, now time.Time) Step {
	switch ConditionOf(a, now) {
	case Opening:
		return Wait
	case LoggingIn:
		return OpenLoginPage
	case LoggedOut, LoginFailed, LoginNeeded:
		return LogIn
	case SecretsMissing:
		return FillInSecrets
	case Incomplete:
		return FillInBlanks
	case Broken:
		return repair(a)
	case Blocked:
		if a.Status == accounts.Retrying && a.RetryAt.IsZero() { // the fault is on this computer, and a login would meet it too
			return copyStep(a)
		}
		if a.Problem.Refused == flows.RefusedClient || a.Problem.Field != "" {
			return EditSettings
		}
		return LogIn
	default:
		return copyStep(a)
	}
}

func copyStep(a accounts.Account) Step {
	switch {
	case a.Traits.InQuery:
		return CopyURL
	case a.Traits.PerRequest:
		return CopyHeaders
	case a.Traits.Cookies:
		return CopyCookies
	}
	return CopyToken
}

func repair(a accounts.Account) Step {
	if errors.Is(a.Problem, vault.ErrDamaged) {
		return ResetSecrets
	}
	if _, unknown := a.Provider.Field(a.Problem.Field); a.Editable && unknown == nil {
		return EditSettings
	}
	return OpenSettingsFile
}
