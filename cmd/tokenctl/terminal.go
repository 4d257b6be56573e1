package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"golang.org/x/term"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/plain"
)

// passphraseTries is how often a person may mistype, as with sudo and ssh.
const passphraseTries = 3

// say writes a message on stderr. Nothing in it can steer the terminal.
func say(format string, args ...any) {
	fmt.Fprintln(os.Stderr, plain.Block(fmt.Sprintf(format, args...)))
}

// tell says one line about the account at hand.
func (c *cli) tell(message string) {
	if message != "" {
		say("%s: %s", plain.Line(cmp.Or(c.subject, "tokenctl")), message)
	}
}

func printJSON[T any](value T) error {
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func printTable(rows [][]string) error {
	var aligned strings.Builder
	table := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for _, cell := range row {
			fmt.Fprint(table, plain.Line(cell), "\t")
		}
		fmt.Fprintln(table)
	}
	err := table.Flush()
	for line := range strings.Lines(aligned.String()) {
		fmt.Println(strings.TrimRight(line, " \n"))
	}
	return err
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// interactive reports whether there is a person to ask.
func interactive() bool { return isTerminal(os.Stdin) && isTerminal(os.Stderr) }

// await runs a read from stdin that Ctrl-C can abandon.
func (c *cli) await(read func() (string, error)) (string, error) {
	var text string
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return text, err
	case <-c.ctx.Done():
		return "", flows.Cancelled()
	}
}

func (c *cli) askSecret(question string) (string, error) {
	stdin := int(os.Stdin.Fd())
	if state, err := term.GetState(stdin); err == nil {
		defer term.Restore(stdin, state) //nolint:errcheck // after Ctrl-C, there is nothing more to try
	}
	fmt.Fprint(os.Stderr, question+": ")
	defer fmt.Fprintln(os.Stderr)
	return c.await(func() (string, error) {
		secret, err := term.ReadPassword(stdin)
		return string(secret), err
	})
}

func (c *cli) askNewPassphrase(question string) (string, error) {
	first, err := c.askSecret(question)
	if err != nil {
		return "", err
	}
	if second, err := c.askSecret("Once more"); err != nil {
		return "", err
	} else if first != second || first == "" {
		return "", flows.Invalid.New("the two passphrases differ, or are empty", "try again")
	}
	return first, nil
}

// agrees takes anything but a yes, and an input that has ended, for a no.
func (c *cli) agrees(question string) bool {
	fmt.Fprint(os.Stderr, question+" [y/N] ")
	answer, err := c.await(func() (string, error) { return bufio.NewReader(os.Stdin).ReadString('\n') })
	if err != nil || !isTerminal(os.Stdin) {
		fmt.Fprintln(os.Stderr)
	}
	answer = strings.ToLower(strings.TrimSpace(answer))
	return answer == "y" || answer == "yes"
}

func (c *cli) confirm(question string, yes bool) error {
	if yes || c.agrees(question) {
		return nil
	}
	return flows.Invalid.New("nothing was done", "answer y, or pass --yes")
}

// unlock runs open, and asks a person for the passphrase if it needs one.
func (c *cli) unlock(open func(context.Context) error) error {
	err := open(c.ctx)
	for try := 0; try < passphraseTries && interactive(); try++ {
		var passphrase string
		switch {
		case errors.Is(err, vault.ErrNewPassphrase):
			say("There is no keyring here, so a passphrase will guard your secrets. It cannot be recovered.")
			passphrase, err = c.askNewPassphrase("New passphrase")
		case errors.Is(err, vault.ErrWrongPassphrase):
			passphrase, err = c.askSecret("That passphrase is wrong. Passphrase")
		case errors.Is(err, vault.ErrNoPassphrase):
			passphrase, err = c.askSecret("Passphrase")
		default:
			return err
		}
		if err != nil {
			return err
		}
		c.m.UsePassphrase(passphrase)
		err = open(c.ctx)
	}
	return err
}
