//go:build e2e

// Package e2e tests the built programs on a real desktop. Run it with "make e2e".
package e2e

import (
	"bytes"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// session starts a desktop and a sandbox, and has tokenctl add the named accounts.
func session(t *testing.T, options sandbox.Options, names ...string) (*rig.Desktop, *sandbox.Sandbox) {
	t.Helper()
	d := rig.Start()
	t.Cleanup(d.Close)
	d.StartKeyring()
	box := rig.Must(sandbox.Start(options))
	t.Cleanup(box.Close)

	probe := rig.Must(net.Listen("tcp", "127.0.0.1:0"))
	box.Register("http://" + probe.Addr().String() + "/callback")
	rig.Check(probe.Close())
	for _, name := range names {
		d.Run(rig.Tokenctl(), rig.AddArgs(box.Account(name))...)
	}
	return d, box
}

// allowInChromium presses Allow on a login page, and returns the text of the page that follows.
func allowInChromium(t *testing.T, page string) string {
	t.Helper()
	ctx := rig.Chromium(t)
	rig.Check(chromedp.Do(ctx, chromedp.Navigate(page)))
	rig.Must(chromedp.RunResponse(ctx, chromedp.Click("#allow")))
	text := rig.Must(chromedp.Run(ctx, chromedp.Text("main")))
	rig.Check(chromedp.Cancel(ctx))
	return text
}

// awaitReport waits until exactly one notification stays on the screen, with those words.
func awaitReport(d *rig.Desktop, words string) {
	rig.Await("the one notification says "+words, func() bool {
		staying := d.StayingNotifications()
		return len(staying) == 1 && strings.Contains(staying[0], words)
	})
}

func awaitNoReport(d *rig.Desktop) {
	rig.Await("no notification stays", func() bool { return len(d.StayingNotifications()) == 0 })
}

func mustBeAccepted(t *testing.T, address, headers string) {
	t.Helper()
	req := rig.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil))
	for line := range strings.Lines(headers) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		req.Header.Set(name, value)
	}
	reply, err := http.DefaultClient.Do(req)
	rig.Check(err)
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		t.Fatalf("%s answered %s to %s", address, reply.Status, headers)
	}
}

func TestLogInInChromiumCopyFromTheTrayAndStayLoggedIn(t *testing.T) {
	d, box := session(t, sandbox.Options{TokenLifetime: 20 * time.Second}, "sensaru", "obp")
	d.StartTray()
	app := d.Launch(rig.Tokentray())
	d.AwaitWindow()
	for i, label := range []string{"Harbour", "Larkspur"} {
		d.TrayItem(label, "Log in").Click()
		rig.Await("the browser is opened", func() bool { return len(d.Pages()) > i })
		if text := allowInChromium(t, d.Pages()[i]); !strings.Contains(text, "You can close this tab") {
			t.Fatalf("the browser ends on: %s", text)
		}
		d.TrayItem(label, "Copy")
	}

	d.AwaitWindow()
	d.Press("alt+F4")
	rig.Await("the window is closed", func() bool { return d.Window() == "" })
	refreshes := box.Grants("sensaru", "refresh_token")
	rig.Await("a background refresh", func() bool { return box.Grants("sensaru", "refresh_token") > refreshes })
	mustBeAccepted(t, box.Account("obp").Probe, d.CopyFromTray("Larkspur", "Copy signed headers"))
	mustBeAccepted(t, box.Account("sensaru").Probe, "Authorization: Bearer "+d.CopyFromTray("Harbour", "Copy token"))
	rig.Await("the copy is confirmed", func() bool { return slices.Contains(d.Notifications(), "Harbour Estates staging: Copied the token.") })

	d.TrayItem("Quit").Click()
	if code := app.ExitCode(); code != 0 {
		t.Fatalf("quitting gave exit code %d", code)
	}
	if key := d.Read(".config/tokentray/vault.json"); !strings.Contains(string(key), `"keyring"`) {
		t.Errorf("the key is not in the keyring: %s", key)
	}

	d.Launch(rig.Tokentray(), "--hidden")
	mustBeAccepted(t, box.Account("sensaru").Probe, "Authorization: Bearer "+d.CopyFromTray("Harbour", "Copy token"))
	if d.Window() != "" || len(d.Pages()) != 2 {
		t.Errorf("after the restart there is window %q, and the browser was opened %d times", d.Window(), len(d.Pages()))
	}
}

func TestASecondLaunchRaisesTheFirstAndExits(t *testing.T) {
	d, _ := session(t, sandbox.Options{}, "renteon")
	d.StartTray()
	first := d.Launch(rig.Tokentray(), "--hidden")
	d.TrayItem("Coastline", "Log in")
	d.Run(rig.Tokentray(), "--hidden")
	if d.Window() != "" {
		t.Fatal("--hidden showed the window")
	}
	d.Run(rig.Tokentray())
	d.AwaitWindow()

	d.Run(rig.Tokenctl(), "login", "renteon")
	d.TrayItem("Coastline", "Copy token")
	if first.Stop(); first.ExitCode() != 0 {
		t.Errorf("SIGTERM gave exit code %d", first.ExitCode())
	}
}

