package handover

import (
	"github.com/tokentray/tokentray/accounts"
)

// The cost in steps of work of a draft, and of checking a new one, which may parse a private key.
const (
	draftWork = 40
	checkWork = 500
)

// A harvest walks collections and keeps one account for each distinct OAuth configuration.
type harvest struct {
	finds []*find // in the file's order
	byKey map[string]*find
	notes notes
	work  int
}

// A find is one distinct configuration.
type find struct {
	definition accounts.Definition
	err        error // why it is no account after all
	remarks    []string

	first, around *node // where it was first set, and the lowest node that holds all such places
	collection    *collection
	environments  []*environment // of that collection, under which it came about
	api           apiGuess
}

// A use is an auth under one set of variables. It is read when a request first needs it, so that a
// collection's auth is not faulted for variables that only its folders have.
type use struct {
	auth  *auth
	at    *node
	scope scope
	outer *use // the same auth before a folder added variables

	needed bool // by a request here or in such a folder
	read   bool
	find   *find
}

// gather returns the accounts of a file's collections.
func gather(path, format string, collections []*collection) (Bundle, error) {
	h := harvest{byKey: map[string]*find{}}
	for _, c := range collections {
		for _, e := range c.environments {
			walker{&h, c, e}.visit(c.root, e.under, nil)
		}
	}
	switch {
	case len(h.finds) > maxAccounts:
		return Bundle{}, tooManyAccounts(path)
	case h.work > maxWork:
		return Bundle{}, pastLimit(path, "has too many requests, environments and variables to work through")
	}
	bundle := Bundle{Format: format, Accounts: named(h.finds)}
	var remarks notes
	for i, f := range h.finds {
		for _, remark := range f.remarks {
			remarks.add(bundle.Accounts[i].Name, remark)
		}
	}
	bundle.Skipped = append(h.notes.skips(), remarks.skips()...)
	if len(bundle.Accounts)+len(bundle.Skipped) == 0 {
		bundle.Skipped = []Skip{{"the whole file", "nothing in it uses OAuth 1 or OAuth 2"}}
	}
	return bundle, nil
}

// A walker reads one collection under one environment.
type walker struct {
	*harvest
	collection  *collection
	environment *environment
}

func (w walker) visit(n *node, variables scope, u *use) {
	if w.work++; w.work > maxWork || len(w.finds) > maxAccounts {
		return
	}
	variables = variables.with(n.variables)
	hasOwn := n.auth != nil && !n.auth.disabled
	switch {
	case hasOwn:
		u = &use{auth: n.auth, at: n, scope: variables.with(w.environment.over)}
	case u != nil && n.variables != nil:
		u = &use{auth: u.auth, at: n, scope: variables.with(w.environment.over), outer: u}
	}
	if n.auth != nil && n.auth.disabled { // Insomnia then falls back on the folder's
		w.note(n, "its auth is switched off")
	}
	if n.isRequest && u != nil {
		if f := w.resolve(u); f != nil {
			f.api.add(n.url, w.newDraft(u).open)
		}
	}
	for _, child := range n.children {
		w.visit(child, variables, u)
	}
	if hasOwn && !u.needed {
		w.resolve(u) // no request uses it, but it is a login all the same
	}
}

func (w walker) newDraft(u *use) *draft {
	return &draft{scope: u.scope, environment: w.environment, work: &w.work}
}

// resolve returns the account that u stands for, or nil.
func (w walker) resolve(u *use) *find {
	if u.read || u.auth.kind == "" {
		return u.find
	}
	for outer := u; outer != nil; outer = outer.outer {
		outer.needed = true
	}
	u.read, u.find = true, w.account(u)
	return u.find
}

func (w walker) account(u *use) *find {
	w.work += draftWork
	d := w.newDraft(u)
	if err := d.fill(u.auth); err != nil {
		w.note(u.at, "not imported: "+err.Error())
		return nil
	}
	key := d.key()
	f := w.byKey[key]
	if w.environment.tentative && (len(d.gaps) > 0 || f != nil && f.err == nil && !f.environments[0].tentative) {
		return nil
	}
	if f == nil {
		f = w.add(key, d, u.at)
	}
	if f.err != nil {
		w.note(u.at, "not imported: "+f.err.Error())
		return nil
	}
	f.around = f.around.around(u.at)
	if f.collection == w.collection && f.environments[len(f.environments)-1] != w.environment {
		f.environments = append(f.environments, w.environment)
	}
	return f
}

func (w walker) add(key string, d *draft, at *node) *find {
	w.work += checkWork
	f := &find{first: at, around: at, collection: w.collection, environments: []*environment{w.environment}}
	f.definition, f.err = d.definition()
	f.remarks = d.remarks
	w.byKey[key] = f
	if f.err == nil {
		w.finds = append(w.finds, f)
	}
	return f
}

func (w walker) note(at *node, why string) {
	if !w.environment.tentative {
		w.work += draftWork
		w.notes.add(at.place(), why)
	}
}
