package exchange

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// Accounts is the part of an [accounts.Manager] that an import needs. The window has it through the resident.
type Accounts interface {
	Preview(context.Context, []accounts.Definition) ([]accounts.Preview, error)
	Import(context.Context, []accounts.Definition, accounts.ImportOptions) error
	Definition(ctx context.Context, name string) (accounts.Definition, error)
	FillAll(ctx context.Context, answers map[string]map[string]string) error
}

// A Source is a file or folder, or else text that was pasted or piped.
type Source struct {
	Path string // what messages call the text, if there is any
	Text []byte
	handover.Options
}

// Read needs no vault, so a file's faults are found before a passphrase is asked for.
func (s Source) Read() (handover.Bundle, error) {
	if s.Text != nil {
		return handover.Read(s.Path, s.Text, s.Options)
	}
	return handover.ReadFile(s.Path, s.Options)
}

// IsEnvironment reports whether the file at path holds only the variables of a collection.
func IsEnvironment(path string) bool {
	_, err := handover.ReadFile(path, handover.Options{})
	return err != nil && flows.AsError(err).Remedy == flows.GiveEnvironment
}

// A Plan is what importing a bundle would do. The zero Plan has nothing to import.
type Plan struct {
	handover.Bundle
	Items []*Item // one for each of the accounts
}

// An Item is one account of a plan.
type Item struct {
	accounts.Preview
	handover.Evidence
	LeftOut    bool // by the user, or because there is a Doubt and nobody has chosen it
	definition accounts.Definition
}

// NewPlan compares a bundle with the accounts that there are.
func NewPlan(ctx context.Context, m Accounts, bundle handover.Bundle) (Plan, error) {
	previews, err := m.Preview(ctx, bundle.Accounts)
	if err != nil {
		return Plan{}, err
	}
	p := Plan{Bundle: bundle}
	p.Changed = slices.Clone(p.Changed)
	for i, preview := range previews {
		item := &Item{Preview: preview, definition: bundle.Accounts[i]}
		if bundle.Format == handover.CurlFormat {
			err = item.avoidOthers(ctx, m)
		}
		if _, isGuessed := bundle.Environments[preview.Name]; err == nil && isGuessed && item.DropsSecrets {
			err = p.spareLogin(ctx, m, item)
		}
		if err != nil {
			return Plan{}, err
		}
		item.Evidence = bundle.Evidence[preview.Name]
		item.LeftOut = item.IsDoubtful()
		if item.Environment != "" && (item.Effect == accounts.Added || item.DropsSecrets) { // else its group is the user's choice
			item.definition.Settings = item.definition.Settings.With(flows.Settings{"group": item.Environment})
		}
		p.Items = append(p.Items, item)
	}
	if bundle.Format == handover.CurlFormat && len(p.Items) == 1 {
		for i, change := range p.Changed {
			p.Changed[i].What = strings.Replace(change.What, previews[0].Name, p.Items[0].Name, 1)
		}
	}
	return p, nil
}

// IsDoubtful reports whether the account is imported only if somebody chooses it.
func (item *Item) IsDoubtful() bool { return item.Doubt != "" && item.Effect != accounts.Unchanged }

// Findings lists what was read in the file and what was assumed, as lines for the preview.
func (item *Item) Findings() []string {
	var lines []string
	if len(item.Read) > 0 {
		lines = append(lines, "read: "+strings.Join(item.Read, "; "))
	}
	for _, guess := range item.Assumed {
		lines = append(lines, "assumed: "+guess)
	}
	return lines
}

func preview(ctx context.Context, m Accounts, d accounts.Definition) (Item, error) {
	previews, err := m.Preview(ctx, []accounts.Definition{d})
	if err != nil {
		return Item{}, err
	}
	return Item{Preview: previews[0], definition: d}, nil
}

// avoidOthers numbers an account whose name another login has. A command is named after its server,
// where one person may well have several clients.
func (item *Item) avoidOthers(ctx context.Context, m Accounts) (err error) {
	isOtherLogin := func(key string) bool {
		f, unknown := item.Provider.Field(key)
		return unknown != nil || f.Binds || key == "token" || key == "token_params"
	}
	d := item.definition
	for stem, n := d.Name, 2; err == nil && slices.ContainsFunc(item.Changed, isOtherLogin); n++ {
		d.Name = stem + "-" + strconv.Itoa(n)
		*item, err = preview(ctx, m, d)
	}
	return err
}

