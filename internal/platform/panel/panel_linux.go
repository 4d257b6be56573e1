package panel

import (
	"context"
	"errors"
	"time"

	"github.com/godbus/dbus/v5"

	"github.com/tokentray/tokentray/internal/base/backoff"
	"github.com/tokentray/tokentray/internal/platform/internal/bus"
)

const (
	watcherName  = "org.kde.StatusNotifierWatcher"
	ownerChanged = "org.freedesktop.DBus.NameOwnerChanged"
	// GNOME Shell is asked itself, since the name org.gnome.ScreenSaver belongs to a helper that may not be running.
	shellName, screenSaver, screenSaverPath = "org.gnome.Shell", "org.gnome.ScreenSaver", "/org/gnome/ScreenSaver"

	busPatience = 3 * time.Second
	// lookInterval is the time before each of the two looks that find a panel gone.
	lookInterval = 4 * time.Second
)

// watch waits for a bus that is late. It gives up on one that is lost after there was a panel, because the
// tray library cannot show its icon a second time.
func watch(ctx context.Context, report func(bool)) {
	hadPanel := false
	noteAndReport := func(present bool) {
		hadPanel = hadPanel || present
		report(present)
	}
	backoff.Until(ctx, func() bool {
		if s, err := subscribe(ctx); err == nil {
			defer s.conn.Close()
			follow(ctx, s.signals, s.present, func() bool { return s.locked(ctx) }, noteAndReport)
		}
		if ctx.Err() == nil { // there is no bus, or there no longer is
			report(false)
		}
		return hadPanel
	})
}

// follow reports a panel as gone when two looks in a row find the screen unlocked, with no signal
// since the panel left. GNOME turns its extensions off some time before it says that it is locked,
// and on again some time after it says that it is not; a single look could fall into either gap.
func follow(ctx context.Context, signals <-chan *dbus.Signal, present bool, locked func() bool, report func(bool)) {
	report(present)
	var look <-chan time.Time
	var looked bool
	for {
		select {
		case <-ctx.Done():
			return
		case signal, connected := <-signals:
			if !connected {
				return
			}
			if signal.Name == ownerChanged && len(signal.Body) == 3 {
				present = signal.Body[2] != ""
			}
			if look, looked = nil, false; present {
				report(true)
			} else {
				look = time.After(lookInterval)
			}
		case <-look:
			switch {
			case locked(): // unlocking sends a signal
			case looked:
				report(false)
			default:
				look, looked = time.After(lookInterval), true
			}
		}
	}
}

type subscription struct {
	conn    *dbus.Conn
	signals chan *dbus.Signal
	present bool // at the start
}

// subscribe listens before it asks, so that no change falls between the two.
func subscribe(ctx context.Context) (*subscription, error) {
	ctx, cancel := context.WithTimeout(ctx, busPatience)
	defer cancel()
	conn, err := bus.Connect(ctx)
	if err != nil {
		return nil, err
	}
	s := &subscription{conn: conn, signals: make(chan *dbus.Signal)}
	conn.Signal(s.signals)
	err = errors.Join(
		conn.AddMatchSignalContext(ctx, dbus.WithMatchSender("org.freedesktop.DBus"), dbus.WithMatchMember("NameOwnerChanged"), dbus.WithMatchArg(0, watcherName)),
		conn.AddMatchSignalContext(ctx, dbus.WithMatchInterface(screenSaver), dbus.WithMatchMember("ActiveChanged")),
		conn.BusObject().CallWithContext(ctx, "org.freedesktop.DBus.NameHasOwner", 0, watcherName).Store(&s.present),
	)
	if err != nil {
		conn.Close()
		return nil, err
	}
	return s, nil
}

// locked reports whether GNOME shows its lock screen. GetActive turns true only when the screen has
// faded to black, which moving the mouse interrupts, while GetActiveTime counts from the start.
func (s *subscription) locked(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, busPatience)
	defer cancel()
	shell := s.conn.Object(shellName, screenSaverPath)
	var active bool
	var seconds uint32
	// Other desktops answer with an error, and keep their panel while they are locked.
	_ = shell.CallWithContext(ctx, screenSaver+".GetActive", dbus.FlagNoAutoStart).Store(&active)
	_ = shell.CallWithContext(ctx, screenSaver+".GetActiveTime", dbus.FlagNoAutoStart).Store(&seconds)
	return active || seconds > 0
}
