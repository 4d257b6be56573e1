//go:build e2e && linux

package e2e

import (
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// secretMark is the target by which clipboard histories know a password.
const secretMark = "x-kde-passwordManagerHint"

// loggedIn is a desktop with a tray, and a Renteon account that is logged in.
func loggedIn(t *testing.T, options sandbox.Options) (*rig.Desktop, *sandbox.Sandbox) {
	t.Helper()
	d, box := session(t, options, "renteon")
	d.Run(rig.Tokenctl(), "login", "renteon")
	d.StartTray()
	return d, box
}

func clipboardTargets(d *rig.Desktop) []string {
	return strings.Fields(d.Run("xclip", "-out", "-selection", "clipboard", "-target", "TARGETS"))
}

func closeWindow(d *rig.Desktop, app *rig.Process) {
	d.Press("alt+F4")
	rig.Await("the window's process has ended", func() bool { return len(app.Children()) == 0 })
}

func TestAKilledWindowTakesNothingWithIt(t *testing.T) {
	d, box := loggedIn(t, sandbox.Options{TokenLifetime: 8 * time.Second})
	app := d.Launch(rig.Tokentray())
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGABRT} {
		d.AwaitWindow()
		rig.Check(syscall.Kill(app.Children()[0], signal))
		rig.Await("the window is gone", func() bool { return len(app.Children()) == 0 && d.Window() == "" })

		refreshes := box.Grants("renteon", "refresh_token")
		rig.Await("a background refresh", func() bool { return box.Grants("renteon", "refresh_token") > refreshes })
		mustBeAccepted(t, box.Account("renteon").Probe, "Authorization: Bearer "+d.CopyFromTray("Copy token"))
		d.TrayItem("Open TokenTray").Click()
	}
	d.AwaitWindow()

	logs := string(d.Read(".config/tokentray/logs/tokentray.log")) + string(d.Read(".config/tokentray/logs/window.log"))
	for _, want := range []string{"the window ended: signal: killed", "SIGABRT"} {
		if !strings.Contains(logs, want) {
			t.Errorf("the logs lack %q", want)
		}
	}
	if strings.Contains(logs, d.Clipboard()) {
		t.Error("the logs have the token")
	}
}

func TestTheWindowDoesNotOutliveTheResident(t *testing.T) {
	d, _ := loggedIn(t, sandbox.Options{})
	app := d.Launch(rig.Tokentray())
	d.AwaitWindow()
	rig.Check(app.Process.Signal(syscall.SIGABRT))
	rig.Await("the window is gone", func() bool { return d.Window() == "" })
	if log := d.Read(".config/tokentray/logs/tokentray.log"); !strings.Contains(string(log), "SIGABRT") {
		t.Errorf("the log has no crash:\n%s", log)
	}
	d.Launch(rig.Tokentray())
	d.AwaitWindow()
}

// Remote Desktop offers OpenGL 1.1.
const oldOpenGL = "MESA_GL_VERSION_OVERRIDE=1.1"

func TestWithoutOpenGLTheTrayWorksAndAMessageSaysWhy(t *testing.T) {
	d, box := session(t, sandbox.Options{}, "renteon")
	d.StartTray()
	d.Env = append(d.Env, oldOpenGL)
	app := d.Launch(rig.Tokentray(), "--hidden")
	d.TrayItem("Open TokenTray").Click()
	rig.Await("the message", func() bool {
		return slices.ContainsFunc(d.Notifications(), func(text string) bool { return strings.Contains(text, "needs OpenGL 2.1") })
	})
	d.TrayItem("Log in").Click()
	mustBeAccepted(t, box.Account("renteon").Probe, "Authorization: Bearer "+d.CopyFromTray("Copy token"))
	if d.TrayItem("Quit").Click(); app.ExitCode() != 0 {
		t.Errorf("quitting gave exit code %d", app.ExitCode())
	}
}

func TestWithNeitherOpenGLNorATrayTheAppSaysSoAndEnds(t *testing.T) {
	d, _ := session(t, sandbox.Options{})
	d.Env = append(d.Env, oldOpenGL)
	if out, err := d.Command(rig.Tokentray()).CombinedOutput(); err == nil || !strings.Contains(string(out), "tokenctl watch") {
		t.Errorf("it ended with %v and said: %s", err, out)
	}
}

