package main

import (
	"cmp"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/gateway"
)

const urlVariable, tokenVariable = "TOKENTRAY_URL", "TOKENTRAY_TOKEN"

func (c *cli) exec() *cobra.Command {
	var noKey bool
	var count int // of the names
	short := "Run a command with a local address in " + urlVariable
	command := c.forAccount("exec NAME... [flags] -- COMMAND...", short, func(first string, rest []string) error {
		return c.runExec(append([]string{first}, rest[:count-1]...), noKey, rest[count-1:])
	})
	command.Long = short + ", which is the first account's.\n" +
		"Each account's is in " + urlVariable + "_NAME, with the name in upper case and _ for all but letters and digits."
	command.Example = `  tokenctl exec acme -- sh -c 'curl "$` + urlVariable + `/orders"'` + "\n" +
		"  tokenctl exec shop-admin shop-buyer --no-key -- npx playwright test"
	command.Args = func(command *cobra.Command, args []string) error {
		if count = command.ArgsLenAtDash(); count < 1 || count == len(args) {
			return errors.New("give the account's name, then --, then the command")
		}
		return nil
	}
	command.ValidArgsFunction = c.completeNames
	addNoKeyFlag(command, &noKey)
	return command
}

func (c *cli) runExec(names []string, noKey bool, args []string) error {
	if err := mustDifferAsVariables(names); err != nil {
		return err
	}
	env := slices.Concat(without(os.Environ(), exportPassphraseVariable), pastProxy())
	var servers []*gateway.Server
	closeServers := func() {
		for _, server := range servers {
			server.Close()
		}
	}
	defer closeServers()
	finish := c.prepareToServe(names...)
	defer finish()
	for i, name := range names {
		c.subject = name
		token, err := c.plainToken(name)
		if err != nil {
			return err
		}
		if noKey || i == 0 { // the addresses with a key share a port
			server, err := c.listenFor(name, 0, noKey)
			if err != nil {
				return err
			}
			servers = append(servers, server)
		}
		server := servers[len(servers)-1]
		address := gateway.Address(server.Port(), "")
		if !noKey {
			address = server.ServeOnce(c.m, name)
		}
		env = withAccount(env, variableSuffix(name), address, token)
		if i == 0 {
			env = withAccount(env, "", address, token)
		}
	}

	child := exec.Command(args[0], args[1:]...)
	child.Stdin, child.Stdout, child.Stderr, child.Env = os.Stdin, os.Stdout, os.Stderr, env
	err := c.runChild(child)
	closeServers()
	return cmp.Or(err, c.m.Close())
}

// plainToken is empty where the token is of no use without a signature.
func (c *cli) plainToken(name string) (string, error) {
	credential, err := c.m.Token(c.ctx, name)
	if err != nil {
		return "", err
	}
	account, err := c.m.Account(c.ctx, name)
	if err != nil || account.Traits.PerRequest && !credential.Proof.Unbound {
		return "", err
	}
	return credential.Token, nil
}

// variableSuffix is _SHOP_ADMIN for shop-admin.
func variableSuffix(name string) string {
	return "_" + strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, strings.ToUpper(name))
}

func mustDifferAsVariables(names []string) error {
	owners := map[string]string{}
	for _, name := range names {
		suffix := variableSuffix(name)
		switch other, taken := owners[suffix]; {
		case taken && other == name:
			return flows.Invalid.New("an account is named twice", "name each one once")
		case taken:
			return flows.Invalid.New("two accounts would both have the variable "+urlVariable+suffix, "rename one with tokenctl rename")
		}
		owners[suffix] = name
	}
	return nil
}

// withAccount leaves no older token beside the new address.
func withAccount(env []string, suffix, address, token string) []string {
	env = append(without(env, tokenVariable+suffix), urlVariable+suffix+"="+address)
	if token != "" {
		env = append(env, tokenVariable+suffix+"="+token)
	}
	return env
}

func without(env []string, variable string) []string {
	return slices.DeleteFunc(env, func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return strings.EqualFold(name, variable) // as on Windows
	})
}

// pastProxy returns the variables that keep curl and others from sending the local address to a proxy.
// Programs differ in which of the two they read, so each keeps its own hosts.
func pastProxy() (env []string) {
	proxies := []string{"http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"}
	if !slices.ContainsFunc(proxies, func(name string) bool { return os.Getenv(name) != "" }) {
		return nil
	}
	for _, name := range []string{"no_proxy", "NO_PROXY"} {
		exempt := cmp.Or(os.Getenv(name), os.Getenv("no_proxy"), os.Getenv("NO_PROXY"))
		if exempt != "*" {
			exempt = strings.TrimPrefix(exempt+",127.0.0.1", ",")
		}
		env = append(env, name+"="+exempt)
	}
	return env
}
