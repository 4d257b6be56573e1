package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/version"
)

// A cli is one run of the program.
type cli struct {
	ctx     context.Context
	options func() (accounts.Options, error)
	verbose bool

	begun   bool              // cobra has accepted the command line
	m       *accounts.Manager // nil for the commands that stand alone
	subject string            // the account that messages are about
}

func (c *cli) root() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "tokenctl",
		Short: "Fresh tokens and signed headers for the accounts that TokenTray keeps",
		Example: `  tokenctl add acme oauth2 issuer=https://id.example.com client_id=tester scope=openid
  tokenctl login acme
  tokenctl header acme | ` + curlWithHeaders(runtime.GOOS) + " https://api.example.com/orders",
		Version:           version.Number,
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: c.begin,
	}
	root.PersistentFlags().BoolVarP(&c.verbose, "verbose", "v", false, "show the HTTP exchanges on stderr, secrets removed")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, command := range commands {
			command.GroupID = title
			root.AddCommand(command)
		}
	}
	group("Credentials", c.token(), c.header(), c.curl(), c.call(), c.standalone(c.decode()))
	group("Local addresses", c.gateway(), c.url(), c.exec())
	group("Logins", c.login(), c.refresh(), c.check(), c.logout(), c.watch())
	group("Accounts", c.standalone(c.providers()), c.add(), c.set(), c.list(), c.show(),
		c.rename(), c.remove(), c.importFile(), c.fill(), c.export(), c.reset())
	group("Providers' own", c.providerCommands()...)
	root.AddCommand(c.standalone(c.demo()), c.standalone(printVersion()), c.standalone(printManual()))
	c.adoptBuiltins(root)
	return root
}

func (c *cli) begin(*cobra.Command, []string) error {
	options, err := c.options()
	c.begun, c.m = true, accounts.New(options)
	c.m.Subscribe(c.relay)
	return err
}

// standalone marks a command that has no use for the accounts, and so works without a home folder.
func (c *cli) standalone(command *cobra.Command) *cobra.Command {
	command.PersistentPreRun = func(*cobra.Command, []string) { c.begun = true }
	return command
}

func printVersion() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: asUsed, ValidArgsFunction: cobra.NoFileCompletions,
		Run: func(*cobra.Command, []string) { fmt.Fprintln(stdout, "tokenctl", version.Number) },
	}
}

// adoptBuiltins makes cobra's own commands refuse a word they do not know. Left alone they exit 0,
// and "completion bsh > FILE" would fill the file with help.
func (c *cli) adoptBuiltins(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			c.standalone(command).Args = func(_ *cobra.Command, topic []string) error {
				_, _, err := root.Find(topic)
				return err
			}
		case "completion":
			c.standalone(command).RunE = printHelp
		}
	}
}

// printHelp is what a command with subcommands runs. Cobra checks arguments only if there is something to run.
func printHelp(command *cobra.Command, _ []string) error { return command.Help() }

// relay passes on the events that the person at the terminal should see at once.
func (c *cli) relay(event accounts.Event) {
	switch {
	case event.Kind == accounts.KeyringWait, event.Kind == accounts.Notice:
		say("%s", strings.TrimPrefix(event.Account+": "+plain.Sentence(event.Title), ": "))
	case event.Kind == accounts.Exchange && c.verbose:
		say("%s\n", event.Detail)
	}
}

// forAccount makes a command whose first argument is an account and that needs the vault. The usage
// line is also the rule for the number of arguments.
func (c *cli) forAccount(use, short string, run func(name string, args []string) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short, Args: asUsed, ValidArgsFunction: c.completeName,
		RunE: func(_ *cobra.Command, args []string) error {
			c.subject = args[0]
			if c.exists(args[0]) { // else run says so, and nobody is asked for a passphrase first
				if err := c.unlock(c.m.Unlock); err != nil {
					return err
				}
			}
			return run(args[0], args[1:])
		},
	}
}

func (c *cli) exists(name string) bool {
	_, err := os.Stat(c.m.SettingsPath(name))
	return err == nil
}

// asUsed checks the number of arguments against the usage line, and never repeats one: it may be a secret.
func asUsed(command *cobra.Command, args []string) error {
	words := strings.Fields(command.Use)[1:]
	if len(args) < len(words) && words[len(args)][0] != '[' {
		return errors.New(words[len(args)] + " is missing")
	}
	if len(args) > len(words) && !strings.HasSuffix(command.Use, "...") {
		return errors.New("there are too many arguments")
	}
	return nil
}
