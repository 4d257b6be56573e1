//go:build e2e && linux

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// shortLife is that of a token whose refresh a test waits for.
const shortLife = 4 * time.Second

func awaitLog(d *rig.Desktop, words string) {
	rig.Await("the log says "+words, func() bool {
		return strings.Contains(string(d.Read(".config/tokentray/logs/tokentray.log")), words)
	})
}

func awaitRefresh(box *sandbox.Sandbox) {
	before := box.Grants("renteon", "refresh_token")
	rig.Await("a background refresh", func() bool { return box.Grants("renteon", "refresh_token") > before })
}

// holdReplies makes the providers wait until answer is called. It closes asked at the first request.
func holdReplies(t *testing.T, box *sandbox.Sandbox) (asked <-chan struct{}, answer func()) {
	arrived, released := make(chan struct{}), make(chan struct{})
	var once sync.Once
	box.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		once.Do(func() { close(arrived) })
		select {
		case <-released:
			next.ServeHTTP(w, r)
		case <-t.Context().Done():
		}
	})
	return arrived, func() { close(released) }
}

// spoil replaces a file in the profile, and returns the function that puts it back.
func spoil(d *rig.Desktop, name, content string) (mend func()) {
	path := ".config/tokentray/" + name
	good := d.Read(path)
	rig.Check(os.WriteFile(d.Path(path), []byte(content), 0o600))
	return func() { rig.Check(os.WriteFile(d.Path(path), good, 0o600)) }
}

func TestOneNotificationFollowsTheStoppedAccountsAndIsWithdrawn(t *testing.T) {
	d, _ := session(t, sandbox.Options{}, "renteon", "oauth2-client")
	d.Run(rig.Tokenctl(), "login", "renteon")
	d.Run(rig.Tokenctl(), "login", "oauth2-client")
	d.StartTray()
	app := d.Launch(rig.Tokentray(), "--hidden")
	d.TrayItem("Copy token")

	mendSettings := spoil(d, "accounts/oauth2-client.toml", "provider = 'oauth2\n")
	awaitReport(d, "oauth2-client is not being refreshed")
	awaitLog(d, "oauth2-client: Is not being refreshed")
	mendSecrets := spoil(d, "secrets/renteon.age", "age-encryption.org/v1\n")
	awaitReport(d, "2 accounts are not being refreshed")
	mendSettings()
	awaitReport(d, "Coastline Cars bookings is not being refreshed")

	d.StopNotifications()
	d.StartNotifications()
	awaitReport(d, "Coastline")
	mendSecrets()
	awaitNoReport(d)
	awaitLog(d, "renteon: Works again")

	spoil(d, "accounts/renteon.toml", "oops")
	awaitReport(d, "is not being refreshed")
	app.Stop()
	awaitNoReport(d)
}

func TestANotificationWaitsForALateServer(t *testing.T) {
	d, _ := loggedIn(t, sandbox.Options{})
	spoil(d, "accounts/renteon.toml", "oops")
	d.StopNotifications()
	d.Launch(rig.Tokentray(), "--hidden")
	awaitLog(d, "the notification was not shown")
	d.StartNotifications()
	awaitReport(d, "is not being refreshed")
}

func TestALateSessionBusBringsTheIconAndTheKeyring(t *testing.T) {
	d, box := loggedIn(t, sandbox.Options{TokenLifetime: shortLife})
	connect := d.DelayBus()
	d.Launch(rig.Tokentray(), "--hidden")
	awaitLog(d, "no keyring is running")
	connect()
	d.TrayItem("Copy token")
	awaitRefresh(box)
	awaitNoReport(d)
}

