package main

import (
	"fmt"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/backoff"
	"github.com/tokentray/tokentray/internal/base/memory"
	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"
	"github.com/tokentray/tokentray/internal/stopped"
)

func (c *cli) watch() *cobra.Command {
	return &cobra.Command{
		Use: "watch", Short: "Keep the logins alive and serve the local addresses without a desktop, until interrupted", Args: asUsed,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) error {
			memory.SetPace(memory.Frugal)
			if err := c.unlock(c.m.Load); err != nil {
				return err
			}
			first := c.m.Snapshot()
			all := first.Accounts
			say("Watching %s in %s.", present.Count(len(all), "account"), c.m.Dir())
			for _, account := range all {
				c.sayProblem(account)
			}
			defer c.m.Subscribe(logEvent)()
			var serving sync.WaitGroup
			serving.Go(c.serveStanding)
			serving.Go(func() { c.logStops(first) })
			c.m.Run(c.ctx)
			serving.Wait()
			return c.m.Close()
		},
	}
}

// gather makes one look of a burst of changes.
const gather = 30 * time.Millisecond

// changes returns a signal that is raised whenever a snapshot would be different.
func (c *cli) changes() (changed wake.Signal, unsubscribe func()) {
	changed = wake.NewSignal()
	return changed, c.m.Subscribe(func(event accounts.Event) {
		if event.Kind == accounts.Changed {
			changed.Raise()
		}
	})
}

// logStops says when an account is no longer being refreshed, and when it is again, until interrupted.
func (c *cli) logStops(first accounts.Snapshot) {
	changed, unsubscribe := c.changes()
	defer unsubscribe()
	var tracker stopped.Tracker
	tracker.Update(first, c.m.Now()) // its problems have been named
	for {
		now := c.m.Now()
		for _, line := range tracker.Update(c.m.Snapshot(), now).Lines {
			fmt.Println(now.Format(time.DateTime), line)
		}
		select {
		case <-changed:
			time.Sleep(gather)
		case <-c.ctx.Done():
			return
		}
	}
}

// serveStanding follows the accounts that have gateway = true, until interrupted.
func (c *cli) serveStanding() {
	p, err := prefs.Read(c.m.Dir())
	if err != nil {
		c.tell(err.Error() + "; using the last good preferences")
	}
	changed, unsubscribe := c.changes()
	defer unsubscribe()
	if c.verbose {
		defer c.m.Subscribe(c.passingLogger())()
	}
	standing := gateway.Standing{Manager: c.m, Busy: func(busy bool) {
		if busy {
			memory.SetPace(memory.Serving)
		} else {
			memory.SetPace(memory.Frugal)
		}
	}}
	defer standing.Close()
	var retries backoff.Backoff
	var unserved gateway.Unserved
	for {
		listened, before := standing.Port() != 0, unserved
		unserved = standing.Update(c.m.Snapshot().Accounts, p.GatewayPort)
		for _, reason := range unserved.NewSince(before) {
			c.tell(reason)
		}
		again := retries.After(len(unserved) > 0)
		if !listened && standing.Port() != 0 {
			say("Serving local addresses on port %d.", standing.Port())
		}
		select {
		case <-changed:
			time.Sleep(gather)
		case <-again:
		case <-c.ctx.Done():
			return
		}
	}
}
