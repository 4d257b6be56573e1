package bus

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/godbus/dbus/v5"

	"github.com/tokentray/tokentray/internal/platform"
)

// Notifications is the name of the notification service, and of its interface.
const Notifications = "org.freedesktop.Notifications"

const notificationsPath = "/org/freedesktop/Notifications"

// A Notification is one of the Desktop Notifications Specification.
type Notification struct {
	Title, Text string
	Replaces    uint32        // the ID of an earlier one
	Lasts       time.Duration // zero: until it is dismissed
	Hints       map[string]dbus.Variant
}

var escapeMarkup = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace

// Send shows the notification, and returns its ID.
func (n Notification) Send(ctx context.Context, conn *dbus.Conn) (id uint32, err error) {
	server := conn.Object(Notifications, notificationsPath)
	// The title is never markup. The server is asked each time, since another may have taken its place.
	var capabilities []string
	err = server.CallWithContext(ctx, Notifications+".GetCapabilities", 0).Store(&capabilities)
	if err != nil || slices.Contains(capabilities, "body-markup") {
		n.Text = escapeMarkup(n.Text)
	}
	err = server.CallWithContext(ctx, Notifications+".Notify", 0, platform.AppName, n.Replaces, platform.AppID,
		n.Title, n.Text, []string{}, n.Hints, int32(n.Lasts.Milliseconds())).Store(&id)
	return id, err
}

// CloseNotification takes away the notification with that ID.
func CloseNotification(ctx context.Context, conn *dbus.Conn, id uint32) error {
	server := conn.Object(Notifications, notificationsPath)
	return server.CallWithContext(ctx, Notifications+".CloseNotification", dbus.FlagNoAutoStart, id).Err
}
