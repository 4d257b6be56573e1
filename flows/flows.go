// Package flows is the vocabulary that the providers and the rest of TokenTray share.
//
// A [Provider] is one dialect of logging in. It declares the settings it needs as a list of [Field],
// from which the editor, the validation and the reference page are all drawn. Given one account's
// [Settings] it opens a [Flow].
//
// A Flow does two things. It logs in, with the help of a [Person] where a browser is involved, which
// yields a [Credential]. And it signs: given that Credential and a [Request], it returns the
// [Signature], the headers or query parameters that make the provider accept the request. What else
// a Flow can do it shows by implementing [Refresher], [Checker], [Revoker] and the other small
// interfaces here.
//
// Every failure is an [*Error], whose [Kind] tells the caller whether to wait, to ask for a login or
// to give up.
//
// Flows store nothing, and reach the clock and the network only through their [Env].
package flows

import (
	"context"
	"net/http"
)

// A Provider is one dialect of logging in.
type Provider struct {
	Name    string // as typed in settings and commands
	Title   string // as shown to people
	Summary string // one line for choosing among providers
	Fields  []Field
	Actions []Action

	Keywords string // other words that people search for it by

	// SafeOverHTTP reports whether an account never sends a secret that could be used again, so
	// that plain http earns a warning instead of a refusal. Nil means never.
	SafeOverHTTP func(Settings) bool

	// New opens the flow for settings that have passed [Provider.Resolve]. It does no I/O, and
	// leaves missing secrets to Resolve.
	New func(Settings, Env) (Flow, error)
}

// A Flow logs one account in and signs its requests. Its methods may be called concurrently.
type Flow interface {
	Signer
	Traits() Traits
	// Login obtains a new credential. An unattended flow never uses person, which may then be nil.
	Login(ctx context.Context, person Person) (Credential, error)
}

// Traits are what callers need to know about a flow without knowing its provider.
type Traits struct {
	API     string   // the address that paths are relative to, if known
	Check   string   // the URL of a harmless GET, if known
	Servers []string // addresses that the flow talks to beyond those in its settings

	Unattended bool // logging in needs no person, so a lapsed login can be repeated, unless it is a Holder's or StartsFrom a token
	PerRequest bool // each request needs a signature of its own; a token alone does not work
	Offline    bool // logging in asks the server nothing, so only a check shows whether the credential is good
	AsksCode   bool // logging in asks the person for a one-time code
	InQuery    bool // the credential goes in the query, so the thing to hand out is the signed URL
	Cookies    bool // the credential has cookies, so the thing to hand out is the headers

	// MakesToken is set if logging in only signs a token with what is in the settings. The account then needs no
	// login: a token is made when one is wanted, and made anew like any other. Such a flow is Unattended and Offline.
	MakesToken bool

	// RevokesReplaced is set if a login that a new one replaces is to be revoked, since the server may allow only a few.
	RevokesReplaced bool

	// StartsFrom is the key of the setting whose refresh token a login spends, if there is one. The
	// setting is then out of date: a later login must be a [Refresher.Refresh] of its successor.
	StartsFrom string
	// TiedTo has, by the key of a setting that does not bind, the part of it that does: the audience among
	// some parameters, or the user that a key file names. A key is there even if its value is empty.
	TiedTo Settings
}

// A Signer makes the signature of a request. It does no I/O.
type Signer interface {
	Sign(Credential, Request) (Signature, error)
}

// A BodySigner is a [Signer] whose signature may depend on the body. No other reads it.
type BodySigner interface {
	// CoversBody goes by the request's method, URL and headers alone.
	CoversBody(Request) bool
}

// A NonceFollower is a [Signer] whose servers hand out nonces for later signatures. See [Follow].
type NonceFollower interface {
	// FollowNonce notes the nonce in a reply, and reports whether the request was refused only for the lack of it.
	FollowNonce(address string, status int, header http.Header) (again bool)
	// WithNonces returns the credential with the nonces noted so far, to be stored for other processes.
	WithNonces(Credential) Credential
}

// A Challenged is a [Signer] that signs in answer to a server's challenge, as HTTP Digest does. See [FollowUp].
type Challenged interface {
	// Answer is shown each reply. If that has a challenge to answer, it returns the signer for one more try
	// of that request, and otherwise nil.
	Answer(address string, reply Reply) Signer
}

// An Adviser knows the setting that helps against some refusals by an API. See [Advice].
type Adviser interface {
	Advise(refusal Reply) string
}

// A Holder has its credential in its settings, so it needs no login and has no refresh.
type Holder interface {
	Held() Credential
}

// A Refresher trades a credential's refresh token for a new credential. If the reply has a new
// refresh token and the rest of it is of no use, that token is returned alone beside the error,
// since the old one is spent.
type Refresher interface {
	Refresh(context.Context, Credential) (Credential, error)
}

// A Checker asks the provider whether a credential is good, and returns it with what was learned.
type Checker interface {
	Check(context.Context, Credential) (Credential, error)
}

// A Revoker tells the provider that a credential is no longer wanted.
type Revoker interface {
	Revoke(context.Context, Credential) error
}

// A Router spreads API requests over several servers. Route calls try with one address after
// another, for as long as try returns a [Passing] error.
type Router interface {
	Route(ctx context.Context, try func(ctx context.Context, api string) error) error
}
