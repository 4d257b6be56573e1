package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows"
)

func (c *cli) remove() *cobra.Command {
	return &cobra.Command{
		Use: "remove NAME", Short: "Delete an account with its secrets", Args: asUsed, ValidArgsFunction: c.completeName,
		RunE: func(_ *cobra.Command, args []string) error { return c.runRemove(args[0]) },
	}
}

// runRemove opens the vault to revoke the tokens, and goes on without it: removal is a way out of
// a vault that will not open.
func (c *cli) runRemove(name string) error {
	c.subject = name
	var locked error
	if c.exists(name) {
		locked = c.unlock(c.m.Unlock)
	}
	if errors.Is(locked, context.Canceled) {
		return locked
	}
	warning, err := c.m.Remove(c.ctx, name)
	if err != nil {
		return err
	}
	if locked != nil {
		warning = "any tokens were not revoked: " + flows.AsError(locked).What()
	}
	c.tell(warning)
	c.tell("removed")
	return nil
}

func (c *cli) reset() *cobra.Command {
	var wholeVault, yes bool
	command := &cobra.Command{
		Use: "reset [NAME]", Short: "Reset secrets that can no longer be read (keeps a backup)", Args: asUsed, ValidArgsFunction: c.completeName,
		Long: "Reset an account's damaged secrets file, or with --vault all secrets, when their key is lost.\n" +
			"The files are renamed, not deleted, and the accounts' settings stay.",
		RunE: func(_ *cobra.Command, args []string) error {
			switch {
			case wholeVault && len(args) == 0:
				return c.askAndReset("every account", yes, c.m.ResetVault)
			case !wholeVault && len(args) == 1:
				c.subject = args[0]
				return c.askAndReset("this account", yes, func(ctx context.Context) error { return c.m.ResetSecrets(ctx, args[0]) })
			}
			return flows.Invalid.New("it is not clear what to reset", "give either a NAME or --vault")
		},
	}
	command.Flags().BoolVar(&wholeVault, "vault", false, "all accounts' secrets, and the vault's key")
	command.Flags().BoolVarP(&yes, "yes", "y", false, "do not ask")
	return command
}

func (c *cli) askAndReset(whose string, yes bool, reset func(context.Context) error) error {
	if err := c.confirm("Reset the secrets and login of "+whose+"?", yes); err != nil {
		return err
	}
	if err := reset(c.ctx); err != nil {
		return err
	}
	c.tell("reset, with a backup in " + c.m.Dir() + "; enter the secrets again: tokenctl set " + cmp.Or(c.subject, "NAME") + " KEY=VALUE")
	return nil
}
