package main

import (
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/curl"
	"github.com/tokentray/tokentray/internal/difference"
	"github.com/tokentray/tokentray/internal/present"
)

// signFlags are those of the commands that sign a request.
type signFlags struct {
	requestFlags
	explain    bool
	expect     string
	credential string
}

// addCredentialTo is for the commands that can test what an API refuses.
func (f *signFlags) addCredentialTo(command *cobra.Command) {
	choices := []string{string(accounts.OwnCredential), string(accounts.NoCredential), string(accounts.BrokenCredential)}
	command.Flags().StringVar(&f.credential, "credential", choices[0],
		"the `KIND` of credential: own, none, or broken for one that is well formed and wrong")
	_ = command.RegisterFlagCompletionFunc("credential", // fails only for a flag that does not exist
		cobra.FixedCompletions(choices, whole))
}

// signing makes a command that takes a request.
func (c *cli) signing(use, short string, flags *signFlags, run func(name string, req flows.Request) error) *cobra.Command {
	command := c.forAccount(use, short, func(name string, args []string) error {
		req, err := c.request(strings.Join(args, ""), flags.requestFlags)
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

// comment says on stderr what there is to know about a signature, if it came to one.
func (c *cli) comment(signed accounts.Signed, flags *signFlags) {
	if signed.Explanation.Algorithm == "" && !present.IsSigned(signed) {
		return
	}
	c.tell(signed.Warning)
	if flags.explain {
		if signed.Request.URL != "" {
			say("Request: %s %s", signed.Request.Method, signed.Request.URL)
		}
		say("%s", strings.TrimSpace(signed.Explanation.String()))
	}
	switch {
	case flags.expect == "":
	case signed.Explanation.Text == "":
		c.tell("this account signs no text, so --expect has nothing to compare")
	default:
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
		lines := flows.HeaderLines(signed.Header)
		if signed.QueryIsExtra {
			account, _ := c.m.Account(c.ctx, name) // it has just been read for the signature
			c.tell(present.ExtraQuery(account.Settings) + "; tokenctl curl prints the whole request")
		}
		if present.IsInURL(signed) {
			c.tell("this account's credential goes in the query, so the first line is the URL to use")
			lines = strings.TrimSpace(signed.Full().URL + "\n" + lines)
		}
		_, err = fmt.Println(lines)
		return err
	})
	command.Example = "  tokenctl header bank https://bank.example.com/banks | " + curlWithHeaders(runtime.GOOS) + " https://bank.example.com/banks"
	return command
}

func (c *cli) curl() *cobra.Command {
	var flags signFlags
	var shellName string
	var command *cobra.Command
	command = c.signing("curl NAME URL", "Print a curl command for a signed request", &flags, func(name string, req flows.Request) error {
		shell, err := curl.ParseShell(shellName)
		if err != nil {
			return err
		}
		if strings.TrimSpace(req.URL) == "" {
			return flows.Invalid.New("the URL is empty", "give one, or a path that starts with /")
		}
		signed, err := c.m.SignWith(c.ctx, name, req, accounts.CredentialChoice(flags.credential))
		if err != nil {
			return err
		}
		c.comment(signed, &flags)
		if signed.Connection.Trusting {
			signed.Connection, err = c.m.Connection(c.ctx, name, signed.Request.URL)
			c.tell(curl.Note(signed.Connection, err))
		}
		line, err := curl.Command(signed, shell)
		if err == nil {
			_, err = fmt.Println(line)
		}
		if err == nil && !command.Flags().Changed("shell") && isTerminal(os.Stdout) && !hasPOSIXShell(runtime.GOOS) {
			say("This is quoted for Git Bash and the like. For PowerShell add --shell powershell, and for cmd --shell cmd.")
		}
		return err
	})
	flags.addCredentialTo(command)
	command.Flags().StringVar(&shellName, "shell", string(curl.POSIX), "quote for this `SHELL`: posix, powershell or cmd")
	_ = command.RegisterFlagCompletionFunc("shell", // fails only for a flag that does not exist
		cobra.FixedCompletions([]string{string(curl.POSIX), string(curl.PowerShell), string(curl.Cmd)}, whole))
	return command
}
