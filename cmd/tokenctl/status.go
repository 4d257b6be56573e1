package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/present"
)

// report says what has been done, and where that leaves the account.
func (c *cli) report(name, done string) error {
	account, err := c.m.Account(c.ctx, name)
	if err != nil {
		return err
	}
	if who := present.Who(account.Identity); who != "" {
		done += ": " + who
	}
	c.tell(done + "; " + present.Expiry(account.Expiry, c.m.Now()))
	if missing := account.Identity.MissingScopes; len(missing) > 0 {
		c.tell("not granted: " + strings.Join(missing, ", "))
	}
	c.warn(account)
	return nil
}

func (c *cli) warn(account accounts.Account) {
	for _, warning := range account.Warnings {
		if present.DoubtsUser(warning) {
			warning += wayOut("", account.Name, &flows.Error{Remedy: flows.UseSeparateWindow})
		}
		c.tell(warning)
	}
}

func (c *cli) refresh() *cobra.Command {
	return c.forAccount("refresh NAME", "Refresh the token now", func(name string, _ []string) error {
		if err := c.m.Refresh(c.ctx, name); err != nil {
			return err
		}
		return c.report(name, "refreshed")
	})
}

func (c *cli) check() *cobra.Command {
	return c.forAccount("check NAME", "Ask the provider whether the login is good", func(name string, _ []string) error {
		if err := c.m.Check(c.ctx, name); err != nil {
			return err
		}
		return c.report(name, "accepted")
	})
}

func (c *cli) logout() *cobra.Command {
	return c.forAccount("logout NAME", "Forget the tokens, and revoke them where the provider can", func(name string, _ []string) error {
		warning, err := c.m.Logout(c.ctx, name)
		if err == nil {
			c.tell(cmp.Or(warning, "logged out"))
		}
		return err
	})
}