// spareLogin keeps an account's api_url if nothing else is a new host. In a collection that address
// is only a guess, which is not worth the secrets and the login that a new host would cost.
func (p *Plan) spareLogin(ctx context.Context, m Accounts, item *Item) error {
	old, err := m.Definition(ctx, item.Name)
	if err != nil {
		return nil //nolint:nilerr // a damaged account is replaced, as the preview says
	}
	d := item.definition
	guess := d.Settings["api_url"] + d.Unfilled["api_url"]
	d.Settings, d.Unfilled = d.Settings.With(flows.Settings{"api_url": old.Settings["api_url"]}), maps.Clone(d.Unfilled)
	delete(d.Unfilled, "api_url")
	kept, err := preview(ctx, m, d)
	if err == nil && !kept.DropsSecrets {
		*item = kept
		p.Changed = append(p.Changed, handover.Skip{What: item.Name, Why: plain.Line("api_url stays as it is, to keep the login; the requests in the file go to " + guess)})
	}
	return err
}

// Choose leaves out the accounts named in skip and, if only names any, all others. A doubtful
// account is chosen only by being named in only.
func (p Plan) Choose(only, skip []string) error {
	names := make([]string, len(p.Items))
	for i, item := range p.Items {
		names[i] = item.Name
		isWanted := slices.Contains(only, item.Name) || len(only) == 0 && !item.IsDoubtful()
		item.LeftOut = !isWanted || slices.Contains(skip, item.Name)
	}
	for _, name := range slices.Concat(only, skip) {
		if slices.Contains(names, name) {
			continue
		}
		problem := flows.Invalid.New("the "+p.Format+" has no account called "+plain.Clip(plain.Line(name), 64), "use a name from its preview")
		if near := flows.Nearest(name, names); near != "" {
			problem.Next = "did you mean " + near + "?"
		}
		return problem
	}
	return nil
}

// Chosen lists the items that [Plan.Apply] would store.
func (p Plan) Chosen() []*Item {
	return slices.DeleteFunc(slices.Clone(p.Items), func(item *Item) bool { return item.LeftOut || item.Effect == accounts.Unchanged })
}

// Frozen returns a copy that later choices do not change, for use on another goroutine.
func (p Plan) Frozen() Plan {
	p.Items = slices.Clone(p.Items)
	for i, item := range p.Items {
		p.Items[i] = new(*item)
	}
	return p
}

// Replaces reports whether a chosen account exists already, which needs [accounts.ImportOptions.Replace].
func (p Plan) Replaces() bool {
	return slices.ContainsFunc(p.Chosen(), func(item *Item) bool { return item.Effect == accounts.Replaced })
}

// WantsLocal reports whether a chosen account has commands or paths, which need [accounts.ImportOptions.AllowLocal].
func (p Plan) WantsLocal() bool {
	return slices.ContainsFunc(p.Chosen(), func(item *Item) bool { return len(item.Local) > 0 })
}

// Summary counts the accounts by their effect.
func (p Plan) Summary() string {
	counts := map[accounts.Effect]int{}
	const doubtful = accounts.Effect("doubtful")
	for _, item := range p.Items {
		if item.IsDoubtful() {
			counts[doubtful]++
		} else {
			counts[item.Effect]++
		}
	}
	var parts []string
	for _, effect := range []accounts.Effect{accounts.Added, accounts.Replaced, accounts.Unchanged, doubtful} {
		if counts[effect] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[effect], effect))
		}
	}
	if parts == nil {
		parts = []string{"no account that can be imported"}
	}
	summary := p.Format + ": " + strings.Join(parts, ", ")
	if len(p.Skipped) > 0 && len(p.Items) > 0 {
		summary += "; see below for what is skipped"
	}
	return summary
}

// SecretVariablesQuestion asks for [handover.Options.AllowSecretVariables], or is "" if that would change nothing.
func SecretVariablesQuestion(bundle handover.Bundle) string {
	const mostNamed = 10
	names := bundle.SecretVariables
	if len(names) == 0 {
		return ""
	}
	if len(names) > mostNamed {
		names = append(slices.Clone(names[:mostNamed]), "and more")
	}
	return "Marked secret in the file, but needed in settings that are not encrypted: " + strings.Join(names, ", ") + "."
}

// Apply stores all of the chosen accounts or none, and returns a form for each group of them that shares variables.
func (p Plan) Apply(ctx context.Context, m Accounts, options accounts.ImportOptions) ([]Form, error) {
	var definitions []accounts.Definition
	for _, item := range p.Chosen() {
		definitions = append(definitions, item.definition)
	}
	if err := m.Import(ctx, definitions, options); err != nil {
		return nil, err
	}
	var forms []Form
	index := map[int]int{}
	for _, item := range p.Chosen() {
		if len(item.Blanks) == 0 {
			continue
		}
		environment := p.Environments[item.Name]
		if _, has := index[environment]; !has {
			index[environment], forms = len(forms), append(forms, Form{})
		}
		forms[index[environment]].add(asked{item.Name, item.Label, item.Provider, item.Hosts}, item.Blanks)
	}
	return forms, nil
}
