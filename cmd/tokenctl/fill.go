package main

import (
	"bufio"
	"context"
	"fmt"
	"maps"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/exchange"
)

func (c *cli) fill() *cobra.Command {
	var flags settingFlags
	command := &cobra.Command{
		Use: "fill NAME... [BLANK=VALUE]...", Short: "Fill in the blanks of imported accounts", Args: asUsed,
		Long: "Fill in the blanks of imported accounts. A value goes to every place where its variable stood, in all\n" +
			"of the named accounts. BLANK= says that there is no such value.\n" +
			"Without values, a terminal is asked for each; elsewhere the blanks are listed.",
		Example: "  tokenctl fill shop host=login.example.com client_id=support --env client_secret=SHOP_SECRET",
		RunE:    func(_ *cobra.Command, args []string) error { return c.runFill(args, flags) },
	}
	command.ValidArgsFunction = c.completeNames
	flags.addTo(command)
	return command
}

func (c *cli) runFill(args []string, flags settingFlags) error {
	var names, pairs []string
	for _, arg := range args {
		if strings.Contains(arg, "=") {
			pairs = append(pairs, arg)
		} else {
			names = append(names, arg)
		}
	}
	if len(names) == 0 {
		return flows.Invalid.New("no account is named", "put its name before the values").Offering(flows.ListAccounts)
	}
	if len(names) == 1 {
		c.subject = names[0]
	}
	var form exchange.Form
	err := c.unlock(func(ctx context.Context) (err error) {
		form, err = exchange.FormFor(ctx, c.m, names...)
		return err
	})
	if err != nil {
		return err
	}
	values, err := c.namedValues(pairs, flags, func(string) bool { return true })
	if err != nil {
		return err
	}
	var answers exchange.Answers
	switch {
	case len(form.Questions) == 0 && len(values) > 0:
		return flows.Invalid.New("there are no blanks left, so nothing was changed", "change a setting with tokenctl set")
	case len(form.Questions) == 0:
		c.tell("nothing is left to fill in")
		return nil
	case len(values) > 0:
		answers, err = form.Named(values)
	case interactive():
		answers, err = c.askBlanks(form)
	default:
		return printBlanks(form)
	}
	if err == nil {
		err = c.unlock(func(ctx context.Context) error { return form.Submit(ctx, c.m, answers) })
	}
	for _, given := range values {
		if names := namesakes(form, given.Name); names != nil && err == nil {
			say("%s now have the same %s; if they differ, correct it with tokenctl set.", strings.Join(names, " and "), given.Name)
		}
	}
	for _, name := range form.Accounts {
		if c.subject = name; err == nil {
			err = c.saved(name, "saved")
		}
	}
	return err
}

// namesakes lists the accounts that each have a blank of their own by that name. It is empty unless there are several.
func namesakes(form exchange.Form, name string) (names []string) {
	for _, q := range form.Questions {
		if q.Name == name && !q.Variable {
			names = append(names, q.Accounts...)
		}
	}
	if len(names) < 2 {
		return nil
	}
	return names
}

// fillArguments returns the accounts for each fill command that a form takes. Accounts that each lack
// their own client_secret, say, get a command each, because one command would give them the same value.
func fillArguments(form exchange.Form) []string {
	for _, q := range form.Questions {
		if namesakes(form, q.Name) != nil {
			return form.Accounts
		}
	}
	return []string{strings.Join(form.Accounts, " ")}
}

func printBlanks(form exchange.Form) error {
	rows := [][]string{{"BLANK", "KIND", "GOES INTO"}}
	for _, q := range form.Questions {
		kind := "text"
		if q.Secret {
			kind = "secret"
		}
		if q.Optional {
			kind += ", optional"
		}
		rows = append(rows, []string{q.Name, kind, strings.Join(q.Keys, ", ")})
	}
	return printTable(rows)
}

func (c *cli) askBlanks(form exchange.Form) (exchange.Answers, error) {
	say("Talks to %s. Press Enter to skip a question.", plain.Line(strings.Join(form.Hosts, ", ")))
	typed := map[*exchange.Question]string{}
	none := exchange.Answers{}
	for _, q := range form.Questions {
		question := q.Title
		if about := form.About(q); about != "" {
			question += " (" + plain.Line(about) + ")"
		}
		var err error
		switch {
		case q.Lines:
			say("%s: give it with --file %s=PATH", question, q.Name)
		case q.Secret:
			typed[q], err = c.askSecret(question)
		default:
			fmt.Fprint(os.Stderr, question+": ")
			typed[q], err = c.await(func() (string, error) { return bufio.NewReader(os.Stdin).ReadString('\n') })
		}
		if err != nil {
			return nil, flows.Cancelled()
		}
		if flows.Trim(typed[q]) != "" || !q.NeedsSayingNone() {
			continue
		}
		hasNone, err := c.agrees("Does the account work without it? If not, it stays missing.")
		if err != nil {
			return nil, err
		}
		if hasNone {
			none[q] = ""
		}
	}
	answers := form.Typed(func(q *exchange.Question) string { return strings.TrimRight(typed[q], "\r\n") })
	maps.Copy(answers, none)
	return answers, nil
}
