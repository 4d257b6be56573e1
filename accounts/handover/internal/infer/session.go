package infer

import (
	"cmp"
	"errors"
	"fmt"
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

// A loginBody is a session's body, of which some fields have moved to settings.
type loginBody struct {
	body.Body
	marks map[int]string // by the field's index
}

// sessionAuth returns the session account that sends what l does.
func (s *survey) sessionAuth(l *login) (*recipe, error) {
	p := l.parts
	if p.opaque {
		return nil, errors.New("it looks like a login, but " + whyOpaque(l.Request.Text) + "; add it by hand, or from a curl command")
	}
	if name := l.signedVariable(); name != "" {
		return nil, fmt.Errorf("it sends %s, which its script computes, and scripts are never run", name)
	}
	a := &recipe{body: loginBody{p.body, map[int]string{}}, Auth: tree.Auth{Kind: "session", Settings: flows.Settings{
		"login_url": p.address, "login_method": l.Request.Method, "token_path": cmp.Or(l.store.Path, exampleTokenPath(l.Request.Example)),
	}}}
	query := p.query.Fields
	isSecret := func(f body.Field) bool { return isSecretRole(roleOf(f.Name)) }
	switch {
	case l.Request.Method == http.MethodGet:
		a.body.Body, query = p.query, nil
	case len(p.body.Fields) == 0 && slices.ContainsFunc(query, isSecret):
		a.body.Body, query, a.Remarks = p.query, nil, append(a.Remarks, movedToBody)
	case l.Request.Multipart:
		a.Remarks = append(a.Remarks, sentAsForm)
	}
	if !a.body.JSON && len(a.body.Fields) > 0 {
		a.Settings["login_format"] = "form"
	}
	for _, f := range query {
		a.Params = append(a.Params, tree.Param{Setting: "login_url", Name: f.Name, Value: f.Value})
	}
	if err := a.moveCredentials(l, s.draft(l.scope)); err != nil {
		return nil, err
	}
	s.takeRefresh(a, l)
	return a, nil
}

func whyOpaque(text string) string {
	switch text = strings.TrimSpace(text); {
	case strings.HasPrefix(text, "{{"):
		return "its whole body comes from a variable or a script"
	case strings.HasPrefix(text, "< "), strings.HasPrefix(text, "<@"):
		return "its body is in another file"
	}
	return "its body is neither JSON nor a form"
}

// takeRefresh adds the request that trades a refresh token at the login's server, if it sends nothing else.
func (s *survey) takeRefresh(a *recipe, l *login) {
	server, _ := cutHead(l.parts.address)
	s.work += len(s.refreshes)
	for _, c := range s.refreshes {
		if own, _ := cutHead(c.parts.address); own != server || !c.refreshes(l) {
			continue
		}
		sent := c.parts.body
		if len(sent.Fields) != 1 || sent.JSON != a.body.JSON || c.Request.Method != http.MethodPost {
			a.Remarks = append(a.Remarks, "its refresh request is left out, so the login is repeated instead")
			return
		}
		a.Settings["refresh_url"] = c.parts.address
		a.Settings["refresh_body"] = sent.Render(func(body.Field) (string, bool) { return "{refresh_token}", false })
		for _, store := range l.Stores() {
			if strings.Contains(strings.ToLower(store.Path), "refresh") && !notRefreshToken().MatchString(store.Path) {
				a.Settings["refresh_token_path"] = store.Path
			}
		}
		a.read = append(a.read, "the refresh request “"+c.Place()+"”")
		return
	}
}

// refreshes tells a request that refreshes l from one that refreshes something else, such as /feeds/refresh.
func (c call) refreshes(l *login) bool {
	folder := func(address string) string {
		address = strings.TrimRight(address, "/")
		return address[:strings.LastIndexByte(address, '/')+1]
	}
	_, path := cutHead(c.parts.address)
	isToken := func(f body.Field) bool { return refreshWords().MatchString(f.Name + " " + f.Value) }
	return strings.HasPrefix(l.parts.address, folder(c.parts.address)) || tokenPath().MatchString(path) ||
		slices.ContainsFunc(c.parts.fields(), isToken)
}

var (
	refreshWords = lazy.Regexp(`(?i)refresh|token|jwt`)
	tokenPath    = lazy.Regexp(`(?i)token|jwt|session|auth\b|authenticat`)
)

var notRefreshToken = lazy.Regexp(`(?i)expir|^header:`)

// signedVariable names a variable of the request that its own script signs or hashes, or is "".
func (l *login) signedVariable() string {
	if !script.Signs(l.Before) {
		return ""
	}
	var values []string
	for _, f := range l.parts.fields() {
		values = append(values, f.Value)
	}
	for _, h := range l.loginHeaders() {
		values = append(values, h.Value)
	}
	sent := strings.Join(values, "\n")
	for _, name := range script.Sets(l.Before) {
		if strings.Contains(sent, "{{"+name+"}}") {
			return tree.VariableName(name)
		}
	}
	return ""
}

// exampleTokenPath looks for the token in a saved reply.
func exampleTokenPath(example tree.Reply) string {
	var stores []script.Store
	if len(example.Body) <= maxLoginBody {
		parsed, _ := body.Parse(example.Body)
		for _, f := range parsed.Fields {
			if !f.Bare && !slices.Contains(strings.Split(f.Path, "."), "") { // not in an array
				stores = append(stores, script.Store{Variable: f.Name, Path: f.Path})
			}
		}
	}
	for _, h := range example.Headers {
		if secretname.Is(h.Name) {
			stores = append(stores, script.Store{Variable: h.Name, Path: "header:" + h.Name})
		}
	}
	return tokenStore(stores).Path
}

// takeBody writes login_body.
func (d *draft) takeBody(b loginBody) {
	if len(b.Fields) == 0 {
		return
	}
	index := -1
	d.put("login_body", b.Render(func(f body.Field) (string, bool) {
		index++
		if mark := b.marks[index]; mark != "" {
			return mark, false
		}
		text, err := d.expandPlain(f.Value)
		if err != nil || tree.IsPlaceholder(text) || f.Name != "query" && d.isSecretValue(text) {
			text = blank.Variable(f.Name)
		}
		return text, f.Bare
	}))
}
