package accounts

import (
	"context"
	"slices"

	"github.com/tokentray/tokentray/accounts/internal/account"
	"github.com/tokentray/tokentray/accounts/internal/store"
	"github.com/tokentray/tokentray/flows"
)

// Sharing names the other accounts that [Manager.SetEverywhere] would change. Errors are as for [Manager.Set].
func (m *Manager) Sharing(ctx context.Context, name string, changes flows.Settings) ([]string, error) {
	s, err := m.store.Writable(ctx, name)
	if err != nil {
		return nil, err
	}
	r, _, err := rotate(s, changes)
	if err != nil || len(r.replaced) == 0 {
		return nil, err
	}
	if err := m.store.Load(ctx); err != nil {
		return nil, err
	}
	var names []string
	for _, other := range m.store.States() {
		if other.Name != name && len(r.changesFor(other)) > 0 {
			names = append(names, other.Name)
		}
	}
	slices.Sort(names)
	return names, nil
}

// SetEverywhere is [Manager.Set] that also replaces each changed secret in the other accounts that have the
// same old value for the same server. It changes all of them or none, and names the others.
func (m *Manager) SetEverywhere(ctx context.Context, name string, changes flows.Settings) (others []string, err error) {
	if err := m.store.PrepareFor(ctx, name); err != nil {
		return nil, err
	}
	candidates, err := m.Sharing(ctx, name, changes)
	if err != nil {
		return nil, err
	}
	states := map[string]*account.State{}
	names := append([]string{name}, candidates...)
	slices.Sort(names) // as all do who take several locks
	for _, each := range names {
		unlock, err := m.store.Lock(ctx, each)
		if err != nil {
			return nil, unchangedBecauseOf(each, err)
		}
		defer unlock() // every lock is held until all files are written
		states[each], err = m.store.Writable(ctx, each)
		if err != nil {
			return nil, unchangedBecauseOf(each, err)
		}
	}
	r, update, err := rotate(states[name], changes)
	if err != nil {
		return nil, err
	}
	updates := []store.Update{update}
	for _, each := range candidates {
		other := states[each]
		secrets, problems := other.File.Provider.Clean(r.changesFor(other))
		if len(problems) > 0 {
			return nil, unchangedBecauseOf(each, problems)
		}
		if len(secrets) > 0 { // else it was changed while we waited for its lock
			record := other.RecordForEdit().WithSecrets(other.Record.Secrets.With(secrets))
			updates = append(updates, store.Update{Name: each, Record: record})
			others = append(others, each)
		}
	}
	if err := m.store.Write(updates...); err != nil {
		return nil, err
	}
	return others, nil
}

func unchangedBecauseOf(name string, err error) error {
	problem := *flows.AsError(err)
	problem.Cause = "no account was changed, because of " + name + ": " + problem.Cause
	problem.Field = "" // it may be another account's
	return &problem
}

// A rotation is an edit of one account, seen as the replacing of its secrets.
type rotation struct {
	before, after Definition
	replaced      []string // the keys of the secrets that had a value, and now have another
}

// rotate also returns what to write for the edited account.
func rotate(s *account.State, changes flows.Settings) (rotation, store.Update, error) {
	after, update, err := changed(s, changes)
	r := rotation{before: definitionOf(s), after: after}
	for _, f := range after.Provider.Fields {
		was, is := r.before.Settings[f.Key], after.Settings[f.Key]
		if f.Type.IsSecret() && was != "" && is != "" && was != is {
			r.replaced = append(r.replaced, f.Key)
		}
	}
	return r, update, err
}

// changesFor returns the new secrets that belong in another account too. An edit that also moves to another
// server gives its secret to nobody who stays with the old one.
func (r rotation) changesFor(s *account.State) flows.Settings {
	changes := flows.Settings{}
	if s.File.Fatal != nil || s.RecordErr != nil {
		return changes
	}
	other := definitionOf(s)
	for _, key := range r.replaced {
		if other.Settings[key] == r.before.Settings[key] && other.sharesServer(r.before, key) && other.sharesServer(r.after, key) {
			changes[key] = r.after.Settings[key]
		}
	}
	return changes
}

func (d Definition) sharesServer(other Definition, key string) bool {
	theirs := other.serversOf(key)
	return slices.ContainsFunc(d.serversOf(key), func(server string) bool { return server != "" && slices.Contains(theirs, server) })
}

// serversOf lists the origins that a secret is for: those that issue the login, or else the API's.
func (d Definition) serversOf(key string) []string {
	if key == "proxy_password" {
		return []string{d.proxy()}
	}
	// The login page is for the browser, and may be one for several token servers.
	issuers := d.origins(func(f flows.Field) bool { return f.Binds && f.Key != "authorize_url" })
	if len(issuers) > 0 {
		return issuers
	}
	return d.origins(func(flows.Field) bool { return true })
}
