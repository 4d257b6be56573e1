//go:build e2e

package rig

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/godbus/dbus/v5"
)

const watcherName = "org.kde.StatusNotifierWatcher"

// A panel takes the registrations of tray icons, as the StatusNotifierItem specification has it.
type panel struct {
	mu    sync.Mutex
	owner string // of the icon that registered last
}

// RegisterStatusNotifierItem is called over the bus.
func (p *panel) RegisterStatusNotifierItem(sender dbus.Sender, _ string) *dbus.Error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.owner = string(sender)
	return nil
}

// StartTray gives the desktop a place for tray icons.
func (d *Desktop) StartTray() {
	Check(d.bus.Export(&d.panel, "/StatusNotifierWatcher", watcherName))
	Must(d.bus.RequestName(watcherName, dbus.NameFlagDoNotQueue))
}

// StopTray ends the panel, which forgets its icons.
func (d *Desktop) StopTray() {
	Must(d.bus.ReleaseName(watcherName))
	d.panel.mu.Lock()
	defer d.panel.mu.Unlock()
	d.panel.owner = ""
}

// A TrayItem is an item of the tray menu, at any depth.
type TrayItem struct {
	Label string
	ID    int32
	menu  dbus.BusObject
}

// Click sends the event that a panel sends.
func (i TrayItem) Click() {
	// Quit may end the app before it has answered.
	i.menu.Go("com.canonical.dbusmenu.Event", dbus.FlagNoReplyExpected, nil, i.ID, "clicked", dbus.MakeVariant(""), uint32(0))
}

type menuNode struct {
	ID         int32
	Properties map[string]dbus.Variant
	Children   []dbus.Variant
}

// TrayItems reads the menu of the newest tray icon; it is empty while there is none.
func (d *Desktop) TrayItems() []TrayItem {
	d.panel.mu.Lock()
	owner := d.panel.owner
	d.panel.mu.Unlock()
	var path dbus.ObjectPath
	if owner == "" || d.bus.Object(owner, "/StatusNotifierItem").StoreProperty("org.kde.StatusNotifierItem.Menu", &path) != nil {
		return nil
	}
	menu := d.bus.Object(owner, path)
	var revision uint32
	var root menuNode
	if menu.Call("com.canonical.dbusmenu.GetLayout", 0, int32(0), int32(-1), []string{}).Store(&revision, &root) != nil {
		return nil
	}
	return root.flatten(menu)
}

func (n menuNode) flatten(menu dbus.BusObject) []TrayItem {
	label, _ := n.Properties["label"].Value().(string)
	items := []TrayItem{{label, n.ID, menu}}
	for _, variant := range n.Children {
		var child menuNode
		Check(variant.Store(&child))
		items = append(items, child.flatten(menu)...)
	}
	return items
}

// TrayItem waits for an item whose label has all of the phrases, in a menu that is complete.
func (d *Desktop) TrayItem(phrases ...string) (found TrayItem) {
	Await(fmt.Sprintf("the tray menu has %q", phrases), func() bool {
		items := d.TrayItems()
		i := slices.IndexFunc(items, func(item TrayItem) bool {
			return !slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(item.Label, phrase) })
		})
		if i < 0 || items[len(items)-1].Label != "Quit" {
			return false
		}
		found = items[i]
		return true
	})
	return found
}

// CopyFromTray clicks the tray's item with those phrases, and returns what it puts on the clipboard.
func (d *Desktop) CopyFromTray(phrases ...string) (copied string) {
	before := d.Clipboard()
	d.TrayItem(phrases...).Click()
	Await("the clipboard changes", func() bool {
		copied = d.Clipboard()
		return copied != before && copied != ""
	})
	return copied
}
