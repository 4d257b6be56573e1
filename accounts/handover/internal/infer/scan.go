// Package infer finds the accounts in a [tree.File], whatever format that came from.
//
// A walker goes through each collection once for each environment. It makes a candidate of each auth
// setting that is an account by itself, and lists the requests. A survey then finds the logins among
// those, and follows each token to the requests that send it. Each login gives a recipe, which still
// has {{variables}} in it. A draft fills them in, and keeps those without a value as blanks.
package infer

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover/internal/script"
	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
)

// maxWork bounds requests times environments times variables, in steps of about a microsecond.
const maxWork = 10_000_000

// The cost in steps of work of a draft, and of checking a new one, which may parse a private key.
const (
	draftWork = 40
	checkWork = 500
)

// A scan walks collections and keeps one account for each distinct login.
type scan struct {
	allowSecretVariables bool
	scripts              scripts               // of the collection that is being walked
	parts                map[*tree.Node]*parts // which are the same in every environment
	candidates           []*candidate          // in the order found
	byKey                map[string]*candidate
	byIdentity           map[string]*candidate
	notes                tree.Notes
	work                 int

	secretVariables map[string]bool
}

// A candidate is one distinct login.
type candidate struct {
	definition  accounts.Definition
	err         error // why it is no account after all
	remarks     []string
	evidence    Evidence
	spare       bool // see [named]
	fromRequest bool // it was worked out from requests
	explicit    bool // it is an OAuth setting of the file with its addresses, client and user all there

	first, around *tree.Node // where it was first set, and the lowest node that holds all such places
	collection    *tree.Collection
	environments  []*tree.Environment // of that collection, under which it came about
	api           apiGuess
}

func (f *candidate) setting(key string) string {
	return f.definition.Settings[key] + f.definition.Unfilled[key]
}

// A scopedAuth is an auth under one set of variables. It is read when a request first needs it, so that a
// collection's auth is not faulted for variables that only its folders have.
type scopedAuth struct {
	auth  *tree.Auth
	at    *tree.Node
	scope tree.Scope
	outer *scopedAuth // the same auth before a folder added variables

	needed  bool // by a request here or in such a folder
	read    bool
	account *candidate
}

// A Result has the fields of handover.Bundle that are worked out here.
type Result struct {
	Accounts         []accounts.Definition
	Changed, Skipped []tree.Note
	SecretVariables  []string
	Environments     map[string]int
	Evidence         map[string]Evidence
}

// Evidence is handover.Evidence, which explains it.
type Evidence struct {
	Read, Assumed      []string
	Doubt, Environment string
}

// Accounts returns the accounts of a file's collections.
func Accounts(path string, file tree.File, allowSecretVariables bool) (Result, error) {
	s := &scan{
		allowSecretVariables: allowSecretVariables, parts: map[*tree.Node]*parts{},
		byKey: map[string]*candidate{}, byIdentity: map[string]*candidate{}, secretVariables: map[string]bool{},
	}
	numbers := map[*tree.Environment]int{}
	for _, c := range file.Collections {
		s.scripts = scripts{sets: map[string]bool{}}
		s.noteScripts(c.Root)
		for i, e := range c.Environments {
			numbers[e] = len(numbers)
			w, before := &walker{scan: s, collection: c, environment: e}, s.work
			w.visit(c.Root, e.Under, nil, nil)
			w.survey(w.calls)
			// The first environment also finds the accounts. Each later one costs about what the second did.
			if rest := (s.work - before) * (len(c.Environments) - i - 1); i == 1 && rest > maxWork {
				s.work += rest
			}
		}
	}
	switch {
	case len(s.candidates) > source.MaxAccounts:
		return Result{}, source.TooManyAccounts(path)
	case s.work > maxWork:
		return Result{}, source.PastLimit(path, "has too many requests, environments and variables to work through")
	}
	found := Result{
		Accounts: named(s.candidates), Skipped: slices.Concat(file.Skipped, s.notes.List()),
		SecretVariables: slices.Sorted(maps.Keys(s.secretVariables)), Environments: map[string]int{}, Evidence: map[string]Evidence{},
	}
	var remarks tree.Notes
	for i, f := range s.candidates {
		found.Environments[found.Accounts[i].Name] = numbers[f.environments[0]]
		found.Evidence[found.Accounts[i].Name] = f.evidenceFor(found.Accounts[i], file)
		for _, remark := range slices.Concat(f.remarks, file.Remarks) {
			remarks.Add(found.Accounts[i].Name, remark)
		}
	}
	found.Changed = remarks.List()
	if len(found.Accounts)+len(found.Skipped) == 0 {
		found.Skipped = []tree.Note{{What: "the whole " + either(file.Format == tree.CurlFormat, "command", "file"),
			Why: "it has no login, token or API key in it"}}
	}
	return found, nil
}

