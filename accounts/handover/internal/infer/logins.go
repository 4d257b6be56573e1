package infer

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/body"
	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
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
}

// A survey sorts the calls of one collection, under one environment, into logins and the API requests
// that use their tokens, and makes accounts of them.
type survey struct {
	*walker
	logins     []*login
	authorizes []call // requests for the login page
	devices    []call // requests for a device code
	others     []call

	kept            map[string]bool   // the variables that hold a part of some login's reply
	byLink          map[string]*usage // by the variable, or the login's ID, that the token comes through
	places          map[string]bool   // in which those tokens are sent
	pasted          usage             // tokens that come from nowhere, and so were pasted in after some login
	anonymous       usage             // requests without credentials
	tokensArePasted bool              // there is a login, and no script passes its token on
}

func (w *walker) survey(calls []call) {
	s := &survey{walker: w, kept: map[string]bool{}, byLink: map[string]*usage{}, places: map[string]bool{}}
	for _, c := range calls {
		if s.work += len(c.headers) + len(c.Request.Form) + len(c.Request.URL)/64; s.exhausted() {
			return
		}
		s.sort(c)
	}
	keys := s.trace()
	s.chooseLogins()
	found := s.addLogins()
	for _, f := range w.oauthAccounts {
		if found = true; f.api.total == 0 {
			f.api = s.pasted.api
		}
	}
	s.addKeys(keys, found)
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
	case hasGrant && c.parts.purpose == meantToFail:
	case hasGrant && (c.parts.purpose == logsIn || !otherThanToken(p)):
		grant, _ = s.draft(c.scope).expandPlain(grant)
		s.logins = append(s.logins, &login{call: c, grant: cmp.Or(strings.TrimSpace(grant), wanted)})
	case responseType != "":
		s.authorizes = append(s.authorizes, c)
	case hasClient && strings.Contains(strings.ToLower(p.address), "device") && c.Request.Method == http.MethodPost:
		s.devices = append(s.devices, c)
	case c.mayLogIn():
		s.logins = append(s.logins, &login{call: c})
	default:
		s.others = append(s.others, c)
		return
	}
	s.work += draftWork
}

// otherThanToken knows a request that only describes a grant, as one that registers a client does, or
// that was copied from a token request.
func otherThanToken(p *parts) bool {
	endsIn := func(step string) bool { return strings.HasSuffix(p.address, step) }
	return !p.body.IsFlat() || slices.ContainsFunc([]string{"/clients", "/register", "/userinfo", "/introspect", "/revoke", "/logout"}, endsIn)
}

// mayLogIn reports whether c sends a secret, or is called a login, and is not plainly for something else.
func (c call) mayLogIn() bool {
	if c.Request.Method == http.MethodDelete || c.oauth != nil && c.parts.purpose != logsIn {
		return false
	}
	if c.Request.Method == http.MethodGet || !c.sendsSecret() && c.After == "" && c.Kept == nil {
		return c.parts.purpose == logsIn && (c.sendsSecret() || c.Request.Method != http.MethodGet)
	}
	return c.parts.purpose == logsIn || c.parts.purpose == unsaid && c.sendsSecret() && (c.Request.ID != "" || len(c.Stores()) > 0)
}

func (c call) sendsSecret() bool {
	_, _, hasBasic := c.basic()
	return hasBasic || c.parts.secret ||
		c.Request.Method != http.MethodGet && c.parts.purpose == logsIn && slices.ContainsFunc(c.loginHeaders(), func(h flows.Pair) bool { return isLoginSecret(body.Field{Name: h.Name}) })
}

// isLoginSecret leaves out tokens, which are what a login is answered with.
func isLoginSecret(f body.Field) bool {
	return isSecretRole(roleOf(f.Name)) && !strings.Contains(strings.ToLower(f.Name), "token")
}

var (
	tokenName    = lazy.Regexp(`(?i)token|jwt|bearer|session|^auth`)
	notTokenName = lazy.Regexp(`(?i)refresh|id_?token|expir|type|csrf|xsrf|time|reset|user`)
)

