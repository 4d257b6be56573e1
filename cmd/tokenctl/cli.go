package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/plain"
	"github.com/tokentray/tokentray/internal/version"
)

// A cli is one run of the program.
type cli struct {
	ctx     context.Context
	options func() (accounts.Options, error)
	verbose bool

	m       *accounts.Manager // nil until a command has begun
	subject string            // the account that messages are about
}

func (c *cli) root() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "tokenctl",
		Short: "Fresh tokens and signed headers for the accounts that TokenTray keeps",
		Example: `  tokenctl add acme oauth2 issuer=https://id.example.com client_id=tester scope=openid
  tokenctl login acme
  tokenctl header acme | curl -H @- https://api.example.com/orders`,
		Version:           version.Number,
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: func(*cobra.Command, []string) error { return c.begin() },
	}
	root.PersistentFlags().BoolVarP(&c.verbose, "verbose", "v", false, "show the HTTP exchanges on stderr, secrets removed")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, command := range commands {
			command.GroupID = title
			root.AddCommand(command)
		}
	}
	group("Credentials", c.token(), c.header(), c.curl(), c.call())
	group("Logins", c.login(), c.refresh(), c.check(), c.logout(), c.watch())
	group("Accounts", c.providers(), c.add(), c.set(), c.list(), c.show(), c.remove(), c.importFile(), c.export(), c.reset())
	group("Providers' own", c.providerCommands()...)
	root.AddCommand(c.demo(), &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		Run: func(*cobra.Command, []string) { fmt.Println("tokenctl", version.Number) },
	})
	return root
}

func (c *cli) begin() error {
	options, err := c.options()
	c.m = accounts.New(options)
	c.m.Subscribe(c.relay)
	return err
}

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
			if _, err := os.Stat(c.m.SettingsPath(args[0])); err == nil {
				if err := c.unlock(c.m.Unlock); err != nil {
					return err
				}
			}
			return run(args[0], args[1:])
		},
	}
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

func (c *cli) completeName(command *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 && !strings.HasSuffix(command.Use, "[NAME]...") {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	names, _ := c.m.Names() // a completion has nobody to complain to
	return names, cobra.ShellCompDirectiveNoFileComp
}

// exit reports err and returns the exit code.
func (c *cli) exit(command *cobra.Command, err error) int {
	if err == nil {
		return 0
	}
	if c.m == nil { // cobra turned the command line down
		say("tokenctl: %v\nSee: %s --help", strings.TrimSpace(err.Error()), command.CommandPath())
		return 2
	}
	problems, ok := errors.AsType[flows.Problems](err)
	if !ok {
		problems = flows.Problems{flows.AsError(err)}
	}
	for _, problem := range problems {
		c.tell(problem.Error() + c.hint(command, problem))
		if c.verbose && problem.Detail != "" {
			say("%s", strings.TrimSpace(problem.Detail))
		}
	}
	return map[flows.Kind]int{flows.Failed: 1, flows.Invalid: 2, flows.LoginNeeded: 3, flows.Passing: 4}[problems[0].Kind]
}

// hint adds the command for a next step that the window has a button for.
func (c *cli) hint(command *cobra.Command, problem *flows.Error) string {
	switch {
	case problem.Kind == flows.LoginNeeded && c.subject != "" && command.Name() != "login":
		return ": tokenctl login " + c.subject
	case strings.HasSuffix(problem.Cause, " is missing") && strings.HasPrefix(problem.Next, "enter it") && !strings.Contains(problem.Next, ","):
		return fmt.Sprintf(": %[1]s=VALUE, --env %[1]s=VARIABLE or --file %[1]s=PATH", problem.Field)
	}
	return ""
}
