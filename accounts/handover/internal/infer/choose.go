package infer

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// mostDoubtful keeps a file of many tests from filling the preview. Further ones of a kind get a note.
const mostDoubtful = 5

// chooseLogins keeps the requests with the best evidence of being logins, and casts doubt on the rest.
func (s *survey) chooseLogins() {
	var certain, likely, possible []*login
	for _, l := range s.logins {
		s.tieToUsage(l)
		switch keepsToken := l.store.Variable != ""; {
		case l.parts.purpose == meantToFail:
			possible = append(possible, l)
		case l.grant != "", l.usage != nil, l.isCalledLogin() && keepsToken:
			certain = append(certain, l)
		case (l.isCalledLogin() || keepsToken) && l.oauth == nil:
			likely = append(likely, l)
		default:
			possible = append(possible, l)
		}
	}
	if len(certain) == 0 && (len(s.oauthAccounts) == 0 || s.pasted.calls > 0) {
		certain, likely = plainestLogins(likely)
	}
	hasLogin := len(certain)+len(s.oauthAccounts) > 0
	var doubtful []*login
	for _, l := range likely {
		if len(doubtful) < mostDoubtful {
			s.followTwin(l, certain)
		}
		l.doubt = "it looks like a login, but nothing in the file uses a token from it"
		doubtful = append(doubtful, l)
	}
	for _, l := range possible {
		switch l.doubt = l.weakness(); {
		case l.doubt == "":
		case !hasLogin:
			doubtful = append(doubtful, l)
		case l.parts.purpose != unsaid:
			s.note(l.Node, l.doubt)
		}
	}
	s.logins = certain
	for i, l := range doubtful {
		if i >= mostDoubtful {
			s.note(l.Node, l.doubt)
			continue
		}
		l.spare = true
		s.logins = append(s.logins, l)
	}
}

var plainLoginWords = lazy.Regexp(`(?i)log[ _-]?[io]n|sign[ _-]?in`)

// plainestLogins prefers those that are called just that. Beside them, a POST to /auth may well sign a user up.
func plainestLogins(logins []*login) (plain, rest []*login) {
	for _, l := range logins {
		if plainLoginWords().MatchString(l.parts.address + " " + tree.Shorten(l.Name, 100)) {
			plain = append(plain, l)
		} else {
			rest = append(rest, l)
		}
	}
	if plain == nil {
		return rest, nil
	}
	return plain, rest
}

// tieToUsage finds the requests that send the token of l, and the part of its reply that they send.
func (s *survey) tieToUsage(l *login) {
	stores := l.Stores()
	if i := slices.IndexFunc(stores, func(store script.Store) bool { return s.byLink[store.Variable] != nil }); i >= 0 {
		l.store, l.usage = stores[i], s.byLink[stores[i].Variable]
	} else if l.usage = s.byLink[l.Request.ID]; l.usage != nil {
		l.store.Path = l.usage.carrier().replyPath
	} else {
		l.store = tokenStore(stores)
	}
}

// followTwin treats l like a certain login at its address, which is likely to be another user's.
func (s *survey) followTwin(l *login, certain []*login) {
	s.work += len(certain)
	if i := slices.IndexFunc(certain, func(c *login) bool { return c.parts.address == l.parts.address }); i >= 0 {
		l.store, l.usage = certain[i].store, certain[i].usage
	}
}

// weakness says why a request without good evidence may be no login. It is "" for one that does not look like any.
func (l *login) weakness() string {
	switch p := l.parts; {
	case p.purpose == meantToFail:
		return namedAsFailing
	case p.purpose == logsIn && l.oauth != nil:
		return "it is called a login, but is sent with the token of another"
	case p.purpose == logsIn:
		return "it is called a login, but sends nothing that is called a password or a key"
	case !l.IsCommand && (l.auth.Kind != "" || userListWords().MatchString(tree.Shorten(l.Name, 100))): // it plainly manages users
	case l.Request.Method == http.MethodPost && p.has("username") && p.has("password"):
		return "it sends a password but is not called a login, so it may create a user"
	}
	return ""
}

