package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/exchange"
	"github.com/tokentray/tokentray/internal/present"
)

const exportPassphraseVariable = "TOKENTRAY_EXPORT_PASSPHRASE"

type importFlags struct {
	accounts.ImportOptions
	source     exchange.Source
	only, skip []string
	dryRun     bool
}

func (c *cli) importFile() *cobra.Command {
	var f importFlags
	command := &cobra.Command{
		Use: "import FILE", Short: "Import an export, a collection, an OpenAPI or .http file, or a curl command", Args: asUsed,
		Long: "Import a TokenTray export, a Postman, Insomnia or Bruno collection, an OpenAPI or .http file, a client\n" +
			"file of Google or Keycloak, or the curl command of a login. FILE may be a Bruno folder, or - for stdin.\n" +
			"An account that is listed as doubtful is imported only if --only names it.\n" +
			"The passphrase of an encrypted export comes from " + exportPassphraseVariable + ", or is asked for.",
		RunE: func(_ *cobra.Command, args []string) error { return c.runImport(args[0], f) },
	}
	command.Flags().BoolVar(&f.dryRun, "dry-run", false, "only show what would happen")
	command.Flags().StringSliceVar(&f.only, "only", nil, "import only the accounts with these `NAMES`")
	command.Flags().StringSliceVar(&f.skip, "skip", nil, "leave out the accounts with these `NAMES`")
	command.Flags().BoolVar(&f.Replace, "replace", false, "change accounts that exist already")
	command.Flags().BoolVar(&f.AllowLocal, "allow-local", false, "take browser commands, file paths and trusted certificates without asking")
	command.Flags().BoolVar(&f.source.AllowSecretVariables, "allow-secret-variables", false, "put variables marked secret in settings that are not, without asking")
	command.Flags().StringVar(&f.source.Environment, "environment", "", "an environment `FILE` for the variables of a Postman collection or an .http file")
	return command
}

func (c *cli) runImport(path string, f importFlags) error {
	bundle, err := c.readBundle(path, f)
	if err != nil {
		return err
	}
	if len(bundle.Accounts) == 0 {
		sayNotes(bundle)
		return flows.Failed.New("this "+bundle.Format+" has no account that can be imported", "fix what was skipped, or add the account by hand")
	}
	if err := c.unlock(c.m.Unlock); err != nil {
		return err
	}
	plan, err := exchange.NewPlan(c.ctx, c.m, bundle)
	if err != nil {
		return err
	}
	if err := plan.Choose(f.only, f.skip); err != nil {
		return err
	}
	for _, item := range plan.Items {
		printItem(item)
	}
	sayNotes(plan.Bundle)
	if f.dryRun {
		return nil
	}
	if len(f.only) == 0 && !slices.ContainsFunc(plan.Items, func(item *exchange.Item) bool { return !item.IsDoubtful() }) {
		return flows.Failed.New("nothing was imported, because all that was found is doubtful", "choose an account with --only NAME")
	}
	if f.AllowLocal, err = c.allowsLocal(plan, f); err != nil {
		return err
	}
	var forms []exchange.Form
	err = c.unlock(func(ctx context.Context) (err error) {
		forms, err = plan.Apply(ctx, c.m, f.ImportOptions)
		return err
	})
	if err != nil {
		return err
	}
	sayImported(len(plan.Chosen()), forms)
	for _, item := range plan.Items {
		if account, err := c.m.Account(c.ctx, item.Name); err == nil && !item.LeftOut {
			c.subject = account.Name
			c.warn(account)
		}
	}
	return nil
}

// allowsLocal asks about the commands, paths and certificates in the file, unless the import is bound to be refused.
func (c *cli) allowsLocal(plan exchange.Plan, f importFlags) (allowed bool, err error) {
	if f.AllowLocal || !plan.WantsLocal() || !f.Replace && plan.Replaces() {
		return f.AllowLocal, nil
	}
	if interactive() {
		allowed, err = c.agrees("Take the commands, paths and certificates shown above too?")
	}
	if !allowed && err == nil {
		say("The commands, paths and certificates shown above are left out; --allow-local takes them.")
	}
	return allowed, err
}

func sayNotes(bundle handover.Bundle) {
	for _, change := range bundle.Changed {
		say("Changed during import, %s: %s", change.What, change.Why)
	}
	for _, skip := range bundle.Skipped {
		say("Skipped %s: %s", skip.What, skip.Why)
	}
}

func sayImported(n int, forms []exchange.Form) {
	switch count := present.Count(n, "account"); {
	case n == 0:
		say("Nothing has changed.")
	case len(forms) == 0:
		say("Imported %s. Next: tokenctl login NAME", count)
	default:
		say("Imported %s. Fill in the blanks, then run tokenctl login NAME:", count)
		for _, form := range forms {
			for _, names := range fillArguments(form) {
				say("  tokenctl fill %s", names)
			}
		}
	}
}

// readBundle reads the source again after each thing that a person has had to allow.
func (c *cli) readBundle(path string, f importFlags) (bundle handover.Bundle, err error) {
	source := f.source
	source.Path, source.Environment, source.Passphrase = givenPath(path), givenPath(source.Environment), os.Getenv(exportPassphraseVariable)
	if path == "-" {
		text, err := c.readInput(path, handover.MaxFile)
		if err != nil {
			return bundle, err
		}
		source.Path, source.Text = inputName(path), append([]byte{}, text...)
	}
	if bundle, err = source.Read(); errors.Is(err, handover.ErrNoPassphrase) && interactive() {
		if source.Passphrase, err = c.askSecret("The file's passphrase"); err == nil {
			bundle, err = source.Read()
		}
	}
	question := exchange.SecretVariablesQuestion(bundle)
	if err != nil || question == "" || source.AllowSecretVariables {
		return bundle, err
	}
	if f.dryRun || !interactive() {
		say("%s They are left to fill in; --allow-secret-variables takes them.", question)
		return bundle, nil
	}
	if source.AllowSecretVariables, err = c.agrees(question + " Take them?"); source.AllowSecretVariables {
		return source.Read()
	}
	return bundle, err
}

func printItem(item *exchange.Item) {
	state, lines := string(item.Effect), slices.Concat(present.Preview(item.Preview), item.Findings())
	switch {
	case item.LeftOut && item.IsDoubtful():
		state = "doubtful"
		lines = slices.Concat([]string{item.Doubt}, lines, []string{"to import it all the same, add: --only " + item.Name})
	case item.LeftOut:
		state, lines = "left out", nil
	case item.IsDoubtful():
		lines = slices.Insert(lines, 0, item.Doubt)
	}
	fmt.Fprintf(stdout, "%-9s  %s (%s)\n", state, item.Name, item.Provider.Name)
	for _, line := range lines {
		fmt.Fprintf(stdout, "%11s%s\n", "", plain.Line(line))
	}
}
