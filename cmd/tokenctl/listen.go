package main

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

func (c *cli) listen(provider flows.Provider) *cobra.Command {
	var port string
	command := c.forAccount("listen NAME", "Receive "+provider.Title+"'s requests on loopback until interrupted", func(name string, _ []string) error {
		receiver, _ := provider.Field("receiver")
		if err := c.mustBe(provider, receiver.When, name); err != nil {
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
	fmt.Fprintln(stdout, event.At.Format(time.DateTime), event.Account+":", event.Title)
	if event.Kind == accounts.Received {
		for line := range strings.Lines(event.Detail) {
			fmt.Fprintln(stdout, "    "+strings.TrimSuffix(line, "\n"))
		}
	}
}