// addLogins makes an account of each login, but for the refreshes that belong to another.
func (s *survey) addLogins() {
	address := func(l *login) string { text, _ := s.draft(l.scope).expandAddress(l.parts.address); return text }
	byServer, isKnown := map[string][]*login{}, map[string]bool{}
	for _, l := range s.logins {
		if l.grant != "refresh_token" {
			at := address(l)
			byServer[serverOf(at)] = append(byServer[serverOf(at)], l)
			isKnown[at], isKnown[serverOf(at)] = true, true
		}
	}
	for _, f := range s.oauthAccounts {
		isKnown[f.setting("token_url")] = true
	}
	logins := slices.DeleteFunc(slices.Clone(s.logins), func(refresh *login) bool {
		if refresh.grant != "refresh_token" {
			return false
		}
		at := address(refresh)
		s.work += len(byServer[serverOf(at)])
		for _, l := range byServer[serverOf(at)] {
			if l.grant != "" { // the refresh is often the one whose script keeps the token
				l.usage = cmp.Or(l.usage, refresh.usage)
			}
		}
		if !isKnown[at] && isKnown[serverOf(at)] {
			s.note(refresh.Node, "it refreshes another login, and at an address of its own, which TokenTray does not use")
		}
		return isKnown[at] || isKnown[serverOf(at)]
	})
	for _, l := range logins {
		if s.exhausted() {
			break
		}
		if l.usage == nil && s.pasted.calls > 0 {
			l.usage = &s.pasted
		}
		l.usage = cmp.Or(l.usage, &s.anonymous)
		s.addLogin(l)
	}
}

func (s *survey) addLogin(l *login) {
	a, err := s.tokenRequestAuth(l)
	if a == nil && err == nil {
		a, err = s.sessionAuth(l)
	}
	if err != nil {
		s.note(l.Node, err.Error())
		return
	}
	a.fromRequest, a.spare, a.doubt = true, l.spare, cmp.Or(l.secretInPath(), l.doubt, a.doubt, s.tokenInBody(l))
	a.read = slices.Insert(a.read, 0, "the login request “"+l.Place()+"”")
	s.placeToken(a, l)
	a.addSharedHeaders(l.usage, l.usage.carrier())
	f := s.account(a, l.Node, l.scope)
	if f == nil || f.api.total > 0 {
		return
	}
	f.api = l.usage.api
	if f.api.total == 0 && a.Kind == "session" {
		f.api.add(l.Request.URL, s.draft(l.scope).expandAddress)
		f.evidence.Assumed = append(f.evidence.Assumed, "the API is at the login's server")
	}
}

// secretInPath is the doubt about a login whose address may hold its password, or "".
func (l *login) secretInPath() string {
	_, path := cutHead(l.parts.address)
	hasOtherProof := l.sendsSecret() || l.parts.oneTime || l.grant != ""
	isExposed := !hasOtherProof && valuesAfterLogin().MatchString(l.parts.address)
	for found := true; found && !isExposed; {
		var reference string
		_, reference, path, found = tree.CutReference(path)
		isExposed = secretVariable().MatchString(reference)
	}
	return either(isExposed, "it seems to send a secret in its path, which would be stored without encryption", "")
}

var secretVariable = lazy.Regexp(`(?i)(?:password|passwd|pwd|secret|api_?key)\s*$`)

// tokenInBody is the doubt about a login whose token the API wants only where TokenTray cannot put it, or "".
func (s *survey) tokenInBody(l *login) string {
	if c := l.usage.carrier(); c.Header+c.Query == "" && s.inBodies[l.store.Variable] {
		return "requests send its token in their body, where TokenTray cannot put it"
	}
	return ""
}

// placeToken settles how API requests show that they are logged in, and says what the file shows of that.
func (s *survey) placeToken(a *recipe, l *login) {
	c, path := l.usage.carrier(), a.Settings["token_path"]
	isSent := c.Header+c.Query != ""
	if a.Kind == "session" && l.grant == "" {
		isCookie := func(h flows.Pair) bool { return strings.EqualFold(h.Name, "Set-Cookie") }
		showsNoToken := !isSent && path == "" && l.store.Variable == ""
		switch {
		case strings.EqualFold(c.Header, "Cookie"), showsNoToken && slices.ContainsFunc(l.Request.Example.Headers, isCookie):
			a.Settings["cookies"], a.Settings["token_path"] = "true", ""
			a.read = append(a.read, "that the login is kept in cookies")
			return
		case showsNoToken && (s.hasPlainCall || a.Settings["cookies"] != ""):
			a.Settings["cookies"] = "true"
			a.assume("the login is kept in cookies, since no request sends a token; a token in its reply is used too")
			return
		case path == "":
			a.assume("the first login finds the token in the reply, since the file does not say where it is")
		}
	}
	if path != "" {
		a.read = append(a.read, "that the reply has the token in "+tree.Shorten(path, 80))
	}
	if c.Prefix == "" && c.Header != "" {
		c.Prefix = l.store.Prefix
	}
	if c.Prefix == "" && strings.EqualFold(c.Header, "Authorization") && len(c.variables) > 0 && l.usage == &s.pasted {
		a.assume("no word such as Bearer goes before the token; set token_header if the variable " + c.variables[0] + " had one")
	}
	a.Settings = a.Settings.With(c.Placement())
	if isSent {
		a.read = append(a.read, "that requests send the token in "+c.where())
	} else {
		a.assume("the API takes a bearer token, since no request sends the token in a header or its address")
	}
}