// tokenStore picks the store that seems to be of an access token, going by names alone.
func tokenStore(stores []script.Store) script.Store {
	for _, store := range stores {
		last := store.Path[strings.LastIndexAny(store.Path, ".:")+1:]
		if tokenName().MatchString(store.Variable+" "+last) && !notTokenName().MatchString(cmp.Or(last, store.Variable)) {
			return store
		}
	}
	return script.Store{}
}

// A keyUse is a call with a credential that no login is known to issue.
type keyUse struct {
	call
	carrier credential
}

// trace follows the credentials of the API requests back to the logins, and returns those that lead to none.
func (s *survey) trace() (keys []keyUse) {
	ids := map[string]bool{}
	for _, l := range s.logins {
		ids[l.Request.ID] = l.Request.ID != ""
		for _, store := range l.Stores() {
			s.work++
			s.kept[store.Variable] = true
		}
	}
	isKept := func(variable string) bool { return s.kept[variable] }
	link := func(c credential) string {
		if i := slices.IndexFunc(c.variables, isKept); i >= 0 {
			return c.variables[i]
		} else if ids[c.replyOf] {
			return c.replyOf
		}
		return ""
	}
	for _, c := range s.others {
		if s.exhausted() {
			return nil
		}
		carriers := c.carriers(isKept)
		switch i := slices.IndexFunc(carriers, func(c credential) bool { return link(c) != "" }); {
		case i >= 0 && c.oauth == nil:
			linked := carriers[i]
			s.byLink[link(linked)], s.places[linked.place()] = cmp.Or(s.byLink[link(linked)], &usage{}), true
			s.count(s.byLink[link(linked)], c, linked)
		case c.auth.Kind != "" && c.auth.Kind != tree.TokenKind:
			s.passOver(c)
		case len(carriers) == 0:
			s.count(&s.anonymous, c, credential{})
		default:
			keys = append(keys, keyUse{c, carriers[max(slices.IndexFunc(carriers, func(c credential) bool { return !c.isKey() }), 0)]})
		}
	}
	s.tokensArePasted = len(s.byLink) == 0 && slices.ContainsFunc(s.logins, func(l *login) bool { return l.grant != "" || l.isCalledLogin() })
	for _, use := range keys {
		if !s.exhausted() && s.isPasted(use) {
			s.count(&s.pasted, use.call, use.carrier)
		}
	}
	return keys
}

func (s *survey) passOver(c call) {
	if !c.auth.IsOAuth() {
		s.note(cmp.Or(c.authAt(), c.Node), "its auth is "+tree.Shorten(c.auth.Kind, 30)+", which TokenTray does not have")
	}
}

// isPasted reports whether a credential looks like the token of some login, and not like a lasting one.
func (s *survey) isPasted(use keyUse) bool {
	isElsewhere := len(s.places) > 0 && !s.places[use.carrier.place()]
	return !use.carrier.isKey() && !isElsewhere && (s.tokensArePasted || !s.mayLast(use))
}

// mayLast reports whether a credential has a value, and is no JWT.
func (s *survey) mayLast(use keyUse) bool {
	token, err := s.draft(use.scope).expandSecret(use.carrier.Token)
	return err == nil && token != "" && !blank.In(token) && !tree.IsCredentialPlaceholder(token) && !strings.HasPrefix(token, "eyJ")
}

func (l *login) isCalledLogin() bool { return l.parts.purpose == logsIn && l.sendsSecret() }

