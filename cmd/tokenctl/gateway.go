package main

import (
	"cmp"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/memory"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/prefs"
)

func (c *cli) gateway() *cobra.Command {
	var port uint16
	command := c.forAccount("gateway NAME", "Serve a local address that signs what is sent to it, until interrupted", func(name string, _ []string) error {
		if err := c.mustHaveAPI(name); err != nil {
			return err
		}
		if _, err := c.m.Token(c.ctx, name); err != nil {
			return err
		}
		if err := c.unlock(c.m.Prepare); err != nil {
			return err
		}
		server, err := c.listenLocally(int(port))
		if err != nil {
			return err
		}
		defer server.Close()
		address, err := server.Serve(c.ctx, c.m, name)
		if err == nil {
			_, err = fmt.Println(address)
		}
		if err != nil {
			return err
		}
		c.tell("serving until interrupted; treat the address as a password")
		<-c.ctx.Done()
		server.Close()
		return c.m.Close()
	})
	command.Flags().Uint16Var(&port, "port", 0, "listen on this `PORT`, so that the address stays the same; the default is a free one")
	return command
}

func (c *cli) listenLocally(port int) (*gateway.Server, error) {
	memory.SetPace(memory.Serving)
	if c.verbose {
		c.m.Subscribe(c.passingLogger())
	}
	return gateway.Listen(gateway.Options{Port: port})
}

// passingLogger says which requests have passed, or the latest of them if they come too fast.
func (c *cli) passingLogger() func(accounts.Event) {
	var mu sync.Mutex
	last := map[string]time.Time{}
	return func(news accounts.Event) {
		if news.Kind != accounts.Passed {
			return
		}
		mu.Lock()
		defer mu.Unlock()
		for _, event := range c.m.Activity(news.Account) {
			if event.Kind == accounts.Passed && event.At.After(last[event.Account]) {
				last[event.Account] = event.At
				say("%s", strings.TrimSpace(event.Account+": "+event.Title+"\n"+event.Detail))
			}
		}
	}
}

func (c *cli) mustHaveAPI(name string) error {
	account, err := c.m.Account(c.ctx, name)
	// Without a login there is no telling, since that may name the address.
	if err == nil && account.HasLogin && account.Status != accounts.Invalid && cmp.Or(account.Settings["api_url"], account.Traits.API) == "" {
		return flows.BadSetting("api_url", "is not set, so there is nowhere to send requests", "set it to the API's address").Offering(flows.EnterSetting)
	}
	return err
}

func (c *cli) url() *cobra.Command {
	var replace bool
	command := c.forAccount("url NAME", "Print the standing local address, which the tray app or watch serves", func(name string, _ []string) error {
		account, err := c.m.Account(c.ctx, name)
		switch {
		case err != nil:
			return err
		case account.Status == accounts.Invalid && !gateway.IsOn(account):
			return account.Problem
		case !gateway.IsOn(account) && !replace:
			return flows.BadSetting("gateway", "is off, so the account has no standing address", "turn it on: tokenctl set "+name+" gateway=true")
		}
		p, err := prefs.Read(c.m.Dir())
		if err == nil {
			err = c.unlock(c.m.Prepare)
		}
		if err != nil {
			return err
		}
		key, err := c.m.GatewayKey(c.ctx, name, replace)
		switch {
		case err != nil:
			return err
		case !gateway.IsOn(account): // tokenctl gateway has the same key
			c.tell("the old address is withdrawn; gateway is off, so there is no standing one to print")
			return nil
		case !isListening(p.GatewayPort):
			c.tell("nothing listens on port " + strconv.Itoa(p.GatewayPort) + " yet; start TokenTray, or tokenctl watch")
		}
		_, err = fmt.Println(gateway.Address(p.GatewayPort, key))
		return err
	})
	command.Flags().BoolVar(&replace, "new", false, "make a new address, and withdraw the old one")
	return command
}

// isListening gives the tray app a moment to see a gateway that has only just been turned on.
func isListening(port int) bool {
	const patience, pause = 500 * time.Millisecond, 25 * time.Millisecond
	for start := time.Now(); time.Since(start) < patience; time.Sleep(pause) {
		if conn, err := net.DialTimeout("tcp", gateway.Host(port), patience); err == nil {
			return conn.Close() == nil
		}
	}
	return false
}