// evidenceFor completes the evidence of f, which has become d.
func (f *candidate) evidenceFor(d accounts.Definition, file tree.File) Evidence {
	e := f.evidence
	e.Read, e.Assumed = slices.Concat(e.Read, file.Read), slices.Concat(e.Assumed, file.Assumed)
	if d.Settings["api_url"]+d.Unfilled["api_url"] == "" {
		e.Assumed = append(e.Assumed, "the API's address is not known, or is plain http; set api_url to call it by paths")
	}
	for _, key := range []string{"username", "password", "client_id", "client_secret", "token"} {
		if value := d.Settings[key]; len(value) > 1 && value[0] == '"' && strings.HasSuffix(value, `"`) {
			e.Assumed = append(e.Assumed, "the quotation marks around "+key+" are part of it; take them out if the login is refused")
		}
	}
	if own := slices.DeleteFunc(slices.Clone(f.environments), func(e *tree.Environment) bool { return e.Tentative }); len(own) == 1 {
		e.Environment = own[0].Name
	}
	return e
}

func (s *scan) exhausted() bool { return s.work > maxWork || len(s.candidates) > source.MaxAccounts }

func (s *scan) draft(variables tree.Scope) *draft { return &draft{scope: variables, scan: s} }

func (s *scan) noteScripts(n *tree.Node) {
	if script.FetchesToken(n.Before) {
		s.scripts.fetch = true
		for _, name := range script.Sets(n.Before) {
			s.scripts.sets[name] = true
		}
		s.notes.Add(n.Place(), "it fetches a token in a script, and scripts are never run; add that login from a curl command, or by hand")
	}
	for _, child := range n.Children {
		s.noteScripts(child)
	}
}

// A walker reads one collection under one environment.
type walker struct {
	*scan
	collection  *tree.Collection
	environment *tree.Environment

	calls         []call
	oauthAccounts []*candidate
}

func (w *walker) visit(n *tree.Node, variables tree.Scope, u *scopedAuth, headers []flows.Pair) {
	if w.work++; w.exhausted() {
		return
	}
	variables = variables.With(n.Variables)
	if len(headers) == 0 {
		headers = n.Headers
	} else if len(n.Headers) > 0 {
		headers = slices.Concat(n.Headers, headers)
		w.work += len(headers)
	}
	hasOwn := n.Auth != nil && !n.Auth.Disabled
	switch {
	case hasOwn:
		u = &scopedAuth{auth: n.Auth, at: n, scope: variables.With(w.environment.Over)}
	case u != nil && n.Variables != nil:
		u = &scopedAuth{auth: u.auth, at: n, scope: variables.With(w.environment.Over), outer: u}
	}
	if n.Auth != nil && n.Auth.Disabled { // Insomnia then falls back on the folder's
		w.note(n, "its auth is switched off")
	}
	if n.Request != nil {
		w.list(call{Node: n, scope: variables.With(w.environment.Over), auth: noAuth, headers: headers}, u)
	}
	for _, child := range n.Children {
		w.visit(child, variables, u, headers)
	}
	if hasOwn && !u.needed { // no request uses it, but it is a login all the same
		w.list(call{Node: &tree.Node{Parent: n, Request: &tree.Request{Method: http.MethodGet}}, scope: u.scope}, u)
	}
}

var noAuth = &tree.Auth{}

