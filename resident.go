package main

import (
	"context"
	"errors"
	"io"
	"log"
	"path/filepath"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/base/interrupt"
	"github.com/tokentray/tokentray/internal/base/logfile"
	"github.com/tokentray/tokentray/internal/base/memory"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/version"
	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/demo"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/platform"
	"github.com/tokentray/tokentray/internal/platform/alert"
	"github.com/tokentray/tokentray/internal/platform/clipboard"
	"github.com/tokentray/tokentray/internal/platform/desktop"
	"github.com/tokentray/tokentray/internal/platform/instance"
	"github.com/tokentray/tokentray/internal/platform/notify"
	"github.com/tokentray/tokentray/internal/platform/panel"
	"github.com/tokentray/tokentray/internal/platform/shell"
	"github.com/tokentray/tokentray/internal/platform/tray"
	"github.com/tokentray/tokentray/internal/platform/tray/native"
	"github.com/tokentray/tokentray/internal/resident"
)

// runInTray gives the main goroutine to the tray, and reports whether all went well. The tray ends
// last, because on macOS that ends the process.
func runInTray(o options) (ok bool) {
	ctx, quit := context.WithCancel(interrupt.Context())
	defer quit()
	running, end := context.WithCancel(context.Background())
	keeper, panelCame := tray.NewKeeper(), wake.NewSignal()
	go func() {
		defer end()
		err := runResident(ctx, o, keeper, panelCame)
		if ok = err == nil || errors.Is(err, instance.ErrRunning); !ok {
			alert.Show(platform.AppName, plain.Sentence(err.Error()))
		}
	}()
	select {
	case <-panelCame:
		native.Run(running, keeper, func() {
			quit()
			<-running.Done()
		})
	case <-running.Done():
	}
	<-running.Done()
	return ok
}

func runResident(ctx context.Context, o options, keeper *tray.Keeper, panelCame wake.Signal) error {
	user, err := accounts.UserOptions()
	if err = errors.Join(err, desktop.CheckDisplay()); err != nil {
		return err
	}
	manager := accounts.New(user)
	if o.demo {
		simulated, err := demo.Start(context.Background(), user.Browser)
		if err != nil {
			return err
		}
		defer simulated.Close()
		manager = simulated.Manager
	}
	profile := manager.Dir()
	shell.YieldFront() // to the window of an instance that is running already
	only, err := instance.Claim(profile, !o.hidden)
	if err != nil {
		return err
	}
	defer only.Close()
	shell.OnReopen(only.Raise)
	ctx, giveWay := context.WithCancel(ctx)
	defer giveWay()
	go func() {
		<-only.Ended()
		giveWay()
	}()

	ownLog, windowLog := logfile.At(filepath.Join(profile, "logs", "tokentray.log")), logfile.At(filepath.Join(profile, "logs", "window.log"))
	defer ownLog.Close()
	defer windowLog.Close()
	ownLog.TakeCrashes()
	log.SetOutput(logfile.WithoutReplies(ownLog)) // systray's complaints too
	log.Print("TokenTray ", version.Number, " started")

	var copies clipboard.Clipboard
	defer copies.Close()
	var notifier notify.Notifier
	defer notifier.Close()
	return resident.New(manager, resident.Options{
		Hidden: o.hidden, Demo: o.demo, Raised: only.Raised(), Log: log.Default(), SetPace: memory.SetPace,
		Tray: keeper, Panel: watchPanel(ctx, panelCame), Clipboard: &copies, Notifier: &notifier, Alert: alert.Show,
		AwaitsDisplay: desktop.AwaitsDisplay,
		Requests:      only.Requests(),
		Quitting:      only.Close, // so that a new launch runs while a slow refresh is still being stored
		Open:          desktop.System{Profile: profile}.Open,
		StartWindow:   func() (io.ReadWriteCloser, error) { return link.StartWindow(windowLog, windowArgument, profile) },
	}).Run(ctx)
}

// watchPanel is [panel.Watch] that also raises came whenever there is a panel.
func watchPanel(ctx context.Context, came wake.Signal) <-chan bool {
	changes := make(chan bool)
	go func() {
		for present := range panel.Watch(ctx) {
			if present {
				came.Raise()
			}
			select {
			case changes <- present:
			case <-ctx.Done():
			}
		}
	}()
	return changes
}
