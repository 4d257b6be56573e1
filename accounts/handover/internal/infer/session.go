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
	marks map[string]string // by the field's path
}

// sessionAuth returns the session account that sends what l does.
func sessionAuth(l *login) (*recipe, error) {
	p := l.parts
	if p.opaque {
		return nil, errors.New("it looks like a login, but its body is neither JSON nor a form")
	}
	if name := l.signedVariable(); name != "" {
		return nil, fmt.Errorf("it sends %s, which its script computes, and scripts are never run", name)
	}
	a := &recipe{body: loginBody{p.body, map[string]string{}}, Auth: tree.Auth{Kind: "session", Settings: flows.Settings{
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
	if err := a.moveCredentials(l); err != nil {
		return nil, err
	}
	if a.Settings["token_path"] == "" && l.grant == "" {
		a.Remarks = append(a.Remarks, "nothing says where the reply has the token, so the usual names are tried; set token_path if the login finds none")
	}
	return a, nil
}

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

// inlineSecret finds one in a GraphQL query.
var inlineSecret = lazy.Regexp(`(?i)(?:passw|secret)\w*\s*:\s*"`)

// moveCredentials gives each credential of the request one of the four settings that a session has for them.
func (a *recipe) moveCredentials(l *login) error {
	if user, password, found := l.basic(); found {
		userKey, passwordKey := "username", "password"
		if slices.ContainsFunc(a.body.Fields, func(f body.Field) bool { return roleOf(f.Name) == "password" }) {
			return errors.New("it has Basic auth and a password besides, and is no standard token request")
		} else if l.grant != "" {
			userKey, passwordKey = "client_id", "client_secret"
		}
		a.Settings[userKey], a.Settings[passwordKey] = user, password
		a.Params = append(a.Params, tree.Param{Setting: "login_headers", Name: "Authorization", Value: "Basic {basic}", Marked: true})
	}
	for _, f := range a.body.Fields {
		role := roleOf(f.Name)
		if !fitsSettingsFile("", f.Value) && role == "" || inlineSecret().MatchString(f.Value) {
			role = "client_secret"
		}
		if f.Bare && !strings.Contains(f.Value, "{{") && strings.Trim(f.Value, "0123456789") != "" { // "rememberPassword": true
			continue
		}
		if a.body.marks[f.Path] = a.claim(role, f.Value); a.body.marks[f.Path] == "" && isSecretRole(role) && f.Value != "" {
			return fmt.Errorf("it sends more secrets than the two that an account can keep, such as %s", tree.Shorten(f.Name, 40))
		}
	}
	for _, h := range l.loginHeaders() {
		mark := a.claim(roleOf(h.Name), h.Value)
		a.Params = append(a.Params, tree.Param{Setting: "login_headers", Name: h.Name, Value: cmp.Or(mark, h.Value), Marked: mark != ""})
	}
	// Whatever a login calls its secret, it comes last, and must not end up in the settings file.
	if a.Settings["password"]+a.Settings["client_secret"] == "" {
		for _, f := range slices.Backward(a.body.Fields) {
			if !f.Bare && a.body.marks[f.Path] == "" && f.Name != "grant_type" {
				a.body.marks[f.Path] = a.claim("password", f.Value)
				break
			}
		}
	}
	return nil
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
			a.Settings[key] = cmp.Or(written, wanted)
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
	d.put("login_body", b.Render(func(f body.Field) (string, bool) {
		if mark := b.marks[f.Path]; mark != "" {
			return mark, false
		}
		text, err := d.expandPlain(f.Value)
		if err != nil || tree.IsPlaceholder(text) || d.isSecretValue(text) {
			text = blank.Variable(f.Name)
		}
		return text, f.Bare
	}))
}
