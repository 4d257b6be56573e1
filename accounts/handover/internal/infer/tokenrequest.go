package infer

import (
	"cmp"
	"encoding/base64"
	"errors"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

// grants are the values of grant_type that are a grant of TokenTray's, with the settings that each takes from the request.
var grants = map[string]struct {
	name   string
	fields []string
}{
	"client_credentials": {"client_credentials", nil},
	"password":           {"password", []string{"username", "password"}},
	"authorization_code": {"authorization_code", nil},
	"refresh_token":      {"refresh_token", nil},
	"device_code":        {"device_code", nil},

	"urn:ietf:params:oauth:grant-type:device_code": {"device_code", nil},
	"urn:ietf:params:oauth:grant-type:jwt-bearer":  {"jwt_bearer", nil},
}

// perLogin are the parameters that are new with each login, and so are TokenTray's to send.
var perLogin = []string{
	"grant_type", "code", "code_verifier", "code_challenge", "code_challenge_method", "state", "nonce", "response_type",
	"refresh_token", "device_code", "assertion", "client_assertion", "client_assertion_type", "redirect_uri",
}

// tokenRequestAuth returns the oauth2 account that sends what l does. It returns neither an account
// nor an error for a request that only a session account can repeat.
func (s *survey) tokenRequestAuth(l *login) (*recipe, error) {
	p := l.parts
	grant, isStandard := grants[l.grant]
	_, actsForUser := p.value("requested_token_use")
	_, hasAssertion := p.value("assertion")
	upgradesToken := strings.HasSuffix(l.grant, ":uma-ticket") && !l.sendsSecret() // its credential is a bearer token
	switch {
	case l.grant == "":
		return nil, nil
	case actsForUser || upgradesToken || grant.name == "jwt_bearer" && !hasAssertion ||
		strings.HasSuffix(l.grant, ":token-exchange") || strings.Contains(l.grant, "mfa") || strings.Contains(l.grant, "saml"):
		return nil, errors.New("it trades a token from another login, which TokenTray cannot repeat")
	case !isStandard:
		grant.name = "client_credentials"
	}
	settings := flows.Settings{"grant": grant.name, "token_url": p.address, "client_auth": string(oauth2.Post)}
	a := &recipe{Auth: tree.Auth{Kind: "oauth2", Settings: settings}}
	if !isStandard {
		a.Params = append(a.Params, tree.Param{Setting: "token_params", Name: "grant_type", Value: l.grant, RenamesGrant: true})
	}
	fitsFields, fitsHeaders := a.takeFields(l, grant.fields), a.takeClientHeaders(l.call)
	if l.grant == "client_credentials" && a.Settings["client_id"] == "" && !l.sendsSecret() { // left to the reader
		a.Settings = a.Settings.With(flows.Settings{"client_id": tree.Wanted, "client_secret": tree.Wanted, "client_auth": ""})
	}
	// Only these two grants are a single request, which a session account can send just as it stands.
	if grant.name == "client_credentials" || grant.name == "password" {
		_, isSpelledSo := p.value("grant_type")
		lacks := func(key string) bool { return a.Settings[key] == "" }
		if !fitsFields || !fitsHeaders || !isSpelledSo || l.Request.Method != http.MethodPost || !p.body.IsFlat() ||
			lacks("client_id") || slices.ContainsFunc(grant.fields, lacks) {
			return nil, nil
		}
	}
	a.noteFormat(l)
	if l.store.Path != "" && l.store.Path != "access_token" && !strings.HasPrefix(l.store.Path, "header:") {
		a.Settings["token_path"] = l.store.Path
	}
	switch grant.name {
	case "authorization_code":
		s.takeLoginPage(a)
	case "device_code":
		if c, found := s.forClient(s.devices, a); found {
			scope, _ := c.parts.value("scope")
			a.Settings["device_url"], a.Settings["scope"] = c.parts.address, cmp.Or(scope, a.Settings["scope"])
		}
	case "refresh_token": // two programs must not share a token that may be good only once
		a.Settings["refresh_token"] = tree.Wanted
		if written, _ := p.value("refresh_token"); strings.HasPrefix(written, "{{") {
			_, reference, _, _ := tree.CutReference(written)
			a.unfilled = blank.Templates{"refresh_token": tree.Unset(tree.VariableName(reference))}
		}
	case "jwt_bearer":
		a.Remarks = append(a.Remarks,
			"TokenTray signs a new JWT for each login; set jwt_claims if the server wants more than the client ID in it")
	}
	return a, nil
}

// takeFields reports false if there is a secret that has no setting.
func (a *recipe) takeFields(l *login, ofGrant []string) (fits bool) {
	fits = true
	p := l.parts
	_, grantInBody := (&parts{body: p.body}).value("grant_type")
	for i, f := range p.fields() {
		switch {
		case f.Name == "client_id", f.Name == "client_secret", slices.Contains(ofGrant, f.Name):
			a.Settings[f.Name] = cmp.Or(f.Value, tree.Wanted)
		case f.Name == "scope", f.Name == "redirect_uri":
			a.Settings[f.Name] = f.Value
		case f.Name == "client_assertion":
			a.Settings["client_auth"] = string(oauth2.PrivateKeyJWT)
		case l.grant == "password" && isOneTimeCode(f):
			a.Params = append(a.Params, tree.Param{Setting: "token_params", Name: f.Name, Value: "{otp}", Marked: true})
			a.assume(asksForCode(f))
		case roleOf(f.Name) == "password" && a.Settings["grant"] == "client_credentials" && l.grant != "client_credentials":
			fits = false // a vendor's own grant for users
		case slices.Contains(perLogin, f.Name), f.Value == "" && !fitsSettingsFile(f.Name, ""):
		case i >= len(p.body.Fields) && grantInBody:
			a.Params = append(a.Params, tree.Param{Setting: "token_url", Name: f.Name, Value: f.Value})
		default:
			fits = fits && fitsSettingsFile(f.Name, f.Value)
			a.Params = append(a.Params, tree.Param{Setting: "token_params", Name: f.Name, Value: cmp.Or(f.Value, tree.Wanted)})
		}
	}
	return fits
}

// takeClientHeaders reports false if there is a secret that has no setting.
func (a *recipe) takeClientHeaders(c call) (fits bool) {
	fits = true
	if id, secret, found := c.basic(); found && a.Settings["client_auth"] == string(oauth2.Post) {
		if id != tree.Wanted || a.Settings["client_id"] == "" {
			a.Settings["client_id"] = id
		}
		if secret != tree.Wanted || a.Settings["client_secret"] == "" {
			a.Settings["client_secret"] = secret
		}
		a.Settings["client_auth"] = string(oauth2.BasicRaw)
	}
	for _, h := range c.loginHeaders() {
		p := tree.Param{Setting: "token_headers", Name: h.Name, Value: h.Value}
		switch role := roleOf(h.Name); {
		case role != "client_id" && role != "client_secret":
			fits = fits && fitsSettingsFile(h.Name, h.Value)
		case a.Settings[role] == "":
			a.Settings[role], p.Value, p.Marked = cmp.Or(h.Value, tree.Wanted), "{"+role+"}", true
			if role == "client_secret" {
				delete(a.Settings, "client_auth") // which then sends it only there
			}
		case a.Settings[role] == h.Value:
			p.Value, p.Marked = "{"+role+"}", true
		case a.Settings["client_id"] == h.Value:
			p.Value, p.Marked = "{client_id}", true
		default:
			fits = fits && role == "client_id"
		}
		a.Params = append(a.Params, p)
	}
	return fits
}

func (a *recipe) noteFormat(l *login) {
	switch p := l.parts; {
	case p.body.JSON:
		a.Settings["token_format"] = "json"
	case l.Request.Multipart:
		a.Remarks = append(a.Remarks, sentAsForm)
	case len(p.body.Fields) == 0:
		a.Remarks = append(a.Remarks, movedToBody)
	}
}

const (
	sentAsForm  = "its multipart body is sent as an ordinary form"
	movedToBody = "the parameters in its address are sent in the body, which keeps secrets out of logs"
)

// takeLoginPage completes a code grant from the request that opens the login page, if there is one.
func (s *survey) takeLoginPage(a *recipe) {
	c, found := s.forClient(s.authorizes, a)
	if !found {
		return
	}
	a.Settings["authorize_url"] = c.parts.address
	for _, f := range c.parts.fields() {
		switch {
		case f.Name == "scope", f.Name == "redirect_uri", f.Name == "client_id" && a.Settings["client_id"] == "":
			a.Settings[f.Name] = cmp.Or(f.Value, a.Settings[f.Name])
		case !oauth2.IsReserved(f.Name) && f.Name != "response_mode" && f.Value != "" &&
			(c.Request.Method == http.MethodGet || roleOf(f.Name) == ""):
			a.Params = append(a.Params, tree.Param{Setting: "authorize_params", Name: f.Name, Value: f.Value})
		}
	}
}

// forClient returns the call that names the same client as a, or else the first that may do so.
func (s *survey) forClient(calls []call, a *recipe) (call, bool) {
	s.work += len(calls)
	client := func(c call) string { id, _ := c.parts.value("client_id"); return id }
	i := slices.IndexFunc(calls, func(c call) bool { return client(c) == a.Settings["client_id"] })
	if i < 0 {
		isOpen := func(id string) bool {
			return id == "" || tree.IsCredentialPlaceholder(id) || strings.Contains(id, "{{")
		}
		i = slices.IndexFunc(calls, func(c call) bool { return isOpen(client(c)) || isOpen(a.Settings["client_id"]) })
	}
	if i < 0 {
		return call{}, false
	}
	return calls[i], true
}

// basic returns the two halves of a call's Basic auth, as written.
func (c call) basic() (user, password string, found bool) {
	if c.auth.Kind == tree.BasicKind && c.auth.Settings["scheme"] == "" {
		return cmp.Or(c.auth.Settings["username"], tree.Wanted), cmp.Or(c.auth.Settings["password"], tree.Wanted), true
	}
	for _, h := range c.headers {
		if !strings.EqualFold(h.Name, "Authorization") {
			continue
		}
		header := traced(tree.Carrier{Header: h.Name, Token: h.Value}, c.scope)
		if !strings.EqualFold(header.Prefix, "Basic ") {
			continue
		}
		pair := header.Token
		if blank.IsWhole(strings.ReplaceAll(pair, " ", "")) {
			pair = c.scope.Find(strings.Trim(pair, "{} ")).Text
		}
		if decoded, err := base64.StdEncoding.DecodeString(pair); err == nil && utf8.Valid(decoded) {
			pair = string(decoded)
		} else if !strings.HasPrefix(pair, "{{") { // a manual's words for what goes there
			pair = ""
		}
		if user, password, found = strings.Cut(pair, ":"); !found {
			user = ""
		}
		return cmp.Or(user, tree.Wanted), cmp.Or(password, tree.Wanted), true
	}
	return "", "", false
}

// loginHeaders are those that a login must repeat. A bearer token on a login is one that it inherited.
func (c call) loginHeaders() []flows.Pair {
	headers := slices.DeleteFunc(slices.Clone(c.headers), func(h flows.Pair) bool {
		if !strings.EqualFold(h.Name, "Authorization") {
			return isRoutine(h)
		}
		sent := traced(tree.Carrier{Header: h.Name, Token: h.Value}, c.scope)
		isToken := sent.Prefix != "" || sent.Token == "" || sent.replyOf != "" || sent.namesToken() || strings.HasPrefix(sent.Token, "eyJ")
		return isToken && !keyVariable().MatchString(h.Value)
	})
	if key := c.auth.Carrier; key.Header != "" && (credential{Carrier: key}).isKey() {
		headers = append(headers, flows.Pair{Name: key.Header, Value: key.Token})
	}
	return headers
}
