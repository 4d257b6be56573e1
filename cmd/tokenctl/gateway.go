package main

import (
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
	var port string
	var noKey bool
	const short = "Serve a local address that signs what is sent to it, until interrupted"
	command := c.forAccount("gateway NAME", short, func(name string, _ []string) error {
		number, err := strconv.ParseUint(port, 10, 16)
		if err != nil {
			return flows.Invalid.New("--port is not a port", "give a number up to 65535, or leave it out for a free one")
		}
		return c.runGateway(name, int(number), noKey)
	})
	command.Flags().StringVar(&port, "port", "0", "listen on this `PORT`, so that the address stays the same; 0 picks a free one")
	addNoKeyFlag(command, &noKey)
	return command
}

func addNoKeyFlag(command *cobra.Command, noKey *bool) {
	command.Flags().BoolVar(noKey, "no-key", false, "use an address without a path, which serves only your own programs")
}

func (c *cli) runGateway(name string, port int, noKey bool) error {
	account, err := c.m.Account(c.ctx, name)
	if err != nil {
		return err
	}
	if problem := gateway.LacksAPI(account); problem != nil {
		return problem
	}
	if _, err := c.m.Token(c.ctx, name); err != nil {
		return err
	}
	if err := c.unlock(c.m.Prepare); err != nil {
		return err
	}
	finish := c.prepareToServe(name)
	defer finish()
	server, err := c.listenFor(name, port, noKey)
	if err != nil {
		return err
	}
	defer server.Close()

	address, caution := gateway.Address(server.Port(), ""), "any program that runs as you can use it"
	if !noKey {
		caution = "treat the address as a password"
		address, err = server.Serve(c.ctx, c.m, name)
	}
	if err == nil {
		_, err = fmt.Println(address)
	}
	if err != nil {
		return err
	}
	c.tell("serving until interrupted, for " + gateway.API(account) + "; " + caution)
	<-c.ctx.Done()
	server.Close()
	return c.m.Close()
}

// prepareToServe returns a function that lists the last requests, of which no event has told yet.
func (c *cli) prepareToServe(names ...string) (finish func()) {
	memory.SetPace(memory.Serving)
	if !c.verbose {
		return func() {}
	}
	logPassing := c.passingLogger()
	c.m.Subscribe(logPassing)
	return func() {
		for _, name := range names {
			logPassing(accounts.Event{Kind: accounts.Passed, Account: name})
		}
	}
}

// listenFor returns a server that is the account's address, or one that has yet to be given a key.
func (c *cli) listenFor(name string, port int, noKey bool) (*gateway.Server, error) {
	if noKey {
		return gateway.ListenWithoutKey(port, c.m, name)
	}
	return gateway.Listen(port)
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

// warnOfGateway says if the account's standing address leads nowhere.
func (c *cli) warnOfGateway(a accounts.Account) {
	if gateway.IsOn(a) && gateway.API(a) == "" && a.Status != accounts.Invalid {
		c.tell("the local address leads nowhere yet; give the API's address: tokenctl set " + a.Name + " api_url=ADDRESS")
	}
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
		port := p.GatewayPort
		if own := gateway.OwnPort(account); own != 0 {
			port, key = own, ""
		}
		c.warnOfGateway(account)
		switch {
		case err != nil:
			return err
		case !gateway.IsOn(account): // tokenctl gateway has the same key
			c.tell("the old address is withdrawn; gateway is off, so there is no standing one to print")
			return nil
		case replace && key == "":
			c.tell("the old address with a key is withdrawn; the one without a key stays the same")
		case key == "" && port == p.GatewayPort, !isListening(port):
			if clash := c.portClash(account, p.GatewayPort); clash != nil {
				return clash
			}
			c.tell("nothing listens on port " + strconv.Itoa(port) + " yet; start TokenTray, or tokenctl watch")
		}
		_, err = fmt.Println(gateway.Address(port, key))
		return err
	})
	command.Flags().BoolVar(&replace, "new", false, "make a new address, and withdraw the old one")
	return command
}

// portClash says why no program would serve the account's address without a key, or is nil.
func (c *cli) portClash(a accounts.Account, sharedPort int) error {
	if gateway.OwnPort(a) == 0 {
		return nil
	}
	if err := c.unlock(c.m.Load); err != nil {
		return err
	}
	_, unserved := gateway.AssignPorts(c.m.Snapshot().Accounts, sharedPort)
	return unserved[a.Name]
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
