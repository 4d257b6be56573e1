package accounts

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/accounts/internal/settingsfile"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/browser"
)

// An Effect is what importing does to one account.
type Effect string

// The effects of an import.
const (
	Added     Effect = "new"
	Replaced  Effect = "changed"
	Unchanged Effect = "unchanged"
)

// A Preview says what importing one definition would do.
type Preview struct {
	Name     string
	Label    string
	Provider flows.Provider
	Effect   Effect

	Hosts   []string // the origins that the account will talk to, with any {{variable}} that is still in them
	Changed []string // the keys that differ from the account of the same name
	// DropsSecrets is set when the stored secrets and login will be forgotten, because the account
	// would send them to a host that they were not entered for.
	DropsSecrets   bool
	MissingSecrets []string
	Blanks         []Blank      // all that it will lack, those secrets too
	Local          []flows.Pair // new commands and paths on this computer, which need consent
}

// ImportOptions are the user's answers to a preview.
type ImportOptions struct {
	Replace    bool // accounts of the same name that differ
	AllowLocal bool // else the previews' Local settings are left out
}

// Preview says what [Manager.Import] would do with clean definitions.
func (m *Manager) Preview(ctx context.Context, definitions []Definition) ([]Preview, error) {
	previews := make([]Preview, len(definitions))
	for i, d := range definitions {
		old, err := m.existing(ctx, d.Name)
		if err != nil {
			return nil, err
		}
		previews[i], _ = merge(old, d, true)
	}
	return previews, nil
}

// existing returns nil if there is no such account, and an error if its files must not be overwritten.
func (m *Manager) existing(ctx context.Context, name string) (*account.State, error) {
	if !m.store.Exists(name) {
		return nil, nil
	}
	return m.store.Writable(ctx, name)
}

// Import stores all of the definitions, which must be clean, or none.
func (m *Manager) Import(ctx context.Context, definitions []Definition, options ImportOptions) error {
	if err := m.Prepare(ctx); err != nil {
		return err
	}
	// Taking the locks in order keeps two imports from waiting for each other.
	definitions = slices.SortedFunc(slices.Values(definitions), func(a, b Definition) int { return strings.Compare(a.Name, b.Name) })
	for i, d := range definitions {
		if problem := CheckName(d.Name); problem != nil {
			return problem
		}
		if i > 0 && d.Name == definitions[i-1].Name {
			return flows.Invalid.New("the import has the account "+d.Name+" twice", "rename one of the two")
		}
	}
	var updates []store.Update
	for _, d := range definitions {
		unlock, err := m.store.Lock(ctx, d.Name)
		if err != nil {
			return err
		}
		defer unlock() // every lock is held until all files are written
		update, err := m.importUpdate(ctx, d, options)
		if err != nil {
			return err
		}
		if update != nil {
			updates = append(updates, *update)
		}
	}
	return m.store.Write(updates...)
}

// importUpdate returns what to write for d, or nil if nothing changes.
func (m *Manager) importUpdate(ctx context.Context, d Definition, options ImportOptions) (*store.Update, error) {
	old, err := m.existing(ctx, d.Name)
	if err != nil {
		return nil, err
	}
	preview, merged := merge(old, d, options.AllowLocal)
	var r account.Record
	var file settingsfile.File
	switch {
	case preview.Effect == Unchanged:
		return nil, nil
	case preview.Effect == Replaced && !options.Replace:
		return nil, flows.Invalid.New("the file would change the account "+d.Name+", so nothing was imported", "allow accounts to be replaced").Offering(flows.AllowReplacing)
	case preview.Effect == Replaced && !preview.DropsSecrets:
		r = old.RecordForEdit()
	}
	if old != nil && len(old.File.Problems) == 0 {
		file = old.File
	}
	return new(merged.update(r, file, nil)), nil
}

