package main

import (
	"context"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/present"
)

// setHere changes one account, and says how many others keep a secret that it has replaced.
func (c *cli) setHere(name string, changes flows.Settings) error {
	others, _ := c.m.Sharing(c.ctx, name, changes) // Set reports what matters of the error
	if err := c.unlock(func(ctx context.Context) error { return c.m.Set(ctx, name, changes) }); err != nil {
		return err
	}
	err := c.saved(name, "saved")
	if len(others) > 0 { // this account no longer has the old value, so the command must start from another
		c.tell("the old secret is still in " + present.Count(len(others), "other account") +
			" for the same server; to change it there, run: tokenctl set " + others[0] + " KEY=SECRET --everywhere")
	}
	return err
}

// setEverywhere reports on each account that it has changed, as set does on one.
func (c *cli) setEverywhere(name string, provider flows.Provider, changes flows.Settings) error {
	if !slices.ContainsFunc(provider.Fields, func(f flows.Field) bool { return f.Type.IsSecret() && changes[f.Key] != "" }) {
		return flows.Invalid.New("--everywhere is for a new secret, and none is given", "give one, or leave the flag out")
	}
	var others []string
	err := c.unlock(func(ctx context.Context) (err error) {
		others, err = c.m.SetEverywhere(ctx, name, changes)
		return err
	})
	if err != nil {
		return err
	}
	if len(others) == 0 {
		return c.saved(name, "saved only here, since no other account had the old secret for the same server")
	}
	if err := c.saved(name, "saved, also in "+strings.Join(others, ", ")); err != nil {
		return err
	}
	for _, other := range others {
		c.subject = other
		if err := c.saved(other, "saved"); err != nil {
			return err
		}
	}
	return nil
}
