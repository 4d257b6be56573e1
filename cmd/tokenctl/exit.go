package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows"
)

const (
	exitDone = iota
	exitFailed
	exitUsage
	exitLoginNeeded
	exitPassing
)

// exit reports err and returns the exit code.
func (c *cli) exit(command *cobra.Command, err error) int {
	if failure := stdout.failure.Load(); failure != nil && (err == nil || !c.begun) {
		c.tell(failure.Error())
		return exitFailed
	}
	if err == nil {
		return exitDone
	}
	if code, ok := errors.AsType[exitCode](err); ok {
		return int(code)
	}
	if !c.begun {
		say("tokenctl: %s\nSee: %s --help", strings.TrimSpace(err.Error()), command.CommandPath())
		return exitUsage
	}
	problems, ok := errors.AsType[flows.Problems](err)
	if !ok {
		problems = flows.Problems{flows.AsError(err)}
	}
	for _, problem := range problems {
		c.tell(problem.Error() + wayOut(command.Name(), c.subject, problem))
		if command.Name() == "login" || command.Flags().Changed("login") {
			c.suggestLogin(problem)
		}
		if c.verbose && problem.Detail != "" {
			say("%s", strings.TrimSpace(problem.Detail))
		}
	}
	switch problems[0].Kind {
	case flows.Invalid:
		return exitUsage
	case flows.LoginNeeded:
		return exitLoginNeeded
	case flows.Passing:
		return exitPassing
	}
	return exitFailed
}

// wayOut is the command or flag that takes the next step, with what joins it to the message.
func wayOut(command, account string, problem *flows.Error) string {
	name := cmp.Or(account, "NAME")
	switch problem.Remedy {
	case flows.ListAccounts:
		return ": tokenctl list"
	case flows.ListSettings:
		return ": tokenctl providers PROVIDER"
	case flows.EnterSetting:
		if command == "add" || command == "set" {
			return ": " + problem.Field + "=VALUE, or with --env or --file"
		}
		return ": tokenctl set " + name + " " + problem.Field + "=VALUE"
	case flows.FillBlanks:
		return ": tokenctl fill " + name
	case flows.ResetSecrets:
		return ": tokenctl reset " + name
	case flows.ResetVault:
		return ": tokenctl reset --vault"
	case flows.GivePassphrase:
		return ": set TOKENTRAY_PASSPHRASE, or run this in a terminal"
	case flows.GiveFilePassphrase:
		return ": set " + exportPassphraseVariable + ", or run this in a terminal"
	case flows.GiveEnvironment:
		return ": --environment FILE"
	case flows.TrustCertificate:
		trusted := append(slices.Clone(problem.Certificate.Others), problem.Certificate.Fingerprint)
		return ": tokenctl set " + name + " trusted_certificate=" + strings.ReplaceAll(strings.Join(trusted, ","), ":", "")
	case flows.UseSeparateWindow:
		return ": tokenctl login " + name + " --separate"
	case flows.UseUsualBrowser:
		return ": tokenctl login " + name + " --separate=false"
	case flows.AllowReplacing:
		return ": --replace"
	}
	switch {
	case account == "":
	case problem.Refused == flows.RefusedClient:
		return ": tokenctl set " + name + " " + cmp.Or(problem.Field, "KEY") + "=VALUE"
	case problem.Kind == flows.LoginNeeded && command != "login":
		return ": tokenctl login " + name
	}
	return ""
}
