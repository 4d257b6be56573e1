// Tokenctl gives scripts fresh tokens and signed headers for the accounts that TokenTray keeps.
//
// Only a command's result goes to stdout. The exit code is 0 for done, 1 for failed, 2 for wrong
// usage or settings, 3 for a login that is needed and 4 for a failure that may pass.
package main

import (
	"log"
	"os"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/interrupt"
	"github.com/tokentray/tokentray/internal/base/logfile"
)

func main() { os.Exit(run(accounts.UserOptions)) }

func run(options func() (accounts.Options, error)) int {
	log.SetOutput(logfile.WithoutReplies(os.Stderr))
	c := &cli{ctx: interrupt.Context(), options: options}

	// Scripts run this one form in loops, and it needs none of the other commands or their flags.
	if args := os.Args[1:]; len(args) == 2 && args[0] == "token" && !strings.HasPrefix(args[1], "-") {
		command, err := c.token(), c.begin(nil, nil)
		if err == nil {
			err = command.RunE(command, args[1:])
		}
		return c.exit(command, err)
	}
	root := c.root()
	root.SetOut(stdout)
	return c.exit(root.ExecuteC())
}
