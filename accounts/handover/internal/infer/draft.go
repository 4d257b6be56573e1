package infer

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// A draft is an auth with its variables filled in, on its way to being an account. The errors of its
// methods are the reasons why it cannot be one.
type draft struct {
	scope tree.Scope
	scan  *scan

	provider flows.Provider
	settings flows.Settings
	unfilled blank.Templates
	remarks  []string
	// gaps are the settings that were left out, as written. Two users' passwords that are both still
	// to be filled in make two accounts.
	gaps            []string
	secretVariables []string // that were met outside the secrets
}

func (d *draft) fill(a *recipe) error {
	var err error
	if d.provider, err = catalog.Find(a.Kind); err != nil {
		return err
	}
	d.settings, d.unfilled, d.remarks = flows.Settings{}, blank.Templates{}, slices.Clone(a.Remarks)
	if err := d.choose(a); err != nil {
		return err
	}
	// The programs keep what was typed under another grant or method, where it no longer counts.
	chosen := d.provider.Effective(d.settings)
	isDiscovered := a.Settings["issuer"]+a.Settings["discovery_url"] != ""
	for _, f := range d.provider.Fields {
		if f.Type != flows.Choice && f.When.Holds(chosen) {
			if err := d.take(f, a.Settings[f.Key], f.Needed(chosen) || !isDiscovered && isEndpoint(f, chosen)); err != nil {
				return err
			}
		}
	}
	maps.Copy(d.unfilled, a.unfilled)
	// Whoever has to bring their own client may have been given a secret with it.
	if a.Kind == "oauth2" && !a.fromRequest && d.unfilled.Has("client_id") && d.written("client_secret") == "" {
		d.unfilled["client_secret"] = ""
	}
	if d.written("token") == "" && !d.unfilled.Has("token") {
		delete(d.settings, "token_secret")
		delete(d.unfilled, "token_secret")
	}
	if chosen["grant"] == "authorization_code" {
		d.ownRedirect()
	}
	d.takeParams(a.Params, chosen)
	d.takeBody(a.body)
	return nil
}

// isEndpoint reports whether f is an address that the grant cannot do without, unless it is discovered.
func isEndpoint(f flows.Field, chosen flows.Settings) bool {
	return chosen["grant"] != "" && slices.Contains([]string{"token_url", "authorize_url", "device_url"}, f.Key)
}

// choose settles the choices, which say what other settings apply.
func (d *draft) choose(a *recipe) error {
	for _, f := range d.provider.Fields {
		if f.Type != flows.Choice {
			continue
		}
		text, err := d.expandPlain(a.Settings[f.Key])
		if err != nil {
			return fmt.Errorf("%s is needed, but %w", f.Key, err)
		}
		if f.Key == "grant" {
			text = ourGrant(text)
		}
		choice, problem := f.Clean(text)
		if problem != nil {
			return fmt.Errorf("the %s %s is not supported; TokenTray has %s", strings.ToLower(f.Label), tree.Shorten(text, 40),
				strings.Join(f.Choices, ", "))
		}
		if choice != f.Fallback() {
			d.settings[f.Key] = choice
		}
	}
	return nil
}

func ourGrant(theirs string) string {
	switch strings.ToLower(strings.TrimSpace(theirs)) {
	case "authorization_code_with_pkce": // TokenTray always uses PKCE
		return "authorization_code"
	case "password_credentials":
		return "password"
	}
	return theirs
}

