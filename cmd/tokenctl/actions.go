package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/flows/loopback"
	"github.com/tokentray/tokentray/internal/plain"
)

// providerCommands makes "tokenctl PROVIDER ACTION NAME" for whatever the providers declare.
func (c *cli) providerCommands() []*cobra.Command {
	var parents []*cobra.Command
	for _, provider := range catalog.All() {
		var commands []*cobra.Command
		var names []string
		for _, action := range provider.Actions {
			commands = append(commands, c.action(provider, action))
		}
		if provider.Receives() {
			commands = append(commands, c.listen(provider))
		}
		for _, command := range commands {
			names = append(names, command.Name())
		}
		if len(commands) > 0 {
			parent := &cobra.Command{
				Use: provider.Name, Short: "Tools for " + provider.Title + ": " + strings.Join(names, ", "), Args: cobra.NoArgs,
				RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
			}
			parent.AddCommand(commands...)
			parents = append(parents, parent)
		}
	}
	return parents
}

func (c *cli) mustBe(provider flows.Provider, name string) error {
	account, err := c.m.Account(c.ctx, name)
	if err == nil && account.Provider.Name != provider.Name {
		return flows.Invalid.New("this is not a "+provider.Title+" account", "see: tokenctl list")
	}
	return err
}

// actionFlags has a flag for each input of an action, and one more to read a document from a file.
type actionFlags struct {
	action       flows.Action
	values, file map[string]*string
	yes, explain bool
}

func (c *cli) action(provider flows.Provider, action flows.Action) *cobra.Command {
	f := &actionFlags{action: action, values: map[string]*string{}, file: map[string]*string{}}
	use := action.Name + " NAME"
	for _, key := range action.Args {
		use += " [" + strings.ToUpper(key) + "]"
	}
	command := c.forAccount(use, strings.TrimSuffix(action.Help, "."), func(name string, args []string) error {
		if err := c.mustBe(provider, name); err != nil {
			return err
		}
		return c.act(name, f, args)
	})
	for _, input := range action.Inputs {
		flag := strings.ReplaceAll(input.Key, "_", "-")
		f.values[input.Key] = command.Flags().String(flag, "", strings.TrimSpace(input.Label+". "+input.Help+" "+strings.Join(input.Choices, ", ")))
		if input.Type == flows.Document {
			f.file[input.Key] = command.Flags().String(flag+"-file", "", "read --"+flag+" from `PATH`; - is stdin")
		}
	}
	if action.Confirm != "" {
		command.Flags().BoolVarP(&f.yes, "yes", "y", false, "do not ask")
	}
	if len(action.Inputs) > 0 {
		command.Flags().BoolVar(&f.explain, "explain", false, "show the signed text on stderr")
	}
	return command
}

func (f *actionFlags) inputs(args []string) (flows.Settings, error) {
	inputs := flows.Settings{}
	for _, input := range f.action.Inputs {
		inputs[input.Key] = *f.values[input.Key]
		if path := f.file[input.Key]; path != nil && *path != "" {
			data, err := readInput(*path, loopback.MaxBody)
			if err != nil {
				return nil, err
			}
			inputs[input.Key] = string(data)
		}
	}
	for _, key := range f.action.Args {
		if len(args) > 0 && inputs[key] == "" {
			inputs[key], args = args[0], args[1:]
		}
	}
	return inputs, nil
}

func (c *cli) act(name string, f *actionFlags, args []string) error {
	inputs, err := f.inputs(args)
	if err == nil && f.action.Confirm != "" {
		err = c.confirm(f.action.Confirm, f.yes)
	}
	if err != nil {
		return err
	}
	outcome, err := c.m.Act(c.ctx, name, f.action, inputs)
	if err != nil {
		c.verbose = c.verbose || f.explain // so that the error's detail is shown
		return err
	}
	if f.explain {
		say("%s", strings.TrimSpace(outcome.Explanation))
	}
	_, err = fmt.Println(plain.Block(outcome.Text))
	return err
}

func (c *cli) listen(provider flows.Provider) *cobra.Command {
	var port string
	command := c.forAccount("listen NAME", "Receive "+provider.Title+"'s requests on loopback until interrupted", func(name string, _ []string) error {
		if err := c.mustBe(provider, name); err != nil {
			return err
		}
		defer c.m.Subscribe(logEvent)()
		err := c.m.Receive(c.ctx, name, port, func(url string) { say("Listening. Point a tunnel at:\n%s", url) })
		return cmp.Or(err, c.m.Close())
	})
	command.Flags().StringVar(&port, "port", "", "listen on this `PORT` instead of the account's receiver_port; 0 picks a free one")
	return command
}

// logEvent is the output of the commands that stay.
func logEvent(event accounts.Event) {
	if event.Kind != accounts.Progress && event.Kind != accounts.Failure && event.Kind != accounts.Received {
		return
	}
	fmt.Println(event.At.Format(time.DateTime), event.Account+":", event.Title)
	if event.Kind == accounts.Received {
		for line := range strings.Lines(event.Detail) {
			fmt.Println("    " + strings.TrimSuffix(line, "\n"))
		}
	}
}
