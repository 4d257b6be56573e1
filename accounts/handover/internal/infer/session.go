package infer

import (
	"cmp"
	"encoding/base64"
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
		if own, _ := cutHead(c.parts.address); own != server {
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

var (
	// inlineSecret finds one in a GraphQL query.
	inlineSecret = lazy.Regexp(`(?i)(?:passw|secret|api_?key)\w*\s*:\s*"`)
	argument     = lazy.Regexp(`(\w+)\s*:\s*"((?:\\.|[^"\\])*)"`)
	selection    = lazy.Regexp(`(^|[^{])\{([\w ]+)\}`)
	spentName    = lazy.Regexp(`(?i)^code$|^(?:id|access|refresh|google|firebase|temp|mfa)?[_-]?token$|^credential$`)
)

// moveCredentials gives each credential of the request one of the four settings that a session has for them.
func (a *recipe) moveCredentials(l *login, d *draft) error {
	a.body.Fields = slices.Clone(a.body.Fields)
	a.moveBasic(l, d)
	for i, f := range a.body.Fields {
		role := roleOf(f.Name)
		if !fitsSettingsFile("", f.Value) && role == "" {
			role = "client_secret"
		}
		switch {
		case f.Name == "query" && strings.Contains(f.Value, "("):
			a.body.Fields[i].Value = a.moveArguments(f.Value)
		case l.parts.oneTime && isOneTimeCode(f):
			a.body.marks[i] = "{otp}"
			a.assume(asksForCode(f))
		case csrfName().MatchString(f.Name):
			a.body.marks[i] = "{field:" + f.Name + "}"
			a.prepare()
		case f.Bare && !strings.Contains(f.Value, "{{") && strings.Trim(f.Value, "0123456789") != "": // "rememberPassword": true
		case f.Value == "" && oneTimeName().MatchString(f.Name):
		case f.Value == "" && l.grant == tree.Wanted && strings.HasPrefix(role, "client_"): // a form whose OAuth fields are all unused
		default:
			a.body.marks[i] = a.claim(role, f.Value)
			if a.body.marks[i] == "" && isSecretRole(role) && f.Value != "" {
				return fmt.Errorf("it sends more secrets than the two that an account can keep, such as %s", tree.Shorten(f.Name, 40))
			}
		}
	}
	for _, h := range l.loginHeaders() {
		var mark string
		if csrfName().MatchString(h.Name) {
			mark = csrfSource(l.call, h)
			a.prepare()
		} else {
			mark = a.claim(roleOf(h.Name), h.Value)
		}
		a.Params = append(a.Params, tree.Param{Setting: "login_headers", Name: h.Name, Value: cmp.Or(mark, h.Value), Marked: mark != ""})
	}
	if !l.sendsSecret() && !l.parts.oneTime {
		a.guessSecret()
	}
	return nil
}

func asksForCode(f body.Field) string {
	return tree.Shorten(f.Name, 40) + " is a one-time code, so each login asks for it unless you set otp_secret"
}

// moveBasic takes the login's Basic auth. {basic} is made of the user's name and password if there are
// any, so other credentials beside those are kept as the header has them.
func (a *recipe) moveBasic(l *login, d *draft) {
	user, password, found := l.basic()
	if !found {
		return
	}
	mark := "{basic}"
	isRepeated := slices.ContainsFunc(a.body.Fields, func(f body.Field) bool { return f.Value == password })
	switch {
	case (l.parts.has("password") || l.parts.has("username")) && !isRepeated:
		mark, a.Settings["client_secret"] = "{client_secret}", d.encoded(user, password)
		a.assume("client_secret holds its Basic auth, as NAME:PASSWORD in base64")
	case l.grant != "":
		a.Settings["client_id"], a.Settings["client_secret"] = user, password
	default:
		a.Settings["username"], a.Settings["password"] = user, password
	}
	a.Params = append(a.Params, tree.Param{Setting: "login_headers", Name: "Authorization", Value: "Basic " + mark, Marked: true})
}

// encoded returns what follows the word Basic, or a blank if a half of it is not known.
func (d *draft) encoded(user, password string) string {
	name, err := d.expandSecret(user)
	secret, otherErr := d.expandSecret(password)
	if err != nil || otherErr != nil || blank.In(name+secret) || tree.IsCredentialPlaceholder(name) || tree.IsCredentialPlaceholder(secret) {
		return tree.Wanted
	}
	return base64.StdEncoding.EncodeToString([]byte(name + ":" + secret))
}

// moveArguments takes the credentials out of a GraphQL query. It also breaks up a selection such as
// {token}, which would be taken for a placeholder.
func (a *recipe) moveArguments(query string) string {
	query = selection().ReplaceAllString(query, "$1{\n$2\n}")
	return argument().ReplaceAllStringFunc(query, func(written string) string {
		match := argument().FindStringSubmatch(written)
		mark := a.claim(roleOf(match[1]), match[2])
		if mark == "" && isSecretRole(roleOf(match[1])) {
			mark = blank.Variable(match[1])
		}
		return match[1] + `: "` + cmp.Or(mark, match[2]) + `"`
	})
}

// prepare has a page fetched before each login, since the value against forgery in the file is spent.
func (a *recipe) prepare() {
	if a.Settings["prepare_url"] == "" {
		a.Settings["cookies"], a.Settings["prepare_url"] = "true", a.Settings["login_url"]
		a.assume("a GET of the login's address gives a new CSRF token; set prepare_url if another page does")
	}
}

// csrfSource returns the placeholder for a header that repeats a cookie, or else a tag of the page.
func csrfSource(c call, h flows.Pair) string {
	for _, other := range c.headers {
		if !strings.EqualFold(other.Name, "Cookie") {
			continue
		}
		for cookie := range strings.SplitSeq(other.Value, ";") {
			if name, _, _ := strings.Cut(strings.TrimSpace(cookie), "="); csrfName().MatchString(name) {
				return "{cookie:" + name + "}"
			}
		}
	}
	return cmp.Or(map[string]string{
		"x-xsrf-token": "{cookie:XSRF-TOKEN}", "x-csrftoken": "{cookie:csrftoken}",
	}[strings.ToLower(h.Name)], "{field:csrf-token}")
}

// guessSecret is for a login in which nothing is called a secret. Whatever it is called, a secret
// comes last, and must not end up in the settings file.
func (a *recipe) guessSecret() {
	if i := slices.IndexFunc(a.body.Fields, func(f body.Field) bool { return spentName().MatchString(f.Name) }); i >= 0 {
		a.doubt = "it logs in with " + tree.Shorten(a.body.Fields[i].Name, 40) + ", which seems to come from another login and to work only once"
	}
	if a.Settings["password"]+a.Settings["client_secret"] != "" {
		return
	}
	for i, f := range slices.Backward(a.body.Fields) {
		if !f.Bare && a.body.marks[i] == "" && !slices.Contains([]string{"grant_type", "jsonrpc", "id", "method", "query"}, f.Name) {
			a.body.marks[i] = a.claim("password", f.Value)
			a.assume(cmp.Or(tree.Shorten(f.Name, 40), "the last value") + " is the password")
			return
		}
	}
	a.doubt = "it sends no password that TokenTray can find; one in its address would be stored without encryption"
}

// claim puts a value in the setting for its role, and returns the mark for it, or "" if none is free.
func (a *recipe) claim(role, written string) string {
	keys := []string{role}
	switch role {
	case "":
		return ""
	case "password":
		keys = append(keys, "client_secret")
	case "client_secret":
		keys = append(keys, "password")
	}
	for _, key := range keys {
		if a.Settings[key] == "" || a.Settings[key] == written {
			a.Settings[key] = cmp.Or(written, tree.Wanted)
			return "{" + key + "}"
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