// list keeps a call for the survey. If its auth is OAuth, that is an account already.
func (w *walker) list(c call, u *scopedAuth) {
	if w.parts[c.Node] == nil {
		w.parts[c.Node] = partsOf(c.Node)
	}
	c.parts = w.parts[c.Node]
	if u != nil {
		c.auth, c.oauth = u.auth, w.resolve(u)
	}
	if c.oauth != nil {
		d := w.draft(c.scope)
		if address, _ := d.expandAddress(c.parts.address); address != c.oauth.setting("token_url") {
			c.oauth.api.add(c.Request.URL, d.expandAddress)
		}
	}
	w.calls = append(w.calls, c)
}

// resolve returns the OAuth account that u stands for, or nil.
func (w *walker) resolve(u *scopedAuth) *candidate {
	if u.read {
		return u.account
	}
	for outer := u; outer != nil; outer = outer.outer {
		outer.needed = true
	}
	if u.read = true; u.auth.IsOAuth() {
		if u.account = w.account(&recipe{Auth: *u.auth, read: []string{settingsOf(u.at)}}, u.at, u.scope); u.account != nil {
			w.oauthAccounts = append(w.oauthAccounts, u.account)
		}
	}
	return u.account
}

func settingsOf(n *tree.Node) string { return "the auth settings of “" + n.Place() + "”" }

// account returns the candidate that r makes under these variables, or nil after a note.
func (w *walker) account(r *recipe, at *tree.Node, variables tree.Scope) *candidate {
	w.work += draftWork
	d := w.draft(variables)
	if err := d.fill(r); err != nil {
		w.noteInEnvironment(at, err)
		return nil
	}
	f := w.byKey[d.key()+r.server]
	if f == nil && r.fromRequest && (r.Kind == "oauth2" || r.Kind == "session") {
		f = w.byIdentity[d.identity()]
	}
	if w.environment.Tentative && (r.doubt != "" || len(d.gaps)+len(d.unfilled) > 0 ||
		f != nil && f.err == nil && !f.environments[0].Tentative) {
		return nil
	}
	if f == nil {
		f = w.add(d, r, at)
	}
	if f.err != nil {
		w.noteInEnvironment(at, f.err)
		return nil
	}
	if r.doubt == "" { // one good reason is enough
		f.evidence.Doubt = ""
	}
	if !r.fromRequest {
		f.around = f.around.Around(at)
	}
	if f.collection == w.collection && f.environments[len(f.environments)-1] != w.environment {
		f.environments = append(f.environments, w.environment)
	}
	return f
}

func (w *walker) add(d *draft, r *recipe, at *tree.Node) *candidate {
	w.work += checkWork
	f := &candidate{fromRequest: r.fromRequest, first: at, around: at, collection: w.collection,
		environments: []*tree.Environment{w.environment}}
	if r.fromRequest { // it serves the whole collection, wherever the login stands
		f.around = w.collection.Root
	}
	w.byKey[d.key()+r.server] = f
	f.definition, f.err = d.definition()
	f.remarks, f.spare = d.remarks, r.spare
	f.evidence = Evidence{Read: r.read, Assumed: r.Assumed, Doubt: r.doubt}
	f.explicit = !r.fromRequest && !slices.ContainsFunc([]string{"client_id", "username", "token_url", "authorize_url"}, d.unfilled.Has)
	if f.err != nil {
		return f
	}
	w.candidates, w.byIdentity[d.identity()] = append(w.candidates, f), f
	for _, name := range d.secretVariables {
		w.secretVariables[name] = true
	}
	return f
}

func (w *walker) note(at *tree.Node, why string) {
	if !w.environment.Tentative {
		w.work += draftWork
		w.notes.Add(at.Place(), why)
	}
}

// noteInEnvironment names the environment too, since the same request may make an account in another.
func (w *walker) noteInEnvironment(at *tree.Node, err error) {
	if w.environment.Tentative || len(w.collection.Environments) < 2 {
		w.note(at, err.Error())
		return
	}
	w.work += draftWork
	w.notes.Add(at.Place()+" ("+tree.Shorten(w.environment.Name, 40)+")", err.Error())
}

// scripts are what a collection's scripts do that TokenTray will not.
type scripts struct {
	fetch bool            // a token
	sets  map[string]bool // the variables that such scripts set
}
