package infer

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/body"
	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

var (
	tokenName    = lazy.Regexp(`(?i)token|jwt|bearer|session|ticket|api_?key|^auth`)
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

func (s *survey) noteBody(c call) {
	for _, f := range c.parts.body.Fields {
		if _, variable, _, found := tree.CutReference(f.Value); found && s.kept[variable] && c.parts.purpose == unsaid {
			s.inBodies[variable] = true
		}
	}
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
	// A request whose only secret is another login's token asks who is logged in, whatever it is called.
	s.logins = slices.DeleteFunc(s.logins, func(l *login) bool {
		isLinked := func(c credential) bool { return link(c) != "" }
		usesToken := l.Request.Method == http.MethodGet && l.grant == "" && slices.ContainsFunc(l.carriers(isKept), isLinked) &&
			!slices.ContainsFunc(l.parts.query.Fields, func(f body.Field) bool { return roleOf(f.Name) == "password" })
		if !usesToken || l.hasBasic() {
			return false
		}
		s.others = append(s.others, l.call)
		return true
	})
	for _, c := range s.others {
		if s.exhausted() {
			return nil
		}
		s.noteBody(c)
		carriers := c.carriers(isKept)
		switch i := slices.IndexFunc(carriers, func(c credential) bool { return link(c) != "" }); {
		case i >= 0 && c.oauth == nil:
			linked := carriers[i]
			s.byLink[link(linked)], s.places[linked.place()] = cmp.Or(s.byLink[link(linked)], &usage{}), true
			s.count(s.byLink[link(linked)], c, linked)
		case c.auth.IsOAuth():
		case c.auth.Kind != "" && c.auth.Kind != tree.TokenKind, len(carriers) == 0 && c.hasBasic():
			s.signed = append(s.signed, c)
		case len(carriers) == 0 && c.parts.purpose == somethingElse && c.parts.secret: // such as signing up
			s.count(&s.anonymous, c, credential{})
		case len(carriers) == 0:
			s.hasPlainCall = true
			s.count(&s.anonymous, c, credential{})
		default:
			keys = append(keys, keyUse{c, carriers[max(slices.IndexFunc(carriers, func(c credential) bool { return !c.isKey() }), 0)]})
		}
	}
	s.tokensArePasted = len(s.byLink) == 0 && slices.ContainsFunc(s.logins,
		func(l *login) bool { return l.grant != "" || l.isCalledLogin() })
	for _, use := range keys {
		if !s.exhausted() && s.isPasted(use) {
			s.count(&s.pasted, use.call, use.carrier)
		}
	}
	return keys
}
