package main

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/platform/instance"
	"github.com/tokentray/tokentray/internal/platform/shell"
	"github.com/tokentray/tokentray/internal/resident"
)

// askToCopy has the running app copy for an account, or without a name for the one that was copied last.
func askToCopy(names []string) error {
	const longestName = 80
	if len(names) > 1 {
		return flows.Invalid.New("the flag --copy takes one account's name", "use the name that tokenctl list shows, not the label")
	}
	user, err := accounts.UserOptions()
	if err != nil {
		return err
	}
	manager := accounts.New(user)
	defer manager.Close()
	name := strings.ToLower(strings.Join(names, ""))
	if _, err := os.Stat(manager.SettingsPath(name)); len(names) > 0 && errors.Is(err, fs.ErrNotExist) {
		return flows.Invalid.New(`no account has the name "`+plain.Clip(name, longestName)+`"`,
			"use the name that the window shows under the account's label")
	}
	shell.YieldFront() // the window comes up if the account needs its user
	err = instance.Send(manager.Dir(), resident.CopyRequest+name)
	if errors.Is(err, instance.ErrNoAnswer) {
		return flows.Failed.New(err.Error(), "start it, and try again")
	}
	return err
}
