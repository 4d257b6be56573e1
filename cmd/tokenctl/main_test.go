package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// The scripts in testdata are tokenctl's manual and its tests at once. Each has a folder, a keyring
// and a sandbox of its own. The commands that they use beyond testscript's are listed in [scripts].

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"tokenctl":    func() { os.Exit(run(scriptOptions)) },
		"fakebrowser": fakeBrowser,
		"fakesuite":   fakeSuite,
		"fakeroles":   fakeRoles,
	})
}

func TestScripts(t *testing.T) { testscript.Run(t, scripts("testdata")) }

func scripts(dir string) testscript.Params {
	return testscript.Params{
		Dir: dir, Setup: setUp,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits":    step((*world).exits),
			"capture":  step((*world).capture),
			"unescape": step((*world).unescape),

			"account":        step((*world).account),
			"loggedin":       step((*world).logIn),
			"use-passphrase": step((*world).usePassphrase),
			"later":          step((*world).later),
			"provider":       step((*world).provider),
			"approve":        step((*world).approve),
			"visit":          step((*world).visit),
			"await-status":   step((*world).awaitStatus),
			"free-port":      step((*world).freePort),

			"start":  step((*world).start),
			"await":  step((*world).await),
			"type":   step((*world).typeLine),
			"hangup": step((*world).hangUp),
			"finish": step((*world).finish),
		},
	}
}

func step(do func(w *world, ts *testscript.TestScript, args []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated {
			ts.Fatalf("this command cannot be negated")
		}
		do(ts.Value(worldKey{}).(*world), ts, args)
	}
}

// scriptOptions are the user's, but for the keyring and the clock.
func scriptOptions() (accounts.Options, error) {
	options, err := accounts.UserOptions()
	ahead, _ := time.ParseDuration(os.Getenv("CLOCK_AHEAD"))
	options.Keyring = fileKeyring{path: filepath.Join(os.Getenv("WORK"), "keyring"), fault: os.Getenv("KEYRING")}
	options.Now = func() time.Time { return time.Now().Add(ahead) }
	return options, err
}

// A fileKeyring holds one entry, where every process of a script finds it.
type fileKeyring struct{ path, fault string }

func (k fileKeyring) Get(string) (string, error) {
	if err := k.open(); err != nil {
		return "", err
	}
	secret, err := os.ReadFile(k.path)
	if err != nil {
		return "", vault.ErrKeyGone
	}
	return string(secret), nil
}

func (k fileKeyring) Set(_, secret string) error {
	if err := k.open(); err != nil {
		return err
	}
	return os.WriteFile(k.path, []byte(secret), 0o600)
}

func (k fileKeyring) open() error {
	switch k.fault {
	case "absent":
		return vault.ErrNoKeyring
	case "locked":
		return errors.New("the prompt was dismissed")
	case "prompting":
		time.Sleep(time.Hour)
	}
	return nil
}

// fakeBrowser presses Allow, or Deny if that is its first argument, and follows the redirect. Like
// a real browser, it chatters.
func fakeBrowser() {
	fmt.Println("Opening a new tab.")
	press := sandbox.Approve
	if os.Args[1] == "deny" {
		press = sandbox.Deny
	}
	noted := os.WriteFile(filepath.Join(os.Getenv("WORK"), "browser.log"), []byte(strings.Join(slices.Concat(os.Args[1:], os.Environ()), "\n")), 0o600)
	landing, err := press(context.Background(), os.Args[len(os.Args)-1])
	if err == nil && landing != "" {
		_, err = fetch(landing)
	}
	if err := errors.Join(noted, err); err != nil {
		log.Fatal(err)
	}
}

// fetch gets a page on loopback, and follows no redirect.
func fetch(address string) (flows.Reply, error) {
	if !strings.HasPrefix(address, "http://127.0.0.1:") {
		return flows.Reply{}, fmt.Errorf("%s is not on loopback", address)
	}
	return flows.Env{Transport: &http.Transport{DisableKeepAlives: true}, Now: time.Now}.Send(context.Background(), flows.Get(address))
}
