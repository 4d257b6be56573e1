package accounts

import (
	"context"
	"slices"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/blank"
	"github.com/tokentray/tokentray/accounts/internal/settingsfile"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

// A Definition is all that makes an account, and none of its tokens.
type Definition struct {
	Name     string
	Provider flows.Provider
	Settings flows.Settings // secrets too
	// Unfilled are the settings that an import could not complete, by key. In each, {{name}} stands for
	// a value that the user has yet to give; an empty one stands for the whole setting.
	Unfilled map[string]string
}

// Definition returns an account's settings with its secrets, for editing and exporting.
func (m *Manager) Definition(ctx context.Context, name string) (Definition, error) {
	s, err := m.store.Read(ctx, name)
	switch {
	case err != nil:
		return Definition{}, err
	case s.File.Fatal != nil:
		return Definition{}, s.File.Fatal
	case s.RecordErr != nil:
		return Definition{}, s.RecordErr
	}
	return definitionOf(s), nil
}

func definitionOf(s *account.State) Definition {
	return Definition{s.Name, s.File.Provider, s.Own(), s.Unfilled()}
}

// update returns what to write for d in place of a record and a file, either of which may be zero.
func (d Definition) update(r account.Record, file settingsfile.File, fixed []string) store.Update {
	open, secret := d.Provider.Split(d.Settings)
	return store.Update{Name: d.Name, Record: r.WithSecrets(secret), Settings: file.Rewritten(d.Provider, open, d.Unfilled, fixed)}
}

// MissingSecrets lists the keys of the secrets that d, which must be clean, lacks: the required ones,
// and those that an import left blank.
func (d Definition) MissingSecrets() []string {
	return d.templates().MissingSecrets(d.Provider, d.Provider.Effective(d.Settings))
}

// Clean returns d with its settings in their stored form, and all that is wrong with it except that
// secrets are missing and settings are unfilled.
func (d Definition) Clean() (Definition, flows.Problems) {
	settings, problems := d.Provider.Clean(d.Settings)
	d.Settings = settings.With(nil)
	if problem := CheckName(d.Name); problem != nil {
		problems = append(problems, problem)
	}
	d.Unfilled = d.templates().Open(d.Provider, d.Settings)
	for _, f := range d.Provider.Fields {
		if template, unfilled := d.Unfilled[f.Key]; unfilled {
			if problem := blank.Vet(f, template); problem != nil {
				problems = append(problems, problem)
			}
		}
	}
	effective, unresolved := d.Provider.Resolve(d.Settings)
	missing := d.MissingSecrets()
	for _, problem := range unresolved {
		if !slices.Contains(missing, problem.Field) && !d.awaits(problem.Field) && !mentions(problems, problem.Field) {
			problems = append(problems, problem)
		}
	}
	if len(problems) == 0 {
		if _, err := d.Provider.New(effective, flows.Env{}); err != nil && !d.awaits(flows.AsError(err).Field) {
			problems = append(problems, flows.AsError(err))
		}
	}
	return d, problems
}

// awaits reports whether a setting is a blank, or will be discovered at an address that is one.
func (d Definition) awaits(key string) bool {
	unfilled := d.templates()
	return unfilled.Has(key) || key == "token_url" && (unfilled.Has("issuer") || unfilled.Has("discovery_url"))
}

func mentions(problems flows.Problems, key string) bool {
	return slices.ContainsFunc(problems, func(p *flows.Error) bool { return p.Field == key })
}

// complete is Clean after the typed settings are put into d. A missing secret is a problem too,
// unless it is excused.
func (d Definition) complete(typed flows.Settings, excused []string) (Definition, flows.Problems) {
	accepted, problems := d.Provider.Accept(typed)
	d.Settings = d.Settings.With(accepted)
	d, more := d.Clean()
	for _, problem := range more {
		if !mentions(problems, problem.Field) {
			problems = append(problems, problem)
		}
	}
	for _, key := range d.MissingSecrets() {
		if !slices.Contains(excused, key) && !mentions(problems, key) {
			problems = append(problems, flows.MissingSetting(key))
		}
	}
	return d, problems
}

// Add makes an account. The error is a [flows.Problems] if the name or the settings are at fault.
func (m *Manager) Add(ctx context.Context, d Definition) error {
	d, problems := Definition{Name: d.Name, Provider: d.Provider}.complete(d.Settings, nil)
	taken := store.NameTaken()
	if m.store.IsTaken(d.Name) {
		problems = append(problems, taken)
	}
	if len(problems) > 0 {
		return problems
	}
	if err := m.Prepare(ctx); err != nil {
		return err
	}
	unlock, err := m.store.Lock(ctx, d.Name)
	if err != nil {
		return err
	}
	defer unlock()
	if m.store.IsTaken(d.Name) {
		return flows.Problems{taken}
	}
	return m.store.Write(d.update(account.Record{}, settingsfile.File{}, nil))
}

// Set changes some of an account's settings; an empty value removes its key, even one that the
// provider does not know. Errors are as for [Manager.Add].
func (m *Manager) Set(ctx context.Context, name string, changes flows.Settings) error {
	if err := m.store.PrepareFor(ctx, name); err != nil {
		return err
	}
	return m.store.Change(ctx, name, func(s *account.State) error {
		_, update, err := changed(s, changes)
		if err != nil {
			return err
		}
		return m.store.Write(update)
	})
}

// changed returns the account that changes lead to, and what to write for it.
func changed(s *account.State, changes flows.Settings) (Definition, store.Update, error) {
	if s.File.Fatal != nil {
		return Definition{}, store.Update{}, s.File.Fatal
	}
	before := definitionOf(s)
	typed, fixed, problems := edited(s, changes)
	d, more := before.complete(typed, before.MissingSecrets())
	problems = append(problems, more...)
	if len(problems) > 0 {
		return Definition{}, store.Update{}, problems
	}
	return d, d.update(s.RecordForEdit(), s.File, fixed), nil
}

// edited sorts the file's faulty lines into those that changes fix and the rest. The changes that
// it returns are without those that only remove an unknown key.
func edited(s *account.State, changes flows.Settings) (folded flows.Settings, fixed []string, unfixed flows.Problems) {
	folded = flows.Settings{}
	for key, value := range changes {
		folded[tomlfile.Fold(key)] = value
	}
	for _, problem := range s.File.Problems {
		if _, changed := folded[tomlfile.Fold(problem.Field)]; changed {
			fixed = append(fixed, tomlfile.Fold(problem.Field))
		} else {
			unfixed = append(unfixed, problem)
		}
	}
	for key, value := range folded {
		if _, unknown := s.File.Provider.Field(key); unknown != nil && value == "" {
			delete(folded, key)
			if !slices.Contains(fixed, key) {
				unfixed = append(unfixed, unknown)
			}
		}
	}
	return folded, fixed, unfixed
}
