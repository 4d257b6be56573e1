package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows"
)

func (c *cli) token() *cobra.Command {
	var minValid time.Duration
	var idToken bool
	var command *cobra.Command
	command = c.forAccount("token NAME", "Print the token, renewed first if need be", func(name string, _ []string) error {
		var credential flows.Credential
		var err error
		switch {
		case minValid < 0:
			return flows.Invalid.New("--min-valid is negative", "give a time such as 5m")
		case idToken:
			credential, err = c.m.IDToken(c.ctx, name)
			credential.Token = credential.IDToken
		case command.Flags().Changed("min-valid"):
			if credential, err = c.m.TokenFor(c.ctx, name, minValid); err == nil && credential.Expiry.Passed(c.m.Now().Add(minValid)) {
				c.tell(fmt.Sprintf("this token is new, but the provider's last only %v", credential.Lifetime().Round(time.Second)))
			}
		default:
			credential, err = c.m.Token(c.ctx, name)
		}
		switch {
		case err != nil:
			return err
		case credential.Token == "":
			return flows.Invalid.New("this account has no token, as each request is signed", "use: tokenctl header "+name+" URL")
		case credential.TokenSecret != "":
			c.tell("this token opens nothing without a signature; see: tokenctl header " + name + " URL")
		}
		_, err = fmt.Println(credential.Token)
		return err
	})
	command.Flags().DurationVar(&minValid, "min-valid", time.Minute, "renew unless it is good for this long; the default is capped at half its lifetime")
	command.Flags().BoolVar(&idToken, "id-token", false, "print the OpenID Connect ID token instead")
	command.MarkFlagsMutuallyExclusive("min-valid", "id-token")
	return command
}
