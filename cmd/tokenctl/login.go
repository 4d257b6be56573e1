package main

import (
	"bufio"
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/present"
)

func (c *cli) login() *cobra.Command {
	var options accounts.LoginOptions
	var separate bool
	command := c.forAccount("login NAME", "Log in, through the browser if the provider wants that", func(name string, _ []string) error {
		return c.runLogin(name, options)
	})
	command.Flags().BoolVar(&options.NoBrowser, "no-browser", false, "only print the login URL")
	command.Flags().BoolVar(&separate, "separate", false,
		"use a browser window where nobody is logged in; with =false, use the usual browser in its place")
	command.MarkFlagsMutuallyExclusive("no-browser", "separate")
	command.PreRun = func(*cobra.Command, []string) {
		if separate {
			options.Browser = accounts.SeparateWindow
		} else if command.Flags().Changed("separate") {
			options.Browser = accounts.UsualBrowser
		}
	}
	return command
}

func (c *cli) runLogin(name string, options accounts.LoginOptions) error {
	ctx, cancel := context.WithCancelCause(c.ctx)
	defer cancel(nil)
	options.Show = func(prompt flows.Prompt) {
		instruct(prompt, options.NoBrowser)
		go c.readPasted(name, prompt, cancel)
	}
	// An account that was written by hand may be the first to need a vault.
	if err := c.unlock(func(context.Context) error { return c.m.Login(ctx, name, options) }); err != nil {
		return err
	}
	account, err := c.m.Account(c.ctx, name)
	if err != nil {
		return err
	}
	done := present.AfterLogin(account)
	if account.Unchecked {
		done += "; " + c.verify(name)
	}
	return c.report(name, done)
}

// setAndLogIn does not try the changes first, as set alone does, since that would send a wrong password twice.
func (c *cli) setAndLogIn(name string, changes flows.Settings) error {
	if err := c.unlock(func(ctx context.Context) error { return c.m.Set(ctx, name, changes) }); err != nil {
		return err
	}
	c.tell("saved")
	return c.runLogin(name, accounts.LoginOptions{})
}

// instruct puts the URL alone on its line, for scripts and for terminals that make links.
func instruct(prompt flows.Prompt, noBrowser bool) {
	switch {
	case prompt.Return == flows.ByCode:
	case noBrowser:
		say("Open this page to log in:\n%s", prompt.URL)
	default:
		say("Opening this page in the browser:\n%s", prompt.URL)
	}
	steps := present.InstructionsFor(prompt)
	say("%s", strings.TrimSpace(steps.InBrowser+" "+prompt.UserCode+steps.Here))
}

// readPasted gives up at the end of stdin only if there is no other way for the login to end.
func (c *cli) readPasted(name string, prompt flows.Prompt, giveUp context.CancelCauseFunc) {
	if prompt.Return == flows.ByItself {
		return
	}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		if strings.TrimSpace(lines.Text()) == "" {
			continue
		}
		refused := c.m.Paste(name, lines.Text())
		if refused == nil {
			return
		}
		c.tell(refused.Error())
	}
	if prompt.Return != flows.ByRedirect {
		giveUp(flows.Failed.New("the input ended before the login's address or code was given", "log in again, and paste it on stdin"))
	}
}
