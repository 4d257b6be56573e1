package handover

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

// An exportFile is TokenTray's own TOML: an export, or one account's settings file.
type exportFile struct{ path, text string }

func readExport(path, text string) (Bundle, error) {
	if err := source.CheckSlowText("TOML", path, text); err != nil {
		return Bundle{}, err
	}
	var top map[string]any
	if err := tomlfile.Decode(path, text, &top); err != nil {
		return Bundle{}, err
	}
	definitions, err := exportFile{path, text}.definitions(top)
	if err != nil {
		return Bundle{}, err
	}
	changed := blankLeftOut(text, definitions)
	return Bundle{Format: "TokenTray export", Accounts: definitions, Changed: changed}, nil
}

func (f exportFile) definitions(top map[string]any) ([]accounts.Definition, error) {
	byKey := map[string][]string{} // TOML keeps [Accounts.a] apart from [accounts.b]; people do not
	for _, key := range slices.Sorted(maps.Keys(top)) {
		byKey[tomlfile.Fold(key)] = append(byKey[tomlfile.Fold(key)], key)
	}
	// The version comes first: a newer file may look wrong in any other way.
	for _, key := range byKey["version"] {
		version, ok := tomlfile.Text(top[key])
		if !ok {
			version = "not a number"
		}
		if problem := accounts.CheckVersion(version); problem != nil {
			return nil, f.fault(problem, key)
		}
	}
	if byKey["accounts"] == nil && byKey["provider"] != nil {
		d, err := f.definition(nameFromPath(f.path), top)
		return []accounts.Definition{d}, err
	}
	if byKey["accounts"] == nil {
		return nil, f.noAccounts()
	}
	for _, key := range slices.Sorted(maps.Keys(top)) {
		if folded := tomlfile.Fold(key); folded != "version" && folded != "accounts" {
			return nil, f.fault(flows.Invalid.New(plain.Clip(key, 40)+" is not part of an account", "put settings under a heading such as [accounts.acme]"), key)
		}
	}
	return f.tables(top, byKey["accounts"])
}

// tables reads the accounts under each spelling of the accounts key, and sorts them by name.
func (f exportFile) tables(top map[string]any, spellings []string) ([]accounts.Definition, error) {
	byName := map[string]accounts.Definition{}
	notTable := flows.Invalid.New("this is not an account's table", "start each account with a heading such as [accounts.acme]")
	for _, key := range spellings {
		tables, ok := top[key].(map[string]any)
		if !ok {
			return nil, f.fault(notTable, key)
		}
		if len(byName)+len(tables) > source.MaxAccounts {
			return nil, source.TooManyAccounts(f.path)
		}
		for _, written := range slices.Sorted(maps.Keys(tables)) {
			table, ok := tables[written].(map[string]any)
			if !ok {
				return nil, f.fault(notTable, key, written)
			}
			name := strings.ToLower(strings.TrimSpace(written))
			if _, twice := byName[name]; twice {
				return nil, f.fault(flows.Invalid.New("the account "+name+" is given twice", "remove or rename one of the two"), key, written)
			}
			d, err := f.definition(name, table, key, written)
			if err != nil {
				return nil, err
			}
			byName[name] = d
		}
	}
	if len(byName) == 0 {
		return nil, f.noAccounts()
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b accounts.Definition) int { return strings.Compare(a.Name, b.Name) }), nil
}

// definition reads one account's table, which stands under the given heading.
func (f exportFile) definition(name string, table map[string]any, heading ...string) (accounts.Definition, error) {
	d, problems := accounts.DecodeTable(table)
	if len(problems) == 0 {
		d.Settings, problems = accepted(d, table)
	}
	if len(problems) == 0 {
		d.Name = name
		d, problems = d.Clean()
	}
	if len(problems) == 0 {
		return d, nil
	}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		if _, isTable := table[key].(map[string]any); isTable && heading != nil && tomlfile.Fold(key) != blank.Key {
			dotted := flows.Invalid.New("an account has a table inside it", `put a name with dots in quotes, as in [accounts."acme.eu"]`)
			return accounts.Definition{}, f.fault(dotted, append(heading, key)...)
		}
	}
	problem := problems[0]
	if problem.Field == "provider" && d.Provider.Name == "" && !strings.HasPrefix(problem.Cause, "provider ") {
		problem.Cause = "provider is not one that TokenTray has" // the catalog's words quote the value
	}
	return accounts.Definition{}, f.fault(problem, append(heading, problem.Field)...)
}

// accepted reads the table's values again as if they were typed, since people write exports by hand
// too. Secrets and arrays of parameters are exact as they stand.
func accepted(d accounts.Definition, table map[string]any) (flows.Settings, flows.Problems) {
	typed := flows.Settings{}
	for key, value := range table {
		_, isArray := value.([]any)
		if f, unknown := d.Provider.Field(tomlfile.Fold(key)); unknown == nil && !f.Type.IsSecret() && f.Type != flows.Date && (f.Type != flows.Params || !isArray) {
			typed[f.Key], _ = tomlfile.Text(value)
		}
	}
	typed, problems := d.Provider.Accept(typed)
	return d.Settings.With(typed), problems
}

// fault places a problem at the line of key or, as for a missing setting, of the table around it.
func (f exportFile) fault(problem *flows.Error, key ...string) error {
	if errors.Is(problem, vault.ErrNewer) {
		return vault.Newer(f.path)
	}
	line := 0
	for ; line == 0 && len(key) > 0; key = key[:len(key)-1] {
		line = tomlfile.LineOf(f.text, key...)
	}
	return tomlfile.At(f.path, line, problem)
}

func (f exportFile) noAccounts() error {
	return flows.Invalid.New(f.path+" has no accounts", `each needs a heading such as [accounts.acme] and a line such as provider = "oauth2"`)
}

// nameFromPath also copes with what downloads and Notepad make of a name: "Acme (1).toml.txt".
func nameFromPath(path string) string {
	base := strings.ToLower(filepath.Base(path))
	name := strings.TrimSuffix(strings.TrimSuffix(base, filepath.Ext(base)), ".toml")
	if accounts.CheckName(name) != nil {
		return accounts.ProposeName(name, nil)
	}
	return name
}
