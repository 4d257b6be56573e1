package main

import (
	"cmp"
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/textfile"
)

// settingFlags are the ways to give a setting that keep it out of the shell's history and the process list.
type settingFlags struct{ env, file []string }

func (f *settingFlags) addTo(command *cobra.Command) {
	command.Flags().StringArrayVar(&f.env, "env", nil, "take a setting from the environment, as `KEY=VARIABLE`")
	command.Flags().StringArrayVar(&f.file, "file", nil, "take a setting from a file, as `KEY=PATH`; - is stdin")
}

func (f *settingFlags) settings(provider flows.Provider, args []string) (flows.Settings, error) {
	settings := flows.Settings{}
	for _, source := range []struct {
		pairs []string
		read  func(string) (string, error)
	}{
		{args, func(value string) (string, error) { return value, nil }},
		{f.env, fromEnvironment},
		{f.file, fromFile},
	} {
		for _, pair := range source.pairs {
			key, value, ok := strings.Cut(pair, "=")
			if !ok {
				return nil, flows.Invalid.New("a setting has no = in it", "write KEY=VALUE, in quotes if it has spaces")
			}
			value, err := source.read(value)
			if err != nil {
				return nil, err
			}
			if field, unknown := provider.Field(key); unknown == nil {
				key, value = field.Key, anchored(field, value)
			}
			settings[key] = value
		}
	}
	return settings, nil
}

func fromEnvironment(variable string) (string, error) {
	if value := os.Getenv(variable); value != "" {
		return value, nil
	}
	// The name is not repeated: after --env key=$VARIABLE it is the secret itself.
	return "", flows.Invalid.New("a variable named by --env is empty or not exported", "export it, and give its name without the $")
}

func fromFile(path string) (string, error) {
	data, err := readInput(path, 4*flows.MaxSetting)
	return strings.TrimRight(textfile.Decode(data), "\n"), err
}

// anchored makes a path mean the same from any folder.
func anchored(field flows.Field, value string) string {
	if full, err := filepath.Abs(value); err == nil && field.Type == flows.File && value != "" && value[0] != '~' {
		return full
	}
	return value
}

// askSecrets has a person fill in those of the account's secrets that wanted picks, if all else is in order.
func (c *cli) askSecrets(d accounts.Definition, wanted func(flows.Field) bool) (flows.Settings, error) {
	answers := flows.Settings{}
	d, problems := d.Clean()
	if len(problems) > 0 || !interactive() {
		return answers, nil
	}
	effective := d.Provider.Effective(d.Settings)
	for _, f := range d.Provider.Fields {
		if f.Type != flows.Secret && f.Type != flows.Password || !f.When.Holds(effective) || effective[f.Key] != "" || !wanted(f) {
			continue
		}
		question := f.Label
		if !f.Required {
			question += " (Enter for none)"
		}
		var err error
		if answers[f.Key], err = c.askSecret(question); err != nil {
			return nil, err
		}
	}
	return answers.With(nil), nil
}

func (c *cli) add() *cobra.Command {
	var flags settingFlags
	command := &cobra.Command{
		Use: "add NAME PROVIDER [KEY=VALUE]...", Short: "Add an account", Args: asUsed, ValidArgsFunction: completeAdd,
		Long:    "Add an account. On a terminal, secrets that are left out are asked for.\n\nFor the keys, see: tokenctl providers PROVIDER",
		Example: "  tokenctl add shop wallee client_id=14141 space_id=15023 --env client_secret=WALLEE_SECRET",
		RunE: func(_ *cobra.Command, args []string) (err error) {
			c.subject = args[0]
			d := accounts.Definition{Name: args[0]}
			if d.Provider, err = catalog.Find(args[1]); err != nil {
				return err
			}
			if d.Settings, err = flags.settings(d.Provider, args[2:]); err != nil {
				return err
			}
			secrets, err := c.askSecrets(d, func(f flows.Field) bool { return !f.Advanced })
			if err != nil {
				return err
			}
			d.Settings = d.Settings.With(secrets)
			if err := c.unlock(func(ctx context.Context) error { return c.m.Add(ctx, d) }); err != nil {
				return err
			}
			return c.saved(d.Name, "added; next: tokenctl login "+d.Name)
		},
	}
	flags.addTo(command)
	return command
}

