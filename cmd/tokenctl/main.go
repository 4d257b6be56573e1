// Tokenctl gives scripts fresh tokens and signed headers for the accounts that TokenTray keeps.
//
// Only a command's result goes to stdout. The exit code is 0 for done, 1 for failed, 2 for wrong
// usage or settings, 3 for a login that is needed and 4 for a failure that may pass.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/tokentray/tokentray/accounts"
)

func main() { os.Exit(run(accounts.UserOptions)) }

func run(options func() (accounts.Options, error)) int {
	// The first Ctrl-C lets a renewal in flight be stored; the second does not wait.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	c := &cli{ctx: ctx, options: options}
	command, err := c.root().ExecuteC()
	return c.exit(command, err)
}
