package flows

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/tokentray/tokentray/internal/base/plain"
)

// A Kind sorts failures by what the caller should do about them. The values are stored in the vault.
type Kind string

// The kinds of failure.
const (
	Failed      Kind = "failed"       // it did not work, and trying again will not help
	Invalid     Kind = "invalid"      // a setting or an argument is wrong
	LoginNeeded Kind = "login_needed" // the provider refused, or there is no login; see [Refusal]
	Passing     Kind = "passing"      // it may well work later; keep the tokens
)

// A Refusal names what a provider has turned down. Only [RefusedLogin] ends a login, so a flow that
// is unsure names nothing. The values are stored in the vault.
type Refusal string

// What a provider can refuse.
const (
	RefusedLogin    Refusal = "login"    // this very credential, in words that mean nothing else
	RefusedRequest  Refusal = "request"  // one API request; the credential may be good for others
	RefusedClient   Refusal = "client"   // the application's own ID, secret or key
	RefusedPassword Refusal = "password" // a person's password, which must not be sent again
)

// A Remedy is a next step that each front end has its own way of taking: the window has a button
// or a field for it, and tokenctl a command or a flag.
type Remedy string

// The remedies. A failure of kind [LoginNeeded] needs none to say that the next step is a login.
const (
	ListAccounts       Remedy = "list_accounts"
	ListSettings       Remedy = "list_settings"
	EnterSetting       Remedy = "enter_setting" // the one in Field
	FillBlanks         Remedy = "fill_blanks"
	ResetSecrets       Remedy = "reset_secrets"
	ResetVault         Remedy = "reset_vault"
	GivePassphrase     Remedy = "give_passphrase"
	GiveFilePassphrase Remedy = "give_file_passphrase"
	GiveEnvironment    Remedy = "give_environment"
	AllowReplacing     Remedy = "allow_replacing"
	TrustCertificate   Remedy = "trust_certificate"   // the one in Certificate, once the user has agreed
	UnlockUser         Remedy = "unlock_user"         // on the server; no setting is at fault
	UseSeparateWindow  Remedy = "use_separate_window" // for one login
	UseUsualBrowser    Remedy = "use_usual_browser"   // for one login
)

// An Error says what happened and what to do next.
//
// Cause and Next are our own words and hold no secrets. Said and Detail may quote the provider, who
// may echo secrets; they are kept whole here so that they can be redacted before they are shortened.
type Error struct {
	Kind   Kind   `json:"kind"`
	Cause  string `json:"cause"`
	Next   string `json:"next,omitempty"`
	Remedy Remedy `json:"remedy,omitempty"` // how a front end takes the next step
	Said   string `json:"said,omitempty"`   // the provider's words
	Detail string `json:"detail,omitempty"` // technical detail, shown on request
	Field  string `json:"field,omitempty"`  // the setting at fault

	Suggested string `json:"suggested,omitempty"` // see [Error.Suggestions]

	Certificate *Certificate `json:"certificate,omitempty"` // the one that was not trusted

	Refused    Refusal       `json:"refused,omitempty"`
	Status     int           `json:"status,omitempty"`      // of the reply, if it is why
	Code       string        `json:"-"`                     // the provider's error code, such as invalid_grant; not redacted
	Unsent     bool          `json:"unsent,omitempty"`      // the request certainly did not reach the server
	RetryAfter time.Duration `json:"retry_after,omitempty"` // how long the provider asked us to stay away

	Err error `json:"-"` // the underlying error, for [errors.Is]
}

// New returns an error of kind k.
func (k Kind) New(cause, next string) *Error { return &Error{Kind: k, Cause: cause, Next: next} }

// Saying adds the provider's words.
func (e *Error) Saying(words string) *Error {
	e.Said = words
	return e
}

// Refusing adds what the provider has turned down.
func (e *Error) Refusing(what Refusal) *Error {
	e.Refused = what
	return e
}

// Offering adds the remedy.
func (e *Error) Offering(remedy Remedy) *Error {
	e.Remedy = remedy
	return e
}

// Wrapping adds the underlying error and quotes it.
func (e *Error) Wrapping(err error) *Error {
	e.Err = err
	return e.Saying(err.Error())
}

// BadSetting reports a setting that is wrong. The complaint continues a sentence that key begins.
func BadSetting(key, complaint, next string) *Error {
	return &Error{Kind: Invalid, Field: key, Cause: key + " " + complaint, Next: next}
}

// ErrMissing is in the error of [MissingSetting].
var ErrMissing = errors.New("a required setting is missing")

// MissingSetting reports a required setting that is empty.
func MissingSetting(key string) *Error {
	err := BadSetting(key, "is missing", "enter it").Offering(EnterSetting)
	err.Err = ErrMissing
	return err
}

// FailedCheck reports a login that did not pass the named check.
func FailedCheck(check, why string) *Error {
	return Failed.New("the "+check+" check failed: "+why, "check the account's settings, then log in again")
}

// Final returns a copy of err that ends the login.
func Final(err error) error {
	final := *AsError(err)
	final.Kind, final.Refused = LoginNeeded, RefusedLogin
	return &final
}

// NoCheck reports an account for which there is no way to ask whether its login is good.
func NoCheck() error {
	return BadSetting("check_url", "is not set, and the provider has no check of its own", "set it to a harmless GET of the API")
}

// Cancelled reports work that the user stopped. It matches [context.Canceled].
func Cancelled() *Error { return &Error{Kind: Failed, Cause: "cancelled", Err: context.Canceled} }

// What is the part of the message that says what happened.
func (e *Error) What() string {
	const longestQuote = 300
	if said := plain.Clip(plain.Line(e.Said), longestQuote); said != "" {
		return plain.Line(e.Cause) + " (" + said + ")"
	}
	return plain.Line(e.Cause)
}

func (e *Error) Error() string {
	if e.Next == "" {
		return e.What()
	}
	return e.What() + "; " + plain.Line(e.Next)
}

func (e *Error) Unwrap() error { return e.Err }

// AsError returns the first [*Error] in err's tree, or err as one of kind [Failed]. Nil stays nil.
func AsError(err error) *Error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Kind: Failed, Cause: err.Error(), Err: err}
}

// KindOf returns the kind of err, or "" for nil.
func KindOf(err error) Kind {
	if err == nil {
		return ""
	}
	return AsError(err).Kind
}

// RefusalOf returns what err says that the provider has turned down, or "" if it names nothing.
func RefusalOf(err error) Refusal {
	if err == nil {
		return ""
	}
	return AsError(err).Refused
}

// Problems are all the faults found in a set of settings, so that a form can mark each of them.
type Problems []*Error

func (p Problems) Error() string {
	lines := make([]string, len(p))
	for i, problem := range p {
		lines[i] = problem.Error()
	}
	return strings.Join(lines, "\n")
}

func (p Problems) Unwrap() []error {
	errs := make([]error, len(p))
	for i, problem := range p {
		errs[i] = problem
	}
	return errs
}

// Err returns p, or nil if there are no problems.
func (p Problems) Err() error {
	if len(p) == 0 {
		return nil
	}
	return p
}
