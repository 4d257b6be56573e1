package infer

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/body"
	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// A call is a request under one environment, with what it inherits.
type call struct {
	*tree.Node
	parts   *parts
	scope   tree.Scope
	auth    *tree.Auth // never nil
	headers []flows.Pair
	oauth   *candidate // the account of its auth, if that is OAuth
}

// A login is a call that is answered with a token.
type login struct {
	call
	grant string // "" if it is no OAuth 2 token request
	usage *usage // of its token
	store script.Store
	doubt string // why it may be no login that anybody wants
	spare bool   // see [named]
}

// A survey sorts the calls of one collection, under one environment, into logins and the API requests
// that use their tokens, and makes accounts of them.
type survey struct {
	*walker
	logins     []*login
	authorizes []call // requests for the login page
	devices    []call // requests for a device code
	refreshes  []call // that are no OAuth 2 token requests; they are among the others too
	others     []call
	signed     []call // those of the others with auth that is neither a token nor OAuth

	kept            map[string]bool   // the variables that hold a part of some login's reply
	inBodies        map[string]bool   // those of them that an API request sends in its body
	byLink          map[string]*usage // by the variable, or the login's ID, that the token comes through
	places          map[string]bool   // in which those tokens are sent
	pasted          usage             // tokens that come from nowhere, and so were pasted in after some login
	anonymous       usage             // requests without credentials
	hasPlainCall    bool              // one of them may depend on a cookie
	tokensArePasted bool              // there is a login, and no script passes its token on
}

func (w *walker) survey(calls []call) {
	s := &survey{walker: w, kept: map[string]bool{}, inBodies: map[string]bool{}, byLink: map[string]*usage{}, places: map[string]bool{}}
	for _, c := range calls {
		if s.work += len(c.headers) + len(c.Request.Form) + len(c.Request.URL)/64; s.exhausted() {
			return
		}
		s.sort(c)
	}
	keys := s.trace()
	s.chooseLogins()
	hasLoginRequest := slices.ContainsFunc(s.logins, func(l *login) bool { return l.doubt == "" })
	s.addLogins()
	for _, f := range w.oauthAccounts {
		if f.api.total == 0 {
			f.api = s.pasted.api
		}
	}
	s.addKeys(keys, hasLoginRequest)
	s.addSigners()
}

// sort files a call under what it seems to be for.
func (s *survey) sort(c call) {
	p := c.parts
	grant, hasGrant := p.value("grant_type")
	if !hasGrant {
		grant, hasGrant = p.value("grantType")
	}
	responseType, _ := p.value("response_type")
	_, hasClient := p.value("client_id")
	switch {
	case hasGrant && p.purpose == meantToFail:
		s.note(c.Node, namedAsFailing)
	case hasGrant && (c.parts.purpose == logsIn || !otherThanToken(p)):
		grant, _ = s.draft(c.scope).expandPlain(grant)
		s.logins = append(s.logins, &login{call: c, grant: cmp.Or(strings.TrimSpace(grant), tree.Wanted)})
	case responseType != "":
		s.authorizes = append(s.authorizes, c)
	case hasClient && strings.Contains(strings.ToLower(p.address), "device") && c.Request.Method == http.MethodPost:
		s.devices = append(s.devices, c)
	case c.mayLogIn():
		s.logins = append(s.logins, &login{call: c})
		if p.purpose == unsaid || c.auth.IsScheme && c.auth.Kind == tree.TokenKind && !c.sendsSecret() { // it may well be an ordinary request
			s.others = append(s.others, c)
		}
	default:
		if p.purpose == somethingElse && refreshPath().MatchString(p.address) {
			s.refreshes = append(s.refreshes, c)
		}
		s.others = append(s.others, c)
		return
	}
	s.work += draftWork
}

const namedAsFailing = "its name says that it is meant to fail"

var refreshPath = lazy.Regexp(`(?i)(?:refresh|renew)[_/-]?(?:access)?[_-]?(?:token)?/?$`)

// otherThanToken knows a request that only describes a grant, as one that registers a client does, or
// that was copied from a token request.
func otherThanToken(p *parts) bool {
	endsIn := func(step string) bool { return strings.HasSuffix(p.address, step) }
	return !p.body.IsFlat() || slices.ContainsFunc([]string{"/clients", "/register", "/userinfo", "/introspect", "/revoke", "/logout"},
		endsIn)
}

// mayLogIn reports whether c sends a secret, or is called a login, and is not plainly for something else.
func (c call) mayLogIn() bool {
	p := c.parts
	switch {
	case c.Request.Method == http.MethodDelete, c.oauth != nil && p.purpose != logsIn, c.isSigned() && !p.secret:
		return false
	case c.Request.Method == http.MethodGet:
		return p.purpose == logsIn && c.sendsSecret()
	case p.purpose == meantToFail:
		return p.secret && loginWords().MatchString(p.address)
	case p.purpose == unsaid:
		return p.secret || p.oneTime || c.sendsSecret() && (c.Request.ID != "" || len(c.Stores()) > 0)
	}
	return p.purpose == logsIn
}

// isSigned reports whether c has auth that a login request cannot be given.
func (c call) isSigned() bool {
	return c.auth.Kind == "aws" || c.auth.Kind == "jwt" || c.auth.Settings["scheme"] == "digest"
}

func (c call) hasBasic() bool {
	_, _, found := c.basic()
	return found
}

func (c call) sendsSecret() bool {
	if c.hasBasic() || c.parts.secret {
		return true
	}
	isSecret := func(h flows.Pair) bool { return isLoginSecret(body.Field{Name: h.Name}) }
	return c.Request.Method != http.MethodGet && c.parts.purpose == logsIn && slices.ContainsFunc(c.loginHeaders(), isSecret)
}

func (l *login) isCalledLogin() bool {
	return l.parts.purpose == logsIn && (l.sendsSecret() || l.parts.oneTime)
}

// authAt returns the node that c's auth is set at, or nil.
func (c call) authAt() *tree.Node {
	for n := c.Node; n != nil; n = n.Parent {
		if n.Auth == c.auth {
			return n
		}
	}
	return nil
}

// fitsSettingsFile reports whether a header or field is neither secret by its name nor by its variable's.
func fitsSettingsFile(name, written string) bool {
	_, reference, _, _ := tree.CutReference(written)
	return !secretname.Is(name) && !secretname.Is(reference)
}