// merge returns the account that importing d over old, which may be nil, leads to. What is the
// user's own, their secrets, proxy and local settings, carries over only if no new host would get it.
func merge(old *account.State, d Definition, allowLocal bool) (Preview, Definition) {
	var unfilledBefore blank.Templates
	if old != nil && old.File.Provider.Name == d.Provider.Name {
		d, unfilledBefore = d.resumed(definitionOf(old)), old.Unfilled()
	}
	p := Preview{Name: d.Name, Label: d.Settings["label"], Provider: d.Provider, Effect: Added, Hosts: d.origins(func(flows.Field) bool { return true })}
	if proxy := d.proxy(); proxy != "" && !slices.Contains(p.Hosts, proxy) {
		p.Hosts = append(p.Hosts, proxy)
	}
	var before, own flows.Settings
	if old != nil {
		before = definitionOf(old).Settings
		if old.File.Provider.Name == d.Provider.Name && d.keepsToHostsOf(definitionOf(old)) {
			own = before
		}
		p.DropsSecrets = own == nil && (len(old.Record.Secrets) > 0 || old.Record.Login != nil || len(old.Record.Requests) > 0)
	}
	merged := d.Settings.With(nil)
	for _, f := range d.Provider.Fields {
		if f.Group == flows.GatewayGroup { // who may act as the user on this computer is not for a file to say
			merged[f.Key] = own[f.Key]
		}
		if f.Key == "group" { // a file that names none leaves the account where the user keeps it
			merged[f.Key] = cmp.Or(merged[f.Key], before[f.Key])
		}
		offered := merged[f.Key]
		namesNoProgram := f.Type == flows.Command && browser.IsSeparate(offered)
		needsConsent := f.Type.IsLocal() && !namesNoProgram && offered != "" && offered != own[f.Key]
		if needsConsent {
			p.Local = append(p.Local, flows.Pair{Name: f.Key, Value: offered})
		}
		if needsConsent && !allowLocal || offered == "" && (f.Type.IsLocal() || f.Type.IsSecret() || f.Type == flows.Proxy) {
			merged[f.Key] = own[f.Key]
		}
		waits := d.templates().Has(f.Key) && merged[f.Key] == ""
		waitsAnew := waits != unfilledBefore.Has(f.Key) || waits && d.Unfilled[f.Key] != unfilledBefore[f.Key]
		if old != nil && (waitsAnew || cmp.Or(merged[f.Key], f.Fallback()) != cmp.Or(before[f.Key], f.Fallback())) {
			p.Changed = append(p.Changed, f.Key)
		}
	}
	if old != nil {
		if old.File.Provider.Name != d.Provider.Name {
			p.Changed = []string{"provider"}
		}
		p.Effect = Replaced
		if len(p.Changed) == 0 && len(old.File.Problems) == 0 && old.File.Fatal == nil {
			p.Effect = Unchanged
		}
	}
	d.Settings = merged.With(nil)
	d.Unfilled = d.templates().Open(d.Provider, d.Settings)
	p.MissingSecrets, p.Blanks = d.MissingSecrets(), d.Blanks()
	return p, d
}

// origins lists the servers in the chosen fields, and those that the provider itself adds.
func (d Definition) origins(chosen func(flows.Field) bool) []string {
	effective := d.Provider.Effective(d.Settings)
	var addresses []string
	for _, f := range d.Provider.Fields {
		if f.Type.IsAddress() && chosen(f) {
			addresses = append(addresses, effective.List(f.Key)...)
			if template, unfilled := d.Unfilled[f.Key]; unfilled {
				addresses = append(addresses, blank.Server(cmp.Or(template, blank.Variable(f.Key))))
			}
		}
	}
	if flow, err := d.Provider.New(effective, flows.Env{}); err == nil {
		addresses = append(addresses, flow.Traits().Servers...)
	}
	origins := map[string]bool{}
	for _, address := range addresses {
		if !blank.In(blank.Server(address)) {
			address = flows.Origin(address)
		}
		origins[address] = true
	}
	return slices.Sorted(maps.Keys(origins))
}
