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
	"github.com/tokentray/tokentray/internal/curl"
	"github.com/tokentray/tokentray/internal/difference"
	"github.com/tokentray/tokentray/internal/plain"
)

// signFlags are those of the commands that sign a request.
type signFlags struct {
	requestFlags
	explain bool
	expect  string
}

// signing makes a command that takes a request.
func (c *cli) signing(use, short string, flags *signFlags, run func(name string, req flows.Request) error) *cobra.Command {
	command := c.forAccount(use, short, func(name string, args []string) error {
		req, err := flags.request(args)
		if err != nil {
			return err
		}
		return run(name, req)
	})
	command.Long = short + ".\n\nA URL that starts with / is relative to the account's API address."
	flags.addTo(command)
	command.Flags().BoolVar(&flags.explain, "explain", false, "show on stderr what was signed and how, without the keys")
	command.Flags().StringVar(&flags.expect, "expect", "", "show where the signed text first differs from the `TEXT` that the server expected")
	return command
}

func (c *cli) comment(signed accounts.Signed, flags *signFlags) {
	c.tell(signed.Warning)
	if flags.explain && signed.Header != nil {
		if signed.Request.URL != "" {
			say("Request: %s %s", signed.Request.Method, signed.Request.URL)
		}
		say("%s", strings.TrimSpace(signed.Explanation.String()))
	}
	if flags.expect != "" && signed.Explanation.Text != "" {
		say("%s", difference.Describe(signed.Explanation, flags.expect))
	}
}

func (c *cli) header() *cobra.Command {
	var flags signFlags
	command := c.signing("header NAME [URL]", "Print the headers that authorize a request", &flags, func(name string, req flows.Request) error {
		signed, err := c.m.Sign(c.ctx, name, req)
		if err != nil {
			return err
		}
		if signed.Explanation.Text != "" && signed.Request.URL != req.URL && !flags.explain {
			c.tell("signed for " + signed.Request.Method + " " + signed.Request.URL)
		}
		c.comment(signed, &flags)
		_, err = fmt.Println(flows.HeaderLines(signed.Header))
		return err
	})
	command.Example = `  url='https://bank.example.com/obp/v4.0.0/banks'
  tokenctl header bank "$url" | curl -H @- "$url"`
	return command
}

func (c *cli) curl() *cobra.Command {
	var flags signFlags
	var shellName string
	command := c.signing("curl NAME URL", "Print a curl command for a signed request", &flags, func(name string, req flows.Request) error {
		shell, err := curl.ParseShell(shellName)
		if err != nil {
			return err
		}
		if strings.TrimSpace(req.URL) == "" {
			return flows.Invalid.New("the URL is empty", "give one, or a path that starts with /")
		}
		signed, err := c.m.Sign(c.ctx, name, req)
		if err != nil {
			return err
		}
		c.comment(signed, &flags)
		line, err := curl.Command(signed, shell)
		if err == nil {
			_, err = fmt.Println(line)
		}
		return err
	})
	command.Flags().StringVar(&shellName, "shell", string(curl.POSIX), "quote for this `SHELL`: posix, powershell or cmd")
	_ = command.RegisterFlagCompletionFunc("shell", // fails only for a flag that does not exist
		cobra.FixedCompletions([]string{string(curl.POSIX), string(curl.PowerShell), string(curl.Cmd)}, cobra.ShellCompDirectiveNoFileComp))
	return command
}

func (c *cli) call() *cobra.Command {
	var flags signFlags
	var include bool
	command := c.signing("call NAME URL", "Send a signed request and print the reply's body", &flags, func(name string, req flows.Request) error {
		call, err := c.m.Call(c.ctx, name, req)
		c.comment(call.Signed, &flags)
		if call.Reply.Status/100 == http.StatusMultipleChoices/100 {
			c.tell(call.Reply.StatusLine() + ", which is not followed; -i shows where it points")
		}
		if call.Reply.Status == 0 {
			return err
		}
		return cmp.Or(err, printReply(call.Reply, include))
	})
	command.Flags().BoolVarP(&include, "include", "i", false, "print the status and headers before the body")
	return command
}

// printReply gives a pipe the very bytes, and a terminal something readable and harmless.
func printReply(reply flows.Reply, withHeader bool) (err error) {
	if withHeader {
		fmt.Println(reply.StatusLine())
		for _, name := range slices.Sorted(maps.Keys(reply.Header)) {
			for _, value := range reply.Header[name] {
				fmt.Println(plain.Line(name + ": " + value))
			}
		}
		fmt.Println()
	}
	if isTerminal(os.Stdout) {
		_, err = fmt.Println(plain.Block(reply.Formatted()))
	} else {
		_, err = os.Stdout.Write(reply.Body)
	}
	return err
}
