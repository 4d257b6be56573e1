// Tokentray keeps API logins alive from the system tray.
//
// It runs as two processes: the resident, which stays all day, and its child, the window.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"

	"github.com/tokentray/tokentray/assets"
	"github.com/tokentray/tokentray/internal/base/version"
	"github.com/tokentray/tokentray/internal/platform"
	"github.com/tokentray/tokentray/internal/platform/alert"
	"github.com/tokentray/tokentray/internal/platform/shell"
	"github.com/tokentray/tokentray/internal/present"
	"github.com/tokentray/tokentray/ui"
)

type options struct {
	hidden, demo, version bool
	home                  string
	copies                bool
	names                 []string // of what to copy
}

// windowArgument is how the resident starts its window. It is no flag, since it is of no use to anyone else.
const windowArgument = "--window"

func main() {
	if len(os.Args) == 3 && os.Args[1] == windowArgument {
		if err := runWindow(os.Args[2]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	o := parseOptions(os.Args[1:])
	if o.home != "" {
		exitIfFailed(platform.AppName, os.Setenv("TOKENTRAY_HOME", o.home))
	}
	switch {
	case o.version:
		fmt.Println("tokentray", version.Number)
	case o.copies:
		exitIfFailed("Not copied", askToCopy(o.names))
	case !runInTray(o):
		os.Exit(1)
	}
}

// parseOptions exits if the arguments have a mistake.
func parseOptions(arguments []string) options {
	var o options
	flags := flag.NewFlagSet("tokentray", flag.ExitOnError)
	flags.BoolVar(&o.hidden, "hidden", false, "start in the tray, without the window")
	flags.BoolVar(&o.demo, "demo", false, "open a throwaway profile with simulated providers")
	flags.StringVar(&o.home, "home", "", "keep the accounts in this `folder`, as TOKENTRAY_HOME does")
	flags.BoolVar(&o.version, "version", false, "print the version")
	const copyHelp = "have the running app copy for the account whose name follows, or else for the one copied last"
	flags.BoolFunc("copy", copyHelp, func(value string) error {
		o.copies = true
		if value != "true" { // as in --copy=NAME
			o.names = append(o.names, value)
		}
		return nil
	})
	_ = flags.Parse(arguments)
	for o.copies && flags.NArg() > 0 { // flags may follow the name
		o.names = append(o.names, flags.Arg(0))
		_ = flags.Parse(flags.Args()[1:])
	}
	return o
}

// exitIfFailed also shows the error on the desktop, since a launcher or a key has no terminal.
func exitIfFailed(title string, err error) {
	if err != nil {
		alert.Show(title, present.Sentences(err))
		os.Exit(1)
	}
}

func runWindow(profile string) error {
	// Without a settings portal, Fyne takes a Linux desktop to be dark. A portal's answer still replaces this.
	if runtime.GOOS == "linux" && os.Getenv("FYNE_THEME") == "" && !strings.Contains(strings.ToLower(os.Getenv("GTK_THEME")), "dark") {
		if err := os.Setenv("FYNE_THEME", "light"); err != nil {
			return err
		}
	}
	shell.PrepareWindow()
	app.SetMetadata(fyne.AppMetadata{
		ID: platform.AppID, Name: platform.AppName, Version: version.Number, Icon: fyne.NewStaticResource("icon.png", assets.Icon),
		Migrations: map[string]bool{"fyneDo": true},
	})
	return ui.RunWindow(app.NewWithID(platform.AppID), profile)
}
