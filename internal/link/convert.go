package link

import (
	"context"
	"encoding/gob"
	"errors"
	"slices"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
)

// Two things cannot cross as they are: a provider, which has functions and goes by its name, and an
// error, whose identity is lost.

// A conversion is what is done to a provider on one side of the link.
type conversion func(flows.Provider) flows.Provider

func packing(p flows.Provider) flows.Provider { return flows.Provider{Name: p.Name} }

func unpacking(p flows.Provider) flows.Provider {
	if p.Name != "" {
		p, _ = catalog.Find(p.Name) // both ends have the same catalog
	}
	return p
}

// converted returns a copy of value with its providers converted and its errors portable.
func converted[T any](value T, convert conversion) T {
	account := func(a *accounts.Account) { a.Provider, a.Problem = convert(a.Provider), portableProblem(a.Problem) }
	definition := func(d *accounts.Definition) { d.Provider = convert(d.Provider) }
	switch v := any(&value).(type) {
	case *State:
		v.Snapshot.Accounts = each(v.Snapshot.Accounts, func(a *accounts.Account) {
			account(a)
			a.Requests = headline(a.Requests)
		})
		v.Snapshot.Err, v.PrefsErr = portable(v.Snapshot.Err), portable(v.PrefsErr)
		v.Failures, v.Unserved = eachPortable(v.Failures), eachPortable(v.Unserved)
	case *accounts.Inspection:
		account(&v.Account)
	case *accounts.Definition:
		definition(v)
	case *[]accounts.Definition:
		*v = each(*v, definition)
	case *Importing:
		v.Definitions = each(v.Definitions, definition)
	case *[]accounts.Preview:
		*v = each(*v, func(p *accounts.Preview) { p.Provider = convert(p.Provider) })
	}
	return value
}

// headline is all that a state has of an account's saved requests. They can be over a megabyte, and every copy sends a state.
func headline(saved []flows.Request) []flows.Request {
	if len(saved) == 0 {
		return nil
	}
	return []flows.Request{{Method: saved[0].Method, URL: saved[0].URL}}
}

func each[T any](items []T, change func(*T)) []T {
	items = slices.Clone(items)
	for i := range items {
		change(&items[i])
	}
	return items
}

// sentinels are the errors that the window can still find with [errors.Is].
var sentinels = []error{
	context.Canceled, flows.ErrMissing, accounts.ErrRefused, accounts.ErrNoAccount,
	vault.ErrNoKeyring, vault.ErrKeyringLocked, vault.ErrKeyringSlow, vault.ErrKeyGone,
	vault.ErrNoPassphrase, vault.ErrNewPassphrase, vault.ErrWrongPassphrase, vault.ErrDamaged, vault.ErrNewer,
}

// A sentinel is an index into sentinels.
type sentinel int

func (s sentinel) Error() string { return sentinels[s].Error() }
func (s sentinel) Unwrap() error { return sentinels[s] }

func init() {
	gob.Register(sentinel(0))
	gob.Register(&flows.Error{})
	gob.Register(flows.Problems{})
}

// portable returns err as a [*flows.Error] or [flows.Problems] that wraps at most a sentinel.
func portable(err error) error {
	if problems, ok := errors.AsType[flows.Problems](err); ok {
		return flows.Problems(each(problems, func(p **flows.Error) { *p = portableProblem(*p) }))
	} else if err != nil {
		return portableProblem(flows.AsError(err))
	}
	return nil
}

func portableProblem(problem *flows.Error) *flows.Error {
	if problem == nil {
		return nil
	}
	copied := *problem
	copied.Err = nil
	if i := slices.IndexFunc(sentinels, func(s error) bool { return errors.Is(problem, s) }); i >= 0 {
		copied.Err = sentinel(i)
	}
	return &copied
}

func eachPortable(failures map[string]error) map[string]error {
	converted := make(map[string]error, len(failures))
	for name, err := range failures {
		converted[name] = portable(err)
	}
	return converted
}