func TestACopyFromTheWindowIsMarkedOutlastsItAndIsCleared(t *testing.T) {
	d, box := loggedIn(t, sandbox.Options{})
	rig.Check(os.WriteFile(d.Path(".config/tokentray/preferences.toml"), []byte("clipboard_seconds = 15\n"), 0o600))
	app := d.Launch(rig.Tokentray())
	d.AwaitWindow()
	rig.Await("Ctrl+T copies", func() bool {
		d.Press("ctrl+t")
		return d.Clipboard() != ""
	})
	closeWindow(d, app)
	mustBeAccepted(t, box.Account("renteon").Probe, "Authorization: Bearer "+d.Clipboard())
	if targets := clipboardTargets(d); !slices.Contains(targets, secretMark) {
		t.Errorf("the targets are %q", targets)
	}
	rig.Await("the clipboard is cleared", func() bool { return d.Clipboard() == "" })
}

func TestTextCopiedFromAFieldOutlastsTheWindowUnmarked(t *testing.T) {
	d, _ := loggedIn(t, sandbox.Options{})
	app := d.Launch(rig.Tokentray())
	d.AwaitWindow()
	rig.Await("Ctrl+C copies", func() bool {
		d.Press("Escape", "ctrl+f")
		d.Type("cars")
		d.Press("ctrl+a", "ctrl+c")
		return d.Clipboard() == "cars"
	})
	closeWindow(d, app)
	if got, targets := d.Clipboard(), clipboardTargets(d); got != "cars" || slices.Contains(targets, secretMark) {
		t.Errorf("the clipboard has %q as %q", got, targets)
	}
}

func TestTheTrayShowsATimeAndChangesItsItemsInPlace(t *testing.T) {
	d, _ := loggedIn(t, sandbox.Options{})
	d.Launch(rig.Tokentray(), "--hidden")
	before := d.TrayItem("(token until ", "Copy token")
	d.Run(rig.Tokenctl(), "set", "renteon", "label=Another label")
	if after := d.TrayItem("Another label", "(token until "); after.ID != before.ID {
		t.Errorf("item %d was replaced by item %d", before.ID, after.ID)
	}
}

func TestOnGNOMEWaylandACopyIsMarkedAndClearedWithoutTakingTheFocus(t *testing.T) {
	g := rig.StartGNOME()
	t.Cleanup(g.Close)
	g.Env = append(g.Env, "TOKENTRAY_PASSPHRASE=a throwaway passphrase")
	box := rig.Must(sandbox.Start(sandbox.Options{}))
	t.Cleanup(box.Close)
	g.Run(rig.Tokenctl(), rig.AddArgs(box.Account("renteon"))...)
	g.Run(rig.Tokenctl(), "login", "renteon")
	rig.Check(os.WriteFile(g.Path(".config/tokentray/preferences.toml"), []byte("clipboard_seconds = 5\n"), 0o600))
	token := g.Run(rig.Tokenctl(), "token", "renteon")
	app := g.Launch(rig.Tokentray(), "--hidden")
	g.OpenWindow("Postman")
	g.FocusChanges()
	copyToken := func() {
		g.TrayItem("Copy token").Click()
		rig.Await("the token is copied", func() bool { return g.Clipboard() == token })
	}

	copyToken()
	if types := g.ClipboardTypes(); !slices.Contains(types, secretMark) {
		t.Errorf("the types are %q", types)
	}
	rig.Await("the clipboard is cleared", func() bool { return g.Clipboard() == "" })
	if changes := g.FocusChanges(); len(changes) > 0 {
		t.Errorf("the focus went to %q", changes)
	}

	g.LockScreen()
	g.UnlockScreen()
	copyToken()
	if len(app.Children()) > 0 {
		t.Error("locking the screen opened the window")
	}
	g.TrayItem("Quit").Click()
	if code, left := app.ExitCode(), g.Clipboard(); code != 0 || left != "" {
		t.Errorf("quitting gave exit code %d, and left %q", code, left)
	}
}
