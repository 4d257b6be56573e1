// Package desktop does for the tray app what Fyne does not, or not well enough, on each system.
// Any of its calls may block.
package desktop

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/pkg/browser"
)

// AppID is the ID in FyneApp.toml.
const AppID = "io.github.tokentray"

// System is the user's real desktop.
type System struct {
	Profile string // the folder of the accounts
}

// StartDemo opens the demo in a process of its own, which has a profile of its own.
func (System) StartDemo() error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	demo := exec.Command(program, "--demo")
	if err := demo.Start(); err != nil {
		return err
	}
	go demo.Wait() //nolint:errcheck // it is only reaped; how it ends is its own affair
	return nil
}

// Open shows a file or folder in the program that the user has for it.
func (System) Open(path string) error { return browser.OpenFile(path) }

// A launcher is the entry that starts one profile's tray app at login.
type launcher struct {
	id      string
	command []string
}

func (s System) launcher() (launcher, error) {
	program, err := os.Executable()
	if err != nil {
		return launcher{}, err
	}
	profile, err := filepath.Abs(s.Profile)
	l := launcher{id: AppID, command: []string{program, "--hidden"}}
	if config, _ := os.UserConfigDir(); profile != filepath.Join(config, "tokentray") {
		sum := sha256.Sum256([]byte(profile))
		l.id, l.command = fmt.Sprintf("%s.profile%x", AppID, sum[:4]), append(l.command, "--home", profile)
	}
	return l, err
}

// StartsAtLogin reports whether the profile has a launcher.
func (s System) StartsAtLogin() bool {
	l, err := s.launcher()
	return err == nil && l.installed()
}

// SetStartAtLogin makes or removes the profile's launcher.
func (s System) SetStartAtLogin(on bool) error {
	l, err := s.launcher()
	if err != nil {
		return err
	}
	if on {
		return l.install()
	}
	return l.remove()
}