// take fills in one setting, or leaves it as a blank.
func (d *draft) take(f flows.Field, written string, needed bool) error {
	if strings.TrimSpace(written) == "" {
		if needed && !f.Type.IsSecret() { // a required secret is asked for anyway
			d.unfilled[f.Key] = ""
		}
		return nil
	}
	text, err := d.expand(f, written)
	switch {
	case err != nil && (needed || f.Type.IsSecret() || f.Binds && f.Type == flows.Text):
		d.unfilled[f.Key] = ""
		d.leaveOut(written, fmt.Sprintf("%s is left to fill in: %v", f.Key, err))
	case err != nil:
		d.leaveOut(written, fmt.Sprintf("%s is left out: %v", f.Key, err))
	case isCredential(f) && tree.IsCredentialPlaceholder(text):
		d.unfilled[f.Key] = ""
		if before, reference, after, found := tree.CutReference(written); found && before+after == "" {
			d.unfilled[f.Key] = tree.Unset(tree.VariableName(reference))
		}
	case tree.IsPlaceholder(text), f.Type.IsSecret() && blank.In(text) && !blank.IsWhole(text):
		d.unfilled[f.Key] = ""
	case blank.In(text) && blank.Vet(f, text) != nil:
		d.leaveOut(written, f.Key+" is left out: it has a variable without a value")
	case blank.In(text):
		d.unfilled[f.Key] = text
	default:
		return d.accept(f, text, written, needed)
	}
	return nil
}

func isCredential(f flows.Field) bool {
	return f.Type.IsSecret() || f.Key == "client_id" || f.Key == "username" || f.Key == "access_key_id"
}

func (d *draft) expand(f flows.Field, written string) (string, error) {
	switch {
	case f.Type.IsSecret():
		return d.expandSecret(written)
	case f.Type == flows.URL:
		text, err := d.expandAddress(written)
		return d.withoutPlainHTTP(d.withoutSecretQuery(f.Key, text)), err
	}
	text, err := d.expandPlain(written)
	if f.Type == flows.Redirect {
		text = tree.BlankedAddress(text)
	}
	// Servers that want commas get them from Postman, which sends the scope as it is written.
	if f.Key == "scope" && strings.Contains(text, ",") && !strings.Contains(strings.TrimSpace(text), " ") {
		d.settings["scope_separator"] = "comma"
	}
	return text, err
}

func (d *draft) accept(f flows.Field, text, written string, needed bool) error {
	text, problem := f.Accept(text)
	if problem == nil {
		d.settings[f.Key] = text
		return nil
	}
	switch complaint := "it" + strings.TrimPrefix(problem.Cause, f.Key); {
	case f.Type.IsSecret():
		d.unfilled[f.Key] = ""
		d.leaveOut(written, f.Key+" is left to fill in: "+complaint)
	case needed:
		return errors.New(f.Key + " is needed, but " + complaint)
	default:
		d.leaveOut(written, f.Key+" is left out: "+complaint)
	}
	return nil
}

// withoutPlainHTTP leaves the server of an address to the user if it would get secrets unencrypted.
// No file may decide that for them.
func (d *draft) withoutPlainHTTP(address string) string {
	server := blank.Server(address)
	if !flows.IsExposed(server) {
		return address
	}
	remark := server + " uses plain http, so it is left to fill in: give an https address, or set allow_http first"
	if !slices.Contains(d.remarks, remark) {
		d.remarks = append(d.remarks, remark)
	}
	return serverVariable(server) + address[len(server):]
}

func serverVariable(server string) string { return blank.Variable(flows.Host(server)) }

// put sets a setting that was put together from parts, any of which may be a blank.
func (d *draft) put(key, text string) {
	if blank.In(text) {
		delete(d.settings, key)
		d.unfilled[key] = text
	} else {
		d.settings[key] = text
	}
}

func (d *draft) written(key string) string { return d.settings[key] + d.unfilled[key] }

func (d *draft) leaveOut(written, remark string) {
	d.gaps, d.remarks = append(d.gaps, written), append(d.remarks, remark)
}

// expandPlain expands text that is bound for the settings file.
func (d *draft) expandPlain(written string) (string, error) {
	e := tree.Expansion{Scope: d.scope, Work: &d.scan.work, TakesSecrets: d.scan.allowSecretVariables}
	text, err := e.Expand(written, 0)
	d.secretVariables = append(d.secretVariables, e.Secrets...)
	return text, err
}

// expandAddress is open for a URL, which may lack its scheme or have placeholders.
func (d *draft) expandAddress(written string) (string, error) {
	text, err := d.expandPlain(written)
	if tree.IsPlaceholder(text) {
		return blank.Variable(text), err
	}
	text = strings.Replace(text, ":///", "://", 1) // a slip that Postman forgives
	if text = tree.BlankedAddress(text); !looksLikeHost().MatchString(text) {
		return text, err
	}
	return blank.WithScheme(text), err
}

