package infer

import (
	"cmp"
	"maps"
	"strconv"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/flows"
)

// named completes the candidates' definitions. Names depend on the file alone, so that importing it again
// meets the same accounts. The explicit candidates are named first and as if there were no others, because
// the first release imported only those. The spare ones come last, because no release before had them.
func named(finds []*candidate) []accounts.Definition {
	definitions := make([]accounts.Definition, len(finds))
	sharing, taken := map[string]int{}, takenNames{}
	for _, round := range []int{0, 1, 2} {
		for _, f := range finds {
			if f.round() == round {
				sharing[f.label(f.around)]++
			}
		}
		for i, f := range finds {
			if f.round() != round {
				continue
			}
			// Auth copied into every request is the collection's, unless another has the same claim.
			at := f.around
			if sharing[f.label(at)] > 1 {
				at = f.first
			}
			d := f.definition
			d.Name = taken.claim(f.stem(at))
			definitions[i] = withAPI(withOptional(d, "label", f.label(at)), f.api.address())
		}
	}
	return definitions
}

func (f *candidate) round() int {
	switch {
	case f.explicit:
		return 0
	case f.spare:
		return 2
	}
	return 1
}

// withAPI adds api_url, as a blank if it has one. It follows a login's server that is left to fill in.
func withAPI(d accounts.Definition, address string) accounts.Definition {
	server := blank.Server(address)
	if flows.IsExposed(server) && strings.HasPrefix(d.Unfilled["token_url"]+d.Unfilled["login_url"], serverVariable(server)) {
		address = serverVariable(server) + address[len(server):]
	}
	if !blank.In(address) {
		return withOptional(d, "api_url", address)
	}
	unfilled := map[string]string{"api_url": address}
	maps.Copy(unfilled, d.Unfilled)
	d.Unfilled = unfilled
	return d
}

// withOptional adds a setting unless the account would be the worse for it, as with a plain http address.
func withOptional(d accounts.Definition, key, text string) accounts.Definition {
	field, _ := d.Provider.Field(key)
	text, problem := field.Accept(text)
	if problem == nil && (!field.Type.IsAddress() || !flows.IsExposed(text) || d.Provider.AllowsHTTP(d.Provider.Effective(d.Settings))) {
		d.Settings = d.Settings.With(flows.Settings{key: text})
	}
	return d
}

func (f *candidate) label(at *tree.Node) string {
	if environment := f.environmentName(); environment != "" {
		return at.Place() + " (" + environment + ")"
	}
	return at.Place()
}

// environmentName is "" for an account that is the same in all of its collection's environments.
func (f *candidate) environmentName() string {
	all := f.collection.Environments
	if all[len(all)-1].Tentative { // the base adds nothing to what the others found
		all = all[:len(all)-1]
	}
	if first := f.environments[0]; first.Tentative || len(f.environments) < len(all) {
		return first.Name
	}
	return ""
}

// stem is the label cut to the length of a name. The place gives way, since the environment is what
// tells staging from production.
func (f *candidate) stem(at *tree.Node) string {
	const longest = 56 // what ProposeName keeps
	environment := tree.Shorten(f.environmentName(), longest/2)
	place := accounts.ProposeName(at.Place(), nil)
	if f.fromRequest && at.Parent != nil { // a folder's name would push the request's own past the end
		place = accounts.ProposeName(tree.Shorten(f.collection.Root.Name, longest/2)+" "+tree.Shorten(at.Name, longest), nil)
	}
	if place == accounts.ProposeName("", nil) { // no Latin letters, so every such collection would get the same name
		place = accounts.ProposeName(flows.Host(cmp.Or(f.definition.Settings["token_url"], f.definition.Settings["login_url"],
			f.api.address())), nil)
	}
	return strings.TrimSpace(place[:min(len(place), longest-1-len([]rune(environment)))] + " " + environment)
}

// takenNames holds the last number given to each name. Handing ProposeName the list instead would
// take cubic time over thousands of requests of one name.
type takenNames map[string]int

func (t takenNames) claim(label string) string {
	stem := accounts.ProposeName(label, nil)
	name := stem
	for t[name] > 0 {
		t[stem]++
		name = stem + "-" + strconv.Itoa(t[stem])
	}
	t[name] = 1
	return name
}
