//go:build e2e

package rig

import (
	"maps"
	"slices"
	"sync"

	"github.com/godbus/dbus/v5"
)

const noticesName, noticesPath = "org.freedesktop.Notifications", "/org/freedesktop/Notifications"

// notices is the notification server.
type notices struct {
	mu      sync.Mutex
	seen    []string
	staying map[uint32]string // those without a timeout, by ID
}

// StartNotifications starts the notification server, with nothing on the screen. [Start] has done so.
func (d *Desktop) StartNotifications() {
	d.notices.mu.Lock()
	d.notices.staying = map[uint32]string{}
	d.notices.mu.Unlock()
	Check(d.bus.Export(&d.notices, noticesPath, noticesName))
	Must(d.bus.RequestName(noticesName, dbus.NameFlagDoNotQueue))
}

// StopNotifications ends the notification server.
func (d *Desktop) StopNotifications() { Must(d.bus.ReleaseName(noticesName)) }

// Notify is called over the bus.
func (n *notices) Notify(
	_ string, id uint32, _, title, text string, _ []string, _ map[string]dbus.Variant, timeout int32,
) (uint32, *dbus.Error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.seen = append(n.seen, title+": "+text)
	if id == 0 {
		id = uint32(len(n.seen))
	}
	if timeout == 0 {
		n.staying[id] = title + ": " + text
	}
	return id, nil
}

// CloseNotification is called over the bus.
func (n *notices) CloseNotification(id uint32) *dbus.Error {
	n.mu.Lock()
	defer n.mu.Unlock()
	delete(n.staying, id)
	return nil
}

// Notifications lists those shown so far, as "title: text".
func (d *Desktop) Notifications() []string {
	d.notices.mu.Lock()
	defer d.notices.mu.Unlock()
	return slices.Clone(d.notices.seen)
}

// StayingNotifications lists those that are on the screen until somebody closes them.
func (d *Desktop) StayingNotifications() []string {
	d.notices.mu.Lock()
	defer d.notices.mu.Unlock()
	return slices.Sorted(maps.Values(d.notices.staying))
}

// DismissNotifications closes them as the user would.
func (d *Desktop) DismissNotifications() {
	const byUser uint32 = 2
	d.notices.mu.Lock()
	defer d.notices.mu.Unlock()
	for id := range d.notices.staying {
		Check(d.bus.Emit(noticesPath, noticesName+".NotificationClosed", id, byUser))
	}
	clear(d.notices.staying)
}
