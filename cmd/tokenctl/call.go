package main

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/difference"
)

func (c *cli) call() *cobra.Command {
	var flags signFlags
	var include bool
	command := c.signing("call NAME URL", "Send a signed request and print the reply's body", &flags, func(name string, req flows.Request) error {
		call, err := c.m.CallWith(c.ctx, name, req, accounts.CredentialChoice(flags.credential))
		for _, why := range call.Repeats {
			c.tell(why)
		}
		c.comment(call.Signed, &flags)
		if flags.explain && flags.expect == "" && difference.InRefusal(call.Explanation, call.Reply) {
			say("Compared with the text in the server's reply:\n%s", difference.Describe(call.Explanation, string(call.Reply.Body)))
		}
		if call.Reply.Status == 0 {
			return err
		}
		if call.Reply.Status < http.StatusBadRequest && !call.Reply.OK() && call.Reply.Header.Get("Location") != "" {
			c.tell(call.Reply.StatusLine() + ", which is not followed; -i shows where it points")
		}
		printErr := printReply(call.Reply, include) // a refusal has a body too
		return cmp.Or(err, printErr)
	})
	flags.addCredentialTo(command)
	command.Flags().BoolVarP(&include, "include", "i", false, "print the status and headers before the body")
	return command
}

// printReply gives a pipe the very bytes, and a terminal something readable and harmless.
func printReply(reply flows.Reply, withHeader bool) (err error) {
	if withHeader {
		fmt.Fprintln(stdout, reply.StatusLine())
		for _, name := range slices.Sorted(maps.Keys(reply.Header)) {
			for _, value := range reply.Header[name] {
				fmt.Fprintln(stdout, plain.Line(name+": "+value))
			}
		}
		fmt.Fprintln(stdout)
	}
	if isTerminal(os.Stdout) {
		_, err = fmt.Println(strings.TrimRight(plain.Block(reply.Formatted()), "\n"))
	} else {
		_, err = os.Stdout.Write(reply.Body)
	}
	return err
}
