package account

import (
	"cmp"
	"crypto/rand"
	"maps"

	"github.com/tokentray/tokentray/flows"
)

// RecordVersion is that of the records which this release writes.
const RecordVersion = 1

// A Record is the content of secrets/NAME.age. Records are shared between goroutines, so a change
// replaces a field and never writes through it.
type Record struct {
	Version     int            `json:"version"`
	Secrets     flows.Settings `json:"secrets,omitempty"`
	Login       *Login         `json:"login,omitempty"`        // nil when logged out
	LastFailure *Failure       `json:"trouble,omitempty"`      // the last refresh if it failed, or the check that ended the login
	FailedCheck *Failure       `json:"failed_check,omitempty"` // the last check, if it failed and the login goes on
	// LoginRefused stops every process from sending the password again until the user acts.
	LoginRefused bool            `json:"login_refused,omitempty"`
	Requests     []flows.Request `json:"requests,omitempty"` // newest first
	Successor    *Successor      `json:"successor,omitempty"`
	LoggedOut    bool            `json:"logged_out,omitempty"`  // of a held token, which is otherwise always logged in
	GatewayKey   string          `json:"gateway_key,omitempty"` // the secret part of the local address

	// SecretSuspected says that the refusal came when another secret than the password was tried. Renteon,
	// for one, refuses a wrong secret in the words for a wrong password.
	SecretSuspected bool `json:"secret_suspected,omitempty"`

	Untried  Change     `json:"untried,omitempty"`
	Accepted Acceptance `json:"accepted,omitzero"` // the last one
	// Uncheckable is the digest of settings with which the provider's own check has told nothing.
	Uncheckable string `json:"uncheckable,omitempty"`

	Account string  `json:"account,omitempty"` // whose it is; earlier releases do not say
	History History `json:"history,omitzero"`
	// Refreshing is the ID of the login from the moment before its refresh is sent until the result is stored.
	Refreshing string `json:"refreshing,omitempty"`
	// Unanswered is set on reading if nobody is at that refresh any more. The provider may have replaced the tokens.
	Unanswered bool `json:"-"`
}

// A Login is a credential and what it was issued for.
type Login struct {
	ID         string           `json:"id"` // new with each credential, even if the provider repeats a token
	Credential flows.Credential `json:"credential"`
	Provider   string           `json:"provider"`
	IssuedFor  flows.Settings   `json:"issued_for"`     // the values of the fields that bind
	Held       bool             `json:"held,omitempty"` // it comes from the settings alone; see [State.hold]
	// MadeFrom is the same for all tokens that a flow makes from the same key and settings.
	MadeFrom string `json:"made_from,omitempty"`
}

// purpose has the values of the settings that a login is tied to.
func (s *State) purpose() flows.Settings {
	issuedFor := flows.Settings{}
	for _, f := range s.File.Provider.Fields {
		if f.Binds {
			issuedFor[f.Key] = s.Settings[f.Key]
		}
	}
	maps.Copy(issuedFor, s.Traits.TiedTo)
	return issuedFor
}

// WithLogin returns r with a new credential, issued for the settings of s, and without the old one's failures.
func (r Record) WithLogin(s *State, c flows.Credential) Record {
	c.Identity = r.ShownIdentity(c)
	r.Login = &Login{ID: rand.Text(), Credential: c, Provider: s.File.Provider.Name, IssuedFor: s.purpose(), Held: s.needsNoLogin()}
	if s.Traits.MakesToken { // no server has had a say, so a check that has failed still stands
		r.Login.MadeFrom = s.keyID()
	} else {
		r.FailedCheck = nil
	}
	r.LastFailure, r.LoggedOut = nil, false
	r.Untried = ""
	return r.Succeeded(s, c)
}

// WithoutLogin returns r without its login, which it must have.
func (r Record) WithoutLogin() Record {
	r.Login, r.LastFailure, r.FailedCheck, r.LoggedOut = nil, nil, nil, r.Login.Held
	return r
}

// Amended returns r with the same login, described anew by c.
func (r Record) Amended(c flows.Credential) Record {
	login := *r.Login
	login.Credential = c
	r.Login = &login
	return r
}

// Rotated returns r with a newer refresh token, if there is one.
func (r Record) Rotated(refreshToken string) Record {
	c := r.Login.Credential
	c.RefreshToken = cmp.Or(refreshToken, c.RefreshToken)
	return r.Amended(c)
}

// LoginID is "" without a login.
func (r Record) LoginID() string {
	if r.Login == nil {
		return ""
	}
	return r.Login.ID
}

// OutdatedBy names a setting that has changed since the login. One that did not exist then counts
// as having had its default.
func (l *Login) OutdatedBy(provider flows.Provider, settings flows.Settings) string {
	if l.Provider != provider.Name {
		return "provider"
	}
	for _, f := range provider.Fields {
		then, known := l.IssuedFor[f.Key]
		if now := settings[f.Key]; f.Binds && then != now && (known || now != f.Fallback()) {
			return f.Key
		}
	}
	return ""
}

// WithSecrets returns r with other secrets, which are to be tried at once. A password that was refused
// stays refused until it is another one, unless the refusal may have been about a secret that changes now.
func (r Record) WithSecrets(secrets flows.Settings) Record {
	if maps.Equal(secrets, r.Secrets) {
		return r
	}
	change := changeOf(r.Secrets, secrets)
	if change == NewPassword || change == NewSecret && r.SecretSuspected {
		r.LoginRefused, r.SecretSuspected = false, false
	}
	if change == NewPassword { // it has served for nothing yet
		r.Accepted.Request = ""
	}
	if r.Untried == NewPassword || r.Untried == NewSecret && change == NewSettings { // the greater change is still to be tried
		change = r.Untried
	}
	r.Secrets, r.LoggedOut = secrets, false
	if r.Login != nil {
		r.Untried = change
	}
	if r.Login != nil && r.Login.Held {
		r.Login = nil
	}
	if !r.Successor.descendsFrom(secrets) {
		r.Successor = nil
	}
	return r
}
