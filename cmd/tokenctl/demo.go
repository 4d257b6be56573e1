package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/demo"
	"github.com/tokentray/tokentray/internal/present"
	"github.com/tokentray/tokentray/internal/sandbox"
)

func (c *cli) demo() *cobra.Command {
	return &cobra.Command{
		Use: "demo", Short: "Walk through a login with each vendor, against local stand-ins", Args: asUsed,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) (err error) {
			d, err := demo.Start(c.ctx, nil)
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, d.Close()) }()
			d.Manager.Subscribe(c.relay)
			fmt.Fprintln(stdout, "The vendors are simulated on this computer, and the profile is thrown away afterwards.")
			for _, account := range d.Sandbox.Demo() {
				c.subject = account.Name
				if err := walk(c.ctx, d, account); err != nil {
					return err
				}
			}
			fmt.Fprintln(stdout, "\nEvery credential was accepted. To add a real account, start with: tokenctl providers")
			return nil
		},
	}
}

func walk(ctx context.Context, d *demo.Demo, sample sandbox.Account) error {
	m, name := d.Manager, sample.Name
	if err := d.Login(ctx, name); err != nil {
		return err
	}
	account, err := m.Account(ctx, name)
	if err != nil {
		return err
	}
	fmt.Fprintf(stdout, "\n%s: %s\n  $ tokenctl login %s\n    logged in: %s; %s\n",
		account.Provider.Title, account.Label, name, present.Who(account.Identity), present.Expiry(account.Expiry, m.Now()))
	if err := prove(ctx, m, sample); err != nil || !account.Renews {
		return err
	}
	if err := m.Refresh(ctx, name); err != nil {
		return err
	}
	fmt.Fprintf(stdout, "  $ tokenctl refresh %s\n", name)
	return prove(ctx, m, sample)
}

func prove(ctx context.Context, m *accounts.Manager, sample sandbox.Account) error {
	const width = 90
	call, err := m.Call(ctx, sample.Name, flows.Request{URL: sample.Probe})
	if err != nil {
		return err
	}
	fmt.Fprintf(stdout, "  $ tokenctl call %s '%s'\n", sample.Name, sample.Probe)
	for _, header := range call.Header {
		fmt.Fprintln(stdout, "    >", plain.Clip(header.Name+": "+header.Value, width))
	}
	fmt.Fprintln(stdout, "    <", call.Reply.StatusLine()+", accepted:", plain.Clip(plain.Line(call.Reply.Text()), width-20))
	return nil
}
