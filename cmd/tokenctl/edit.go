package main

import (
	"context"
	"maps"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/preset"
)

func (c *cli) add() *cobra.Command {
	var flags settingFlags
	command := &cobra.Command{
		Use: "add NAME PROVIDER [KEY=VALUE]...", Short: "Add an account", Args: asUsed, ValidArgsFunction: completeAdd,
		Long: "Add an account. PROVIDER may also be a preset. On a terminal, secrets that are left out are asked for.\n\nFor the keys, see: tokenctl providers PROVIDER",
		Example: "  tokenctl add shop wallee client_id=14141 space_id=15023 --env client_secret=WALLEE_SECRET\n" +
			"  tokenctl add graph entra tenant=contoso.onmicrosoft.com client_id=APPLICATION_ID",
		RunE: func(_ *cobra.Command, args []string) error { return c.runAdd(args[0], args[1], args[2:], flags) },
	}
	flags.addTo(command)
	return command
}

func (c *cli) runAdd(name, provider string, args []string, flags settingFlags) (err error) {
	c.subject = name
	d := accounts.Definition{Name: name}
	var fromPreset *preset.Preset
	if d.Provider, fromPreset, err = findProvider(provider); err != nil {
		return err
	}
	if fromPreset != nil {
		d.Settings, err = c.presetSettings(*fromPreset, args, flags)
	} else {
		d.Settings, err = c.settings(d.Provider, args, flags)
	}
	if err != nil {
		return err
	}
	if !c.exists(name) { // else Add refuses, and the typing would be in vain
		secrets, err := c.askSecrets(accounts.Definition{Name: name, Provider: d.Provider}, d.Settings, func(f flows.Field, calledFor bool) bool {
			_, given := d.Settings[f.Key]
			return f.Required || (!f.Advanced || calledFor) && !given
		})
		if err != nil {
			return err
		}
		maps.Copy(d.Settings, secrets)
	}
	if fromPreset != nil {
		if err := fromPreset.Unanswered(d.Settings).Err(); err != nil {
			return err
		}
	}
	if err := c.unlock(func(ctx context.Context) error { return c.m.Add(ctx, d) }); err != nil {
		return err
	}
	if account, err := c.m.Account(c.ctx, name); err == nil && account.Status == accounts.Ready { // a fixed token needs no login
		return c.saved(name, "added")
	}
	return c.saved(name, "added; next: tokenctl login "+name)
}

func (c *cli) set() *cobra.Command {
	var flags settingFlags
	var everywhere, logIn bool
	command := c.forAccount("set NAME [KEY=VALUE]...", "Change an account's settings", func(name string, args []string) error {
		d, err := c.m.Definition(c.ctx, name)
		if err != nil {
			return err
		}
		switch changes, err := c.askChanges(d, args, flags); {
		case err != nil:
			return err
		case everywhere:
			return c.setEverywhere(name, d.Provider, changes)
		case logIn:
			return c.setAndLogIn(name, changes)
		default:
			return c.setHere(name, changes)
		}
	})
	command.Long = "Change an account's settings. KEY= takes a setting back to its default.\n" +
		"On a terminal, required secrets that are missing or given as KEY= are asked for."
	command.ValidArgsFunction = c.completeSet
	command.Flags().BoolVar(&everywhere, "everywhere", false, "also change a secret in each account that has the old one for the same server")
	command.Flags().BoolVar(&logIn, "login", false, "log in once the changes are saved")
	command.MarkFlagsMutuallyExclusive("everywhere", "login")
	flags.addTo(command)
	return command
}

// askChanges returns the changes that are given, with the secrets that a terminal is asked for.
func (c *cli) askChanges(d accounts.Definition, args []string, flags settingFlags) (flows.Settings, error) {
	changes, err := c.changesTo(d, args, flags)
	if err != nil {
		return nil, err
	}
	secrets, err := c.askSecrets(d, changes, func(f flows.Field, calledFor bool) bool { return f.Required || calledFor })
	if err != nil {
		return nil, err
	}
	maps.Copy(changes, secrets)
	if len(changes) == 0 {
		return nil, flows.Invalid.New("there is nothing to set", "give KEY=VALUE, --env or --file")
	}
	return changes, nil
}

// saved tries a new secret or key, and adds to message what now stands between the account and a token. What
// is stored stays stored, so a refusal is no failure of the command.
func (c *cli) saved(name, message string) error {
	account, err := c.m.Account(c.ctx, name)
	if err != nil {
		return err
	}
	if account.Unchecked {
		message += "; " + c.verify(name)
	} else if account.Problem != nil && (account.Status == accounts.LoginNeeded || account.Status == accounts.Invalid) {
		message += "; " + account.Problem.Error()
	}
	c.tell(message)
	c.warn(account)
	c.warnOfGateway(account)
	return nil
}

// verify asks the provider about an account that is unchecked, and words the answer.
func (c *cli) verify(name string) string {
	if _, err := c.m.Verify(c.ctx, name); err != nil {
		return "tried, and that failed: " + err.Error()
	}
	if account, err := c.m.Account(c.ctx, name); err == nil && !account.Unchecked {
		return "the provider accepts it"
	}
	return "not checked; to have it checked, set check_url to a harmless GET of the API"
}
