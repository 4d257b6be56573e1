// Package browser opens login pages: in the user's own browser with [Open], or in a [Window] that
// knows nothing of the user.
package browser

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// patience is how long an opener gets to fail. One that is still running by then is the browser.
const patience = 2 * time.Second

// SeparateAdvice ends each warning that a login may be for the wrong user, so that the front ends can offer a [Window].
const SeparateAdvice = "log in with a separate window"

// IsSeparate reports whether an account's browser setting asks for a [Window], and so is no command.
func IsSeparate(setting string) bool { return strings.EqualFold(setting, "separate") }

// Open shows an http or https page with command, else with $BROWSER, else in the default browser.
// No shell is involved: a command is split at spaces outside quotes, and gets the address in place
// of %s or as its last argument.
func Open(page, command string) error {
	if err := vetPage(page); err != nil {
		return err
	}
	commands := []string{command}
	if command == "" {
		commands = filepath.SplitList(os.Getenv("BROWSER"))
	}
	if len(commands) == 0 {
		return launch(func() error { return openByDefault(page) })
	}
	var err error
	for _, command := range commands {
		args := arguments(command, page)
		if err = launch(detached(locate(runtime.GOOS, args[0]), args[1:]...).Run); err == nil {
			break
		}
	}
	return err
}

func vetPage(page string) error {
	if flows.Origin(page) == "" || strings.ContainsAny(page, ` "`) || strings.ContainsFunc(page, plain.IsControl) {
		return errors.New("the login page is not an http or https address")
	}
	return nil
}

func launch(run func() error) error {
	done := make(chan error, 1)
	go func() { done <- run() }()
	select {
	case err := <-done:
		return err
	case <-time.After(patience):
		return nil
	}
}

func arguments(command, page string) []string {
	args := []string{command}
	if _, err := exec.LookPath(command); err != nil { // else it is a path with spaces, unquoted
		args = split(command)
	}
	if !slices.ContainsFunc(args, func(arg string) bool { return strings.Contains(arg, "%s") }) {
		return append(args, page)
	}
	for i := range args {
		args[i] = strings.ReplaceAll(args[i], "%s", page)
	}
	return args
}

// split gives the backslash no meaning, so that Windows paths can be written as they are.
func split(command string) []string {
	var args []string
	var word strings.Builder
	var quote rune
	for _, c := range command {
		switch {
		case c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case quote != 0 || !unicode.IsSpace(c):
			word.WriteRune(c)
		case word.Len() > 0:
			args = append(args, word.String())
			word.Reset()
		}
	}
	if word.Len() > 0 || len(args) == 0 {
		args = append(args, word.String())
	}
	return args
}
