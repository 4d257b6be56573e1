package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/present"
)

// A listing is an account in the JSON of list and show. Scripts rely on its names.
type listing struct {
	Name            string          `json:"name"`
	Label           string          `json:"label"`
	Provider        string          `json:"provider"`
	Status          accounts.Status `json:"status"`
	ExpiresAt       *time.Time      `json:"expires_at"`       // null unless expiry is "at" or "estimated"
	Expiry          string          `json:"expiry,omitempty"` // at, estimated, never or unknown; absent without a login
	Renews          bool            `json:"renews"`
	Group           string          `json:"group"`
	Production      bool            `json:"production"`
	User            string          `json:"user,omitempty"`
	Place           string          `json:"place,omitempty"`
	Scopes          []string        `json:"scopes,omitempty"`
	MissingScopes   []string        `json:"missing_scopes,omitempty"`
	MissingSecrets  []string        `json:"missing_secrets,omitempty"`
	MissingSettings []string        `json:"missing_settings,omitempty"`
	Blanks          []string        `json:"blanks,omitempty"` // as tokenctl fill calls them
	Problem         string          `json:"problem,omitempty"`
	NeedsAttention  bool            `json:"needs_attention,omitempty"`
	Unchecked       bool            `json:"unchecked,omitempty"`
	Warnings        []string        `json:"warnings,omitempty"`
}

func newListing(a accounts.Account) listing {
	l := listing{
		Name: a.Name, Label: a.Label, Provider: a.Provider.Name, Status: a.Status, Renews: a.Renews,
		Group: present.GroupOf(a), Production: present.IsProduction(a),
		User: a.Identity.User, Place: a.Identity.Place, Scopes: a.Identity.Scopes, MissingScopes: a.Identity.MissingScopes,
		MissingSecrets: a.MissingSecrets, MissingSettings: a.MissingSettings, Warnings: a.Warnings, NeedsAttention: a.NeedsAttention,
	}
	l.Unchecked = a.Unchecked
	for _, b := range a.Blanks {
		l.Blanks = append(l.Blanks, b.Name)
	}
	if a.Problem != nil {
		l.Problem = a.Problem.Error()
	}
	switch {
	case !a.HasLogin:
	case a.Expiry.Never:
		l.Expiry = "never"
	case a.Expiry.At.IsZero():
		l.Expiry = "unknown"
	default:
		l.Expiry, l.ExpiresAt = "at", new(a.Expiry.At.UTC().Truncate(time.Second))
		if a.Expiry.Estimated {
			l.Expiry = "estimated"
		}
	}
	return l
}

func (c *cli) list() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use: "list", Short: "List the accounts with their status", Args: asUsed,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) error {
			if err := c.unlock(c.m.Load); err != nil {
				return err
			}
			all := c.m.Snapshot().Accounts
			if !asJSON {
				return c.printAccounts(all)
			}
			listings := make([]listing, len(all))
			for i, a := range all {
				listings[i] = newListing(a)
			}
			return printJSON(listings)
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print a JSON array")
	return command
}

func (c *cli) printAccounts(all []accounts.Account) error {
	if len(all) == 0 {
		say("There are no accounts yet. Start with tokenctl add or tokenctl import, or look around with tokenctl demo.")
		return nil
	}
	rows := [][]string{{"NAME", "PROVIDER", "STATUS", "EXPIRY", "LABEL"}}
	for _, a := range all {
		rows = append(rows, []string{a.Name, a.Provider.Name, string(a.Status), c.expiry(a), a.Settings["label"]})
	}
	err := printTable(rows)
	for _, a := range all {
		c.sayProblem(a)
	}
	return err
}

func (c *cli) sayProblem(a accounts.Account) {
	if a.Problem != nil {
		say("%s: %s", a.Name, c.problem(a))
	}
}

// problem tells one that needs the user from one that leaves the token working.
func (c *cli) problem(a accounts.Account) string {
	switch condition := present.ConditionOf(a, c.m.Now()); {
	case a.Problem == nil:
		return ""
	case a.Status == accounts.Invalid:
		return a.Problem.Error() + wayOut("list", a.Name, a.Problem)
	case condition == present.Impaired, condition == present.Ready:
		return "has a problem, and the token still works: " + a.Problem.Error()
	case condition == present.Blocked:
		return "needs you: " + a.Problem.Error()
	}
	return a.Problem.Error()
}

func (c *cli) expiry(a accounts.Account) string {
	if !present.Usable(a) {
		return "-"
	}
	text := present.Expiry(a.Expiry, c.m.Now())
	if a.Expiry.Passed(c.m.Now()) && a.Renews {
		text += ", refreshes on use"
	}
	if a.Unchecked {
		text += ", not checked"
	}
	return text
}