func TestWithoutATrayTheWindowShowsAndWorksFromTheKeyboard(t *testing.T) {
	d, box := session(t, sandbox.Options{}, "wallee", "renteon")
	d.Run(rig.Tokenctl(), "login", "renteon")
	app := d.Launch(rig.Tokentray(), "--hidden")
	d.AwaitWindow()
	rig.Await("searching and Enter copy the token", func() bool {
		d.Press("Escape", "ctrl+f")
		d.Type("cars")
		d.Press("Return")
		return d.Clipboard() != ""
	})
	mustBeAccepted(t, box.Account("renteon").Probe, "Authorization: Bearer "+d.Clipboard())

	// Closing asks, since there is no tray to come back from. The second button quits.
	d.Press("alt+F4")
	rig.Await("the question is answered", func() bool {
		if !app.Ended() && d.Window() != "" {
			d.Press("Escape", "ctrl+w", "shift", "Tab", "Return")
		}
		return app.Ended()
	})
	if code := app.ExitCode(); code != 0 {
		t.Errorf("quitting gave exit code %d", code)
	}
}

func TestWithoutASessionBusTheAppOpensAndQuitsCleanly(t *testing.T) {
	d := rig.Start()
	defer d.Close()
	d.Env = append(d.Env, "DBUS_SESSION_BUS_ADDRESS=unix:path="+d.Path("no-bus"))
	app := d.Launch(rig.Tokentray(), "--demo")
	d.AwaitWindow()
	rig.Await("Ctrl+Q quits", func() bool {
		d.Press("ctrl+q")
		return app.Ended()
	})
	if code := app.ExitCode(); code != 0 {
		t.Errorf("quitting gave exit code %d", code)
	}
}

// That no second notification comes is shown by the one for the next withdrawal, which would follow it.
func TestAWithdrawnLoginNotifiesOnce(t *testing.T) {
	d, box := session(t, sandbox.Options{TokenLifetime: 8 * time.Second}, "renteon")
	var withdrawn atomic.Bool
	box.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if withdrawn.Load() {
			http.Error(w, `{"error":"invalid_grant"}`, http.StatusBadRequest)
		} else {
			next.ServeHTTP(w, r)
		}
	})
	d.StartTray()
	d.Launch(rig.Tokentray(), "--hidden")
	relabel := func(label string) {
		d.Run(rig.Tokenctl(), "set", "renteon", "label="+label)
		d.TrayItem(label)
	}
	var want []string
	for _, label := range []string{"First", "Second"} {
		withdrawn.Store(false)
		d.Run(rig.Tokenctl(), "login", "renteon")
		d.TrayItem("Copy token")
		awaitNoReport(d)
		relabel(label)
		withdrawn.Store(true)
		notification := "Login needed: " + label + " needs you to log in again."
		want = append(want, notification)
		rig.Await("a notification", func() bool { return slices.Contains(d.Notifications(), notification) })
		d.TrayItem("Attention needed")
		d.Run(rig.Tokenctl(), "set", "renteon", "group="+label) // which has the app look at the account anew
	}
	if got := d.Notifications(); !slices.Equal(got, want) {
		t.Errorf("the notifications are %q, want %q", got, want)
	}
}

func TestTheDemoNeedsNoKeyringAndLeavesNothingBehind(t *testing.T) {
	d := rig.Start()
	defer d.Close()
	d.StartTray()
	app := d.Launch(rig.Tokentray(), "--demo")
	d.TrayItem("Coastline", "Log in").Click()
	d.CopyFromTray("Coastline", "Copy token")
	d.TrayItem("Quit").Click()
	if code := app.ExitCode(); code != 0 {
		t.Errorf("quitting gave exit code %d", code)
	}
	left := slices.Concat(rig.Must(filepath.Glob(d.Path("tokentray-demo-*"))), rig.Must(filepath.Glob(d.Path(".config/tokentray"))))
	if len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
}

func TestTheRealKeyringLockedOrMissingHasItsOwnMessage(t *testing.T) {
	d := rig.Start()
	defer d.Close()
	complains := func(want string, args ...string) {
		t.Helper()
		if out, err := d.Command(rig.Tokenctl(), args...).CombinedOutput(); err == nil || !strings.Contains(string(out), want) {
			t.Errorf("tokenctl %q: %v, %s; want %q", args, err, out, want)
		}
	}
	add := []string{"add", "a", "oauth1", "client_id=key", "client_secret=secret"}
	complains("set TOKENTRAY_PASSPHRASE", add...)

	keyring := d.StartKeyring()
	d.Run(rig.Tokenctl(), add...)
	key := d.Read(".config/tokentray/vault.json")
	d.LockKeyring()
	complains("the keyring is locked", "list")
	keyring.Stop()
	complains("no keyring is running", "list")
	rig.Check(os.RemoveAll(d.Path(".local/share/keyrings")))
	d.StartKeyring()
	complains("no longer has the key", "set", "a", "label=b")
	if !bytes.Equal(key, d.Read(".config/tokentray/vault.json")) {
		t.Error("the vault's key file was changed")
	}
}