// chooseLogins ties each login to the requests that use its token, and keeps the mere guesses only
// where there is nothing better.
func (s *survey) chooseLogins() {
	var certain, likely []*login
	for _, l := range s.logins {
		stores := l.Stores()
		if i := slices.IndexFunc(stores, func(store script.Store) bool { return s.byLink[store.Variable] != nil }); i >= 0 {
			l.store, l.usage = stores[i], s.byLink[stores[i].Variable]
		} else if l.usage = s.byLink[l.Request.ID]; l.usage != nil {
			l.store.Path = l.usage.carrier().replyPath
		} else {
			l.store = tokenStore(stores)
		}
		switch keepsToken := l.store.Variable != ""; {
		case l.grant != "", l.usage != nil, l.isCalledLogin() && keepsToken:
			certain = append(certain, l)
		case (l.isCalledLogin() || keepsToken) && l.oauth == nil:
			likely = append(likely, l)
		}
	}
	if s.logins = certain; len(certain)+len(s.oauthAccounts) == 0 {
		s.logins = likely
		return
	}
	for _, l := range likely {
		s.note(l.Node, "it looks like a login, but nothing in the file uses a token from it")
	}
}

// addLogins reports whether there is any.
func (s *survey) addLogins() (found bool) {
	// A refresh belongs to the login at the same address, and often is the one whose script keeps the token.
	byAddress := map[string][]*login{}
	address := func(l *login) string { text, _ := s.draft(l.scope).expandPlain(l.parts.address); return text }
	for _, l := range s.logins {
		if l.grant != "refresh_token" {
			byAddress[address(l)] = append(byAddress[address(l)], l)
		}
	}
	logins := slices.DeleteFunc(s.logins, func(refresh *login) bool {
		if refresh.grant != "refresh_token" {
			return false
		}
		same := byAddress[address(refresh)]
		s.work += len(same)
		for _, l := range same {
			l.usage = cmp.Or(l.usage, refresh.usage)
		}
		return len(same) > 0 || slices.ContainsFunc(s.oauthAccounts, func(f *candidate) bool { s.work++; return f.setting("token_url") == address(refresh) })
	})
	for _, l := range logins {
		if s.exhausted() {
			break
		}
		if l.usage == nil {
			if l.usage = &s.pasted; s.pasted.calls == 0 {
				l.usage = &s.anonymous
			}
		}
		found = s.addLogin(l) || found
	}
	return found
}

func (s *survey) addLogin(l *login) bool {
	a, err := s.tokenRequestAuth(l)
	if a == nil && err == nil {
		a, err = sessionAuth(l)
	}
	if err != nil {
		s.note(l.Node, err.Error())
		return false
	}
	c := l.usage.carrier()
	if c.Prefix == "" && c.Header != "" {
		c.Prefix = l.store.Prefix
	}
	a.Settings = a.Settings.With(c.Placement())
	a.fromRequest = true
	a.addSharedHeaders(l.usage, c)
	f := s.account(a, l.Node, l.scope)
	if f != nil && f.api.total == 0 {
		if f.api = l.usage.api; f.api.total == 0 && a.Kind == "session" { // the login is part of the API
			f.api.add(l.Request.URL, s.draft(l.scope).expandAddress)
		}
	}
	return f != nil
}

// addKeys makes accounts of the credentials that do not come from a login.
func (s *survey) addKeys(keys []keyUse, hasLogin bool) {
	byText := map[[4]string]*candidate{}
	for _, k := range keys {
		if s.exhausted() {
			return
		}
		isScripted := s.scripts.fetch && !k.carrier.isKey() ||
			slices.ContainsFunc(k.carrier.variables, func(name string) bool { return s.scripts.sets[name] })
		if (hasLogin || isScripted) && s.isPasted(k) {
			if s.mayLast(k) {
				s.note(cmp.Or(k.authAt(), k.Node), "its token seems to be pasted in from the login, so it gives no account of its own")
			}
			continue
		}
		token, _ := s.draft(k.scope).expandSecret(k.carrier.Token)
		text := [...]string{k.carrier.Header, k.carrier.Query, k.carrier.Token, token}
		f, seen := byText[text]
		if !seen {
			a := &recipe{fromRequest: true, Auth: tree.Auth{Kind: tree.TokenKind, Settings: k.carrier.Placement().With(flows.Settings{"token": k.carrier.Token})}}
			f = s.account(a, cmp.Or(k.authAt(), k.Node), k.scope)
			byText[text] = f
		}
		if f != nil {
			f.api.add(k.Request.URL, s.draft(k.scope).expandAddress)
		}
	}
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
