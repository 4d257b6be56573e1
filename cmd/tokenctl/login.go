package main

import (
	"bufio"
	"cmp"
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/plain"
	"github.com/tokentray/tokentray/internal/wording"
)

func (c *cli) login() *cobra.Command {
	var options accounts.LoginOptions
	command := c.forAccount("login NAME", "Sign in, through the browser if the provider wants that", func(name string, _ []string) error {
		ctx, cancel := context.WithCancelCause(c.ctx)
		defer cancel(nil)
		options.Show = func(prompt flows.Prompt) {
			instruct(prompt, options.NoBrowser)
			go c.readPasted(name, prompt, cancel)
		}
		if err := c.unlock(c.m.Prepare); err != nil {
			return err
		}
		if err := c.m.Login(ctx, name, options); err != nil {
			return err
		}
		return c.report(name, "signed in")
	})
	command.Flags().BoolVar(&options.NoBrowser, "no-browser", false, "only print the login URL")
	return command
}

// instruct puts the URL alone on its line, for scripts and for terminals that make links.
func instruct(prompt flows.Prompt, noBrowser bool) {
	if noBrowser {
		say("Open this page to log in:\n%s", prompt.URL)
	} else {
		say("Opening this page in the browser:\n%s", prompt.URL)
	}
	switch prompt.Return {
	case flows.ByItself:
		say("Enter or confirm this code there: %s", prompt.UserCode)
	case flows.ByRedirect:
		say("Waiting. If the browser is on another computer, paste the address that it lands on here.")
	case flows.ByAddress:
		say("Then paste the address that the browser lands on here.")
	case flows.ByVerifier:
		say("Then type the code that the page shows here.")
	}
}

// readPasted gives up at the end of stdin only if there is no other way for the login to end.
func (c *cli) readPasted(name string, prompt flows.Prompt, giveUp context.CancelCauseFunc) {
	if prompt.Return == flows.ByItself {
		return
	}
	var refused error
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		if strings.TrimSpace(lines.Text()) == "" {
			continue
		}
		if refused = c.m.Paste(name, lines.Text()); refused == nil {
			return
		}
		c.tell(refused.Error())
	}
	if prompt.Return != flows.ByRedirect {
		giveUp(flows.Failed.New("the input ended before the login's address or code was given", "log in again, and paste it on stdin"))
	}
}

// report says what has been done, and where that leaves the account.
func (c *cli) report(name, done string) error {
	account, err := c.m.Account(c.ctx, name)
	if err != nil {
		return err
	}
	if who := wording.Who(account.Identity); who != "" {
		done += " (" + who + ")"
	}
	c.tell(plain.Line(done + "; " + wording.Expiry(account.Expiry, c.m.Now())))
	if missing := account.Identity.MissingScopes; len(missing) > 0 {
		c.tell("not granted: " + strings.Join(missing, ", "))
	}
	c.warn(account)
	return nil
}

func (c *cli) warn(account accounts.Account) {
	for _, warning := range account.Warnings {
		c.tell(warning)
	}
}

func (c *cli) refresh() *cobra.Command {
	return c.forAccount("refresh NAME", "Renew the token now", func(name string, _ []string) error {
		if err := c.m.Refresh(c.ctx, name); err != nil {
			return err
		}
		return c.report(name, "renewed")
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
			c.tell(cmp.Or(warning, "signed out"))
		}
		return err
	})
}
