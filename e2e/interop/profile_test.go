//go:build e2e

package interop

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"filippo.io/age"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
)

// A profile is a folder of accounts, used through the built tokenctl.
type profile struct {
	t   *testing.T
	dir string
}

// newProfile makes the vault as tokenctl would, but with a work factor that spares each run a third of a second.
func newProfile(t *testing.T) profile {
	t.Helper()
	identity, err := age.GenerateX25519Identity()
	must(t, err)
	to, err := age.NewScryptRecipient(passphrase)
	must(t, err)
	to.SetWorkFactor(2)
	sealed, err := vault.Encrypt([]byte(identity.String()), to)
	must(t, err)
	keyFile, err := json.Marshal(map[string]any{"version": 1, "kind": "passphrase", "recipient": identity.Recipient().String(), "identity": sealed})
	must(t, err)
	p := profile{t, t.TempDir()}
	must(t, os.WriteFile(filepath.Join(p.dir, "vault.json"), keyFile, 0o600))
	return p
}

// manager opens the same accounts in this process.
func (p profile) manager() *accounts.Manager {
	return accounts.New(accounts.Options{Dir: p.dir, Keyring: &vault.MemoryKeyring{}, Passphrase: passphrase})
}

func (p profile) command(args ...string) *exec.Cmd {
	c := command(p.t, filepath.Join(bin, "tokenctl"), args...)
	c.Env = append(c.Env, "TOKENTRAY_HOME="+p.dir, "TOKENTRAY_PASSPHRASE="+passphrase)
	return c
}

func (p profile) exits(code int, args ...string) (stdout, stderr string) {
	p.t.Helper()
	var out, messages strings.Builder
	c := p.command(args...)
	c.Stdout, c.Stderr = &out, &messages
	if err := c.Run(); c.ProcessState.ExitCode() != code {
		p.t.Fatalf("tokenctl %s: %v, want exit code %d\n%s%s", args[0], err, code, &out, &messages)
	}
	return strings.TrimSpace(out.String()), messages.String()
}

// run returns the result of a command that must succeed.
func (p profile) run(args ...string) string {
	p.t.Helper()
	stdout, _ := p.exits(0, args...)
	return stdout
}

// login has person deal with the login page. What they return is typed in.
func (p profile) login(name string, code int, person func(page string) string) (stderr string) {
	p.t.Helper()
	c := p.command("login", name, "--no-browser")
	stdin, err := c.StdinPipe()
	must(p.t, err)
	pipe, err := c.StderrPipe()
	must(p.t, err)
	must(p.t, c.Start())
	var messages strings.Builder
	for lines := bufio.NewScanner(io.TeeReader(pipe, &messages)); lines.Scan(); {
		if strings.HasPrefix(lines.Text(), "http://127.0.0.1:") {
			fmt.Fprintln(stdin, person(lines.Text()))
		}
	}
	if err := c.Wait(); c.ProcessState.ExitCode() != code {
		p.t.Fatalf("tokenctl login: %v, want exit code %d\n%s", err, code, &messages)
	}
	return messages.String()
}
