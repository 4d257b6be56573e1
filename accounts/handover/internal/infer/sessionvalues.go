package infer

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/handover/internal/body"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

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
	if err != nil || otherErr != nil || blank.In(name+secret) || tree.IsCredentialPlaceholder(name) ||
		tree.IsCredentialPlaceholder(secret) {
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
		a.doubt = "it logs in with " + tree.Shorten(a.body.Fields[i].Name,
			40) + ", which seems to come from another login and to work only once"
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