var looksLikeHost = lazy.Regexp(`^(?:localhost|[\w-]+\.[\w{}.-]+|[\w-]+:\d+)(?:[:/?]|$)`)

// expandSecret expands text that is bound for the vault.
func (d *draft) expandSecret(written string) (string, error) {
	e := tree.Expansion{Scope: d.scope, Work: &d.scan.work, TakesSecrets: true}
	text, err := e.Expand(written, 0)
	_, _, after, _ := tree.CutReference(written)
	if err != nil && !strings.Contains(written, "{%") && (after != "" || !strings.HasPrefix(written, "{{")) {
		// The braces may be part of the secret itself, so what stands between them is not named.
		return "", errors.New("it has a variable that cannot be filled in")
	}
	return text, err
}

// ownRedirect drops a callback that would hand the login to the servers of the program that wrote the file.
func (d *draft) ownRedirect() {
	if d.unfilled.Has("redirect_uri") {
		return
	}
	if u, err := url.Parse(d.settings["redirect_uri"]); err == nil && u.String() != "" {
		isHosted := func(domain string) bool { return strings.HasSuffix("."+strings.ToLower(u.Hostname()), "."+domain) }
		if !slices.ContainsFunc([]string{"pstmn.io", "getpostman.com", "postman.com", "insomnia.rest", "usebruno.com"}, isHosted) {
			return
		}
	}
	delete(d.settings, "redirect_uri")
	d.remarks = append(d.remarks,
		"it has no callback address that TokenTray can use, so it gets "+flows.DefaultRedirect+"; register that with the provider")
}

// carrying are the settings that say how a credential is sent, and not which one it is.
var carrying = []string{"token_header", "token_query", "api_headers", "placement", "body_hash", "send_empty_token", "scope_separator"}

// key is the same for drafts that would make the same login.
func (d *draft) key() string {
	parts := []string{d.provider.Name}
	for _, f := range d.provider.Fields {
		if !slices.Contains(carrying, f.Key) || d.provider.Name == tree.TokenKind && d.settings["token"] == "" {
			parts = append(parts, d.written(f.Key))
		}
	}
	return strings.Join(append(parts, d.gaps...), "\x00")
}

// identity is the same for drafts that log in at one server as the same client and user, for the same
// access. Collections repeat a login with small differences, and as an auth setting too.
func (d *draft) identity() string {
	parts := []string{d.provider.Name}
	for _, key := range []string{"grant", "token_url", "login_url", "client_id", "username", "scope", "token_params", "token_headers"} {
		parts = append(parts, d.written(key))
	}
	return strings.Join(parts, "\x00")
}

// definition returns the draft as a clean account that is yet to be named.
func (d *draft) definition() (accounts.Definition, error) {
	definition, problems := accounts.Definition{Name: "unnamed", Provider: d.provider, Settings: d.settings, Unfilled: d.unfilled}.Clean()
	if len(problems) == 0 {
		return definition, nil
	}
	if key := problems[0].Field; key == "private_key" && d.settings[key] != "" {
		d.remarks = append(d.remarks, "private_key is left to fill in: it is not a key that TokenTray can use")
		delete(d.settings, key)
		return d.definition()
	}
	return accounts.Definition{}, errors.New(problems[0].Cause)
}

// A recipe is an auth with what only a login request can tell.
type recipe struct {
	tree.Auth
	unfilled    blank.Templates // whatever their variables hold
	body        loginBody       // of a session
	fromRequest bool            // it was worked out from requests, and not set as their auth
	server      string          // of the API, where only that tells the accounts of two environments apart
	read        []string        // what the file says, for the preview
	doubt       string          // why it may be no account that anybody wants
	spare       bool            // it is named after all others; see [named]
}

func (a *recipe) assume(guess string) { a.Assumed = append(a.Assumed, guess) }