func TestTheAppWaitsForALateDisplayAndRefreshesMeanwhile(t *testing.T) {
	d, box := session(t, sandbox.Options{TokenLifetime: shortLife}, "renteon")
	d.Run(rig.Tokenctl(), "login", "renteon")
	display := fmt.Sprint(":", 1000+os.Getpid()%50000) // far above those that a desktop or the rig picks
	d.Env = append(d.Env, "DISPLAY="+display)
	d.Launch(rig.Tokentray())
	awaitLog(d, "waiting for the display")
	awaitRefresh(box)
	d.Launch("Xvfb", display, "-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset")
	rig.Await("the window is shown", func() bool { return d.Window() != "" })
}

func TestALaunchRunsWhileTheLastOneStillStoresASlowRefresh(t *testing.T) {
	d, box := loggedIn(t, sandbox.Options{TokenLifetime: shortLife})
	asked, answer := holdReplies(t, box)
	first := d.Launch(rig.Tokentray(), "--hidden")
	<-asked
	d.TrayItem("Quit").Click()
	second := d.Launch(rig.Tokentray())
	rig.Await("the second launch has a window", func() bool { return len(second.Children()) > 0 })
	answer()
	if first.ExitCode() != 0 {
		t.Errorf("quitting gave exit code %d", first.ExitCode())
	}
	awaitRefresh(box)
}

func TestAFreezeDuringARefreshLosesNoLogin(t *testing.T) {
	d, box := loggedIn(t, sandbox.Options{TokenLifetime: shortLife})
	app := d.Launch(rig.Tokentray(), "--hidden")
	d.TrayItem("Copy token") // the freeze is meant for an app that has finished starting
	asked, answer := holdReplies(t, box)
	<-asked
	before := box.Grants("renteon", "refresh_token")
	rig.Check(app.Process.Signal(syscall.SIGSTOP))
	time.Sleep(flows.ReplyTimeout + time.Second)
	rig.Check(app.Process.Signal(syscall.SIGCONT))
	time.Sleep(time.Second) // a reply that is there at the waking would often beat even an ordinary timeout
	answer()
	// A refusal of the second refresh would bring a login before the third.
	rig.Await("three refreshes", func() bool {
		if app.Ended() {
			t.Fatalf("the app has ended with code %d. Its log:\n%s", app.ExitCode(), d.Run("sh", "-c", "cat ~/.config/tokentray/logs/*"))
		}
		return box.Grants("renteon", "refresh_token") >= before+3
	})
	if logins := box.Grants("renteon", "password"); logins != 1 {
		t.Errorf("the password was sent %d times, so the refresh token was lost", logins)
	}
}

func TestNoSecondInstanceStartsInACopyOfTheProfile(t *testing.T) {
	d, _ := loggedIn(t, sandbox.Options{})
	first := d.Launch(rig.Tokentray(), "--hidden")
	d.TrayItem("Copy token")
	profile := d.Path(".config/tokentray")
	d.Run("cp", "-a", profile, profile+".copy")
	rig.Check(os.Rename(profile, profile+".old"))
	rig.Check(os.Rename(profile+".copy", profile))
	rig.Await("the copy is claimed", func() bool {
		open := rig.Must(filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", first.Process.Pid)))
		return slices.ContainsFunc(open, func(link string) bool {
			target, _ := os.Readlink(link) // it may have been closed just now
			return target == profile+"/instance/lock"
		})
	})
	d.Run(rig.Tokentray())
	rig.Await("the first shows its window", func() bool { return len(first.Children()) > 0 })
}

func TestAMistakeInThePreferencesKeepsThePinsAlsoAfterARestart(t *testing.T) {
	d, _ := loggedIn(t, sandbox.Options{})
	spoil(d, "preferences.toml", "pinned = ['renteon']\n")
	app := d.Launch(rig.Tokentray(), "--hidden")
	d.TrayItem("Pinned")
	app.Stop()
	spoil(d, "preferences.toml", "pinned = ['renteon'\n")
	d.Launch(rig.Tokentray(), "--hidden")
	d.TrayItem("Pinned")
	awaitLog(d, "preferences.toml")
}
