package accounts

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/atomicfile"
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

	Hosts   []string // the origins that the account will talk to
	Changed []string // the keys that differ from the account of the same name
	// DropsSecrets is set when the stored secrets and login will be forgotten, because the account
	// would send them to a host that they were not entered for.
	DropsSecrets   bool
	MissingSecrets []string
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
func (m *Manager) existing(ctx context.Context, name string) (*state, error) {
	if !m.exists(name) {
		return nil, nil
	}
	s, err := m.read(ctx, name)
	switch {
	case err != nil:
		return nil, err
	case s.recordErr != nil:
		return nil, s.recordErr
	case errors.Is(s.file.fatal, vault.ErrNewer):
		return nil, s.file.fatal
	}
	return s, nil
}

// Import stores all of the definitions, which must be clean, or none.
func (m *Manager) Import(ctx context.Context, definitions []Definition, options ImportOptions) error {
	if err := m.vault.Prepare(ctx); err != nil {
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
	var secrets, settings []atomicfile.File
	var names []string
	for _, d := range definitions {
		unlock, err := m.lock(ctx, d.Name)
		if err != nil {
			return err
		}
		defer unlock() // every lock is held until all files are written
		files, err := m.importFiles(ctx, d, options)
		if err != nil {
			return err
		}
		if files != nil {
			names, secrets, settings = append(names, d.Name), append(secrets, files[0]), append(settings, files[1])
		}
	}
	for _, name := range names {
		if m.exists(name) {
			continue
		}
		if err := m.vault.SetAside(name); err != nil { // left by an account whose file was deleted by hand
			return err
		}
	}
	// Secrets first: at no moment does a new host meet an old secret.
	if err := atomicfile.WriteAll(append(secrets, settings...)...); err != nil {
		return cannotWrite(err)
	}
	m.mu.Lock()
	for _, name := range names {
		m.entries[name].unsaved = nil
	}
	m.mu.Unlock()
	m.readAll(names)
	m.changed("")
	return nil
}

// importFiles returns the secrets file and the settings file for d, or nil if nothing changes.
func (m *Manager) importFiles(ctx context.Context, d Definition, options ImportOptions) ([]atomicfile.File, error) {
	old, err := m.existing(ctx, d.Name)
	if err != nil {
		return nil, err
	}
	preview, merged := merge(old, d, options.AllowLocal)
	var r record
	var file settingsFile
	switch {
	case preview.Effect == Unchanged:
		return nil, nil
	case preview.Effect == Replaced && !options.Replace:
		return nil, flows.Invalid.New("the file would change the account "+d.Name+", so nothing was imported", "allow that with --replace")
	case preview.Effect == Replaced && !preview.DropsSecrets:
		r = old.record
	}
	if old != nil && len(old.file.problems) == 0 {
		file = old.file
	}
	open, secret := d.Provider.Split(merged)
	sealed, err := m.sealRecord(d.Name, r.withSecrets(secret))
	return []atomicfile.File{sealed, {Path: m.SettingsPath(d.Name), Data: file.rewritten(d.Provider, open, nil)}}, err
}

// merge returns the settings that importing d over old, which may be nil, leads to. What is the
// user's own, their secrets and local settings, carries over only if no new host would get it.
func merge(old *state, d Definition, allowLocal bool) (Preview, flows.Settings) {
	p := Preview{Name: d.Name, Label: d.Settings["label"], Provider: d.Provider, Effect: Added, Hosts: d.origins(func(flows.Field) bool { return true })}
	var before, own flows.Settings
	if old != nil {
		before = old.definition().Settings
		if old.file.provider.Name == d.Provider.Name && d.keepsToHostsOf(old.definition()) {
			own = before
		}
		p.DropsSecrets = own == nil && (len(old.record.Secrets) > 0 || old.record.Login != nil || len(old.record.Requests) > 0)
	}
	merged := d.Settings.With(nil)
	for _, f := range d.Provider.Fields {
		offered := merged[f.Key]
		needsConsent := f.Type.IsLocal() && offered != "" && offered != own[f.Key]
		if needsConsent {
			p.Local = append(p.Local, flows.Pair{Name: f.Key, Value: offered})
		}
		if needsConsent && !allowLocal || offered == "" && (f.Type.IsLocal() || f.Type.IsSecret()) {
			merged[f.Key] = own[f.Key]
		}
		if old != nil && cmp.Or(merged[f.Key], f.Fallback()) != cmp.Or(before[f.Key], f.Fallback()) {
			p.Changed = append(p.Changed, f.Key)
		}
	}
	if old != nil {
		if old.file.provider.Name != d.Provider.Name {
			p.Changed = []string{"provider"}
		}
		p.Effect = Replaced
		if len(p.Changed) == 0 && len(old.file.problems) == 0 && old.file.fatal == nil {
			p.Effect = Unchanged
		}
	}
	d.Settings = merged.With(nil)
	p.MissingSecrets = d.MissingSecrets()
	return p, d.Settings
}

// keepsToHostsOf reports whether d sends each host only what old did. The servers that issue the
// login have seen everything; but an API that gets tokens has never had the client's secret.
func (d Definition) keepsToHostsOf(old Definition) bool {
	isAPI := func(f flows.Field) bool { return f.Key == "api_url" || f.Key == "check_url" }
	for _, f := range d.Provider.Fields {
		asTrusted := func(other flows.Field) bool { return other.Binds || other.Key == f.Key || isAPI(f) }
		itself := func(other flows.Field) bool { return other.Key == f.Key }
		if f.Type.IsAddress() && len(flows.Missing(d.origins(itself), old.origins(asTrusted))) > 0 {
			return false
		}
	}
	return true
}

// origins lists the servers in the chosen fields, and those that the provider itself adds.
func (d Definition) origins(chosen func(flows.Field) bool) []string {
	effective := d.Provider.Effective(d.Settings)
	var addresses []string
	for _, f := range d.Provider.Fields {
		if f.Type.IsAddress() && chosen(f) {
			addresses = append(addresses, effective.List(f.Key)...)
		}
	}
	if flow, err := d.Provider.New(effective, flows.Env{}); err == nil {
		addresses = append(addresses, flow.Traits().Servers...)
	}
	origins := map[string]bool{}
	for _, address := range addresses {
		origins[flows.Origin(address)] = true
	}
	return slices.Sorted(maps.Keys(origins))
}
