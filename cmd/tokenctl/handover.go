package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/atomicfile"
	"github.com/tokentray/tokentray/internal/plain"
	"github.com/tokentray/tokentray/internal/wording"
)

const exportPassphraseVariable = "TOKENTRAY_EXPORT_PASSPHRASE"

type importFlags struct {
	accounts.ImportOptions
	environment string
	dryRun      bool
}

func (c *cli) importFile() *cobra.Command {
	var f importFlags
	command := &cobra.Command{
		Use: "import FILE", Short: "Import a TokenTray export, a Postman collection or an Insomnia export", Args: asUsed,
		Long: "Import a TokenTray export, a Postman collection or an Insomnia export: all of it, or nothing.\n" +
			"The passphrase of an encrypted export comes from " + exportPassphraseVariable + ", or is asked for.",
		RunE: func(_ *cobra.Command, args []string) error { return c.runImport(args[0], f) },
	}
	command.Flags().BoolVar(&f.dryRun, "dry-run", false, "only show what would happen")
	command.Flags().BoolVar(&f.Replace, "replace", false, "change accounts that exist already")
	command.Flags().BoolVar(&f.AllowLocal, "allow-local", false, "take browser commands and file paths from the file without asking")
	command.Flags().StringVar(&f.environment, "environment", "", "a Postman environment `FILE` for the collection's variables")
	return command
}

func (c *cli) runImport(path string, f importFlags) error {
	bundle, err := c.readBundle(path, f.environment)
	if err != nil {
		return err
	}
	for _, skip := range bundle.Skipped {
		say("Skipped %s: %s", skip.What, skip.Why)
	}
	if len(bundle.Accounts) == 0 {
		return flows.Failed.New("this "+bundle.Format+" has no account that can be imported", "mend what was skipped, or add the account by hand")
	}
	if err := c.unlock(c.m.Unlock); err != nil {
		return err
	}
	previews, err := c.m.Preview(c.ctx, bundle.Accounts)
	if err != nil {
		return err
	}
	for _, preview := range previews {
		printPreview(preview)
	}
	if f.dryRun {
		return nil
	}
	if !f.AllowLocal && slices.ContainsFunc(previews, func(p accounts.Preview) bool { return len(p.Local) > 0 }) {
		if f.AllowLocal = interactive() && c.agrees("Take the commands and paths shown above too?"); !f.AllowLocal {
			say("The commands and paths shown above are left out; --allow-local takes them.")
		}
	}
	if err := c.unlock(func(ctx context.Context) error { return c.m.Import(ctx, bundle.Accounts, f.ImportOptions) }); err != nil {
		return err
	}
	say("Imported. Fill in any missing secrets with tokenctl set NAME, then run tokenctl login NAME.")
	return nil
}

func (c *cli) readBundle(path, environment string) (handover.Bundle, error) {
	options := handover.Options{Environment: environment, Passphrase: os.Getenv(exportPassphraseVariable)}
	bundle, err := handover.ReadFile(path, options)
	if errors.Is(err, handover.ErrNoPassphrase) && interactive() {
		if options.Passphrase, err = c.askSecret("The file's passphrase"); err == nil {
			return handover.ReadFile(path, options)
		}
	}
	return bundle, err
}

func printPreview(p accounts.Preview) {
	fmt.Printf("%-9s  %s (%s)\n", p.Effect, p.Name, p.Provider.Name)
	for _, line := range wording.Preview(p) {
		fmt.Printf("%11s%s\n", "", plain.Line(line))
	}
}

func (c *cli) export() *cobra.Command {
	var withSecrets bool
	var output string
	command := &cobra.Command{
		Use: "export [NAME]...", Short: "Write accounts to one file for a colleague", Args: asUsed, ValidArgsFunction: c.completeName,
		Long: "Write the named accounts, or all, as TOML without secrets. Tokens never travel.\n" +
			"With --secrets the file is encrypted; its passphrase comes from " + exportPassphraseVariable + ", or is asked for.",
		RunE: func(_ *cobra.Command, names []string) error {
			definitions, err := c.definitions(names)
			if err != nil {
				return err
			}
			data := handover.Export(definitions)
			if withSecrets {
				if data, err = c.encrypted(definitions); err != nil {
					return err
				}
			}
			if cmp.Or(output, "-") == "-" {
				_, err = os.Stdout.Write(data)
				return err
			}
			if err := atomicfile.Write(output, data); err != nil {
				return flows.Failed.New("the file cannot be written", "choose another place").Wrapping(err)
			}
			say("Wrote %s to %s.", wording.Count(len(definitions), "account"), output)
			return nil
		},
	}
	command.Flags().BoolVar(&withSecrets, "secrets", false, "include client secrets and passwords, encrypted with a passphrase")
	command.Flags().StringVarP(&output, "output", "o", "", "write to `FILE` instead of stdout")
	return command
}

func (c *cli) definitions(names []string) (definitions []accounts.Definition, err error) {
	if len(names) == 0 {
		if names, err = c.m.Names(); err != nil {
			return nil, err
		}
	}
	if len(names) == 0 {
		return nil, flows.Invalid.New("there are no accounts to export", "add one first")
	}
	if err := c.unlock(c.m.Unlock); err != nil {
		return nil, err
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		d, err := c.m.Exportable(c.ctx, name)
		if err != nil {
			c.subject = name
			return nil, err
		}
		definitions = append(definitions, d)
	}
	return definitions, nil
}

func (c *cli) encrypted(definitions []accounts.Definition) (data []byte, err error) {
	passphrase := os.Getenv(exportPassphraseVariable)
	switch {
	case passphrase != "":
	case interactive():
		passphrase, err = c.askNewPassphrase("A passphrase for the file")
	default:
		err = flows.Invalid.New("secrets are exported only under a passphrase", "set "+exportPassphraseVariable+", or run this in a terminal")
	}
	if err != nil {
		return nil, err
	}
	return handover.ExportSecrets(definitions, passphrase)
}
