package main

import (
	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/prefs"
)

func (c *cli) rename() *cobra.Command {
	return &cobra.Command{
		Use: "rename OLD NEW", Short: "Give an account another name", Args: asUsed, ValidArgsFunction: c.completeName,
		Long: "Give an account another name. It keeps its login, its secrets, its pin and its local address.\n" +
			"If you have already renamed its settings file by hand, this moves the secrets that were left behind.",
		RunE: func(_ *cobra.Command, args []string) error { return c.runRename(args[0], args[1]) },
	}
}

func (c *cli) runRename(from, to string) error {
	c.subject = from
	if c.exists(from) || c.exists(to) { // else Rename says so, and nobody is asked for a passphrase first
		if err := c.unlock(c.m.Unlock); err != nil {
			return err
		}
	}
	if err := c.m.Rename(c.ctx, from, to); err != nil {
		return err
	}
	c.tell("renamed to " + to)
	if err := c.movePin(from, to); err != nil {
		c.tell("if it was pinned in the tray app, pin it again: " + flows.AsError(err).What())
	}
	return nil
}

// movePin makes no preferences file for somebody who never uses the tray app.
func (c *cli) movePin(from, to string) error {
	p, err := prefs.Read(c.m.Dir())
	if err != nil || !p.Mentions(from) {
		return err
	}
	_, err = prefs.Update(c.m.Dir(), func(p *prefs.Prefs) { p.Rename(from, to) })
	return err
}