func completeAdd(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) == 1 {
		return providerNames(), cobra.ShellCompDirectiveNoFileComp
	}
	var keys []cobra.Completion
	if len(args) > 1 {
		provider, _ := catalog.Find(args[1])
		for _, f := range provider.Fields {
			keys = append(keys, cobra.CompletionWithDesc(f.Key+"=", f.Label))
		}
	}
	return keys, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

func (c *cli) set() *cobra.Command {
	var flags settingFlags
	command := c.forAccount("set NAME [KEY=VALUE]...", "Change an account's settings", func(name string, args []string) error {
		d, err := c.m.Definition(c.ctx, name)
		if err != nil {
			return err
		}
		changes, err := flags.settings(d.Provider, args)
		if err != nil {
			return err
		}
		d.Settings = d.Settings.With(changes)
		secrets, err := c.askSecrets(d, func(f flows.Field) bool { return f.Required })
		if maps.Copy(changes, secrets); err != nil {
			return err
		}
		if len(changes) == 0 {
			return flows.Invalid.New("there is nothing to set", "give KEY=VALUE, --env or --file")
		}
		if err := c.unlock(func(ctx context.Context) error { return c.m.Set(ctx, name, changes) }); err != nil {
			return err
		}
		return c.saved(name, "saved")
	})
	command.Long = "Change an account's settings. KEY= takes a setting back to its default.\nOn a terminal, secrets that the account still lacks are asked for."
	flags.addTo(command)
	return command
}

func (c *cli) saved(name, message string) error {
	account, err := c.m.Account(c.ctx, name)
	if err != nil {
		return err
	}
	if account.Problem != nil && slices.Contains([]accounts.Status{accounts.LoginNeeded, accounts.Invalid}, account.Status) {
		message += "; " + account.Problem.Error()
	}
	c.tell(message)
	c.warn(account)
	return nil
}

// remove and reset do not ask for the vault: they are the ways out of one that will not open.
func (c *cli) remove() *cobra.Command {
	return &cobra.Command{
		Use: "remove NAME", Short: "Delete an account with its secrets", Args: asUsed, ValidArgsFunction: c.completeName,
		RunE: func(_ *cobra.Command, args []string) error {
			c.subject = args[0]
			warning, err := c.m.Remove(c.ctx, args[0])
			if err == nil {
				c.tell(warning)
				c.tell("removed")
			}
			return err
		},
	}
}

func (c *cli) reset() *cobra.Command {
	var wholeVault, yes bool
	command := &cobra.Command{
		Use: "reset [NAME]", Short: "Set aside secrets that can no longer be read", Args: asUsed, ValidArgsFunction: c.completeName,
		Long: "Set aside an account's damaged secrets file, or with --vault all secrets, when their key is lost.\n" +
			"The files are renamed, not deleted, and the accounts' settings stay.",
		RunE: func(_ *cobra.Command, args []string) error {
			if wholeVault == (len(args) == 1) {
				return flows.Invalid.New("it is not clear what to reset", "give either a NAME or --vault")
			}
			c.subject = strings.Join(args, "")
			err := c.confirm("Set aside the secrets and logins of "+cmp.Or(c.subject, "every account")+"?", yes)
			if err == nil && wholeVault {
				err = c.m.ResetVault(c.ctx)
			} else if err == nil {
				err = c.m.ResetSecrets(c.ctx, c.subject)
			}
			if err == nil {
				c.tell("set aside in " + c.m.Dir() + "; enter the secrets again with tokenctl set")
			}
			return err
		},
	}
	command.Flags().BoolVar(&wholeVault, "vault", false, "all accounts' secrets, and the vault's key")
	command.Flags().BoolVarP(&yes, "yes", "y", false, "do not ask")
	return command
}
