package desktop

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"time"

	"github.com/godbus/dbus/v5"
)

const (
	sessionTimeout = 2 * time.Second
	// briefNotice is how long a confirmation stays, in milliseconds.
	briefNotice = 2500
)

// CheckDisplay says so if there is nowhere to open a window, where Fyne would crash.
func CheckDisplay() error {
	if os.Getenv("DISPLAY") == "" {
		return errors.New("there is no display; start TokenTray from a desktop with X11 or XWayland, or use tokenctl")
	}
	return nil
}

// AllowsTray reports whether there is a session bus. Without one, Fyne's tray crashes at quitting.
func (System) AllowsTray() bool {
	_, err := dbus.SessionBus()
	return err == nil
}

// HasTray reports whether a panel shows tray icons. Stock GNOME has none, and Fyne only logs that.
func (System) HasTray() bool {
	bus, err := dbus.SessionBus()
	if err != nil {
		return false
	}
	ctx, cancel := context.WithTimeout(context.Background(), sessionTimeout)
	defer cancel()
	var present bool
	err = bus.BusObject().CallWithContext(ctx, "org.freedesktop.DBus.NameHasOwner", 0, "org.kde.StatusNotifierWatcher").Store(&present)
	return err == nil && present
}

// lastBrief is the confirmation that the next one replaces.
var lastBrief atomic.Uint32

// Confirm shows a notification that goes away by itself; Fyne's stay until they are clicked. It
// reports whether it could.
func (System) Confirm(title, text string) bool {
	bus, err := dbus.SessionBus()
	if err != nil {
		return false
	}
	ctx, cancel := context.WithTimeout(context.Background(), sessionTimeout)
	defer cancel()
	var id uint32
	err = bus.Object("org.freedesktop.Notifications", "/org/freedesktop/Notifications").CallWithContext(ctx,
		"org.freedesktop.Notifications.Notify", 0, "TokenTray", lastBrief.Load(), AppID, title, text, []string{},
		map[string]dbus.Variant{"transient": dbus.MakeVariant(true)}, int32(briefNotice)).Store(&id)
	lastBrief.Store(id)
	return err == nil
}

// Copy puts text on the Wayland clipboard, which Fyne can do only while its window has the focus.
// It reports whether it could. The text goes through stdin, never through an argument.
func (System) Copy(text string) bool {
	ctx, cancel := context.WithTimeout(context.Background(), sessionTimeout)
	defer cancel()
	command := exec.CommandContext(ctx, "wl-copy", "--type", "text/plain;charset=utf-8")
	command.Stdin = strings.NewReader(text)
	return os.Getenv("WAYLAND_DISPLAY") != "" && command.Run() == nil
}

// Uncopy empties the Wayland clipboard if it still holds text.
func (System) Uncopy(text string) {
	ctx, cancel := context.WithTimeout(context.Background(), sessionTimeout)
	defer cancel()
	if held, err := exec.CommandContext(ctx, "wl-paste", "--no-newline").Output(); err == nil && string(held) == text {
		_ = exec.CommandContext(ctx, "wl-copy", "--clear").Run() // there is no other way to try
	}
}
