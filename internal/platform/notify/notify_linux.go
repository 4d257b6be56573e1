package notify

import (
	"context"
	"fmt"
	"time"

	"github.com/godbus/dbus/v5"

	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/platform"
	"github.com/tokentray/tokentray/internal/platform/internal/bus"
)

const confirmationLasts = 2500 * time.Millisecond

// system stays connected, because GNOME withdraws an app's notifications when their sender leaves the bus.
type system struct {
	conn         *dbus.Conn
	confirmation uint32          // the ID of the last one
	report       *standingReport // nil while there is none
}

func (s *system) show(ctx context.Context, m message, lost wake.Signal) error {
	n := bus.Notification{Title: m.title, Text: m.text, Hints: map[string]dbus.Variant{"desktop-entry": dbus.MakeVariant(platform.AppID)}}
	if m.kind == report {
		return s.showReport(ctx, n, m.quiet, lost)
	}
	if s.conn == nil || !s.conn.Connected() {
		conn, err := bus.Connect(ctx)
		if err != nil {
			return noBus(err)
		}
		s.conn = conn
		s.confirmation = 0
	}
	if m.kind == confirmation {
		n.Replaces, n.Lasts = s.confirmation, confirmationLasts
		n.Hints["transient"] = dbus.MakeVariant(true)
	}
	id, err := n.Send(ctx, s.conn)
	if err != nil {
		return noService(err)
	}
	if m.kind == confirmation {
		s.confirmation = id
	}
	return nil
}

func noBus(err error) error {
	return fmt.Errorf("there is no session bus (%w); start TokenTray from your desktop", err)
}

func noService(err error) error {
	return fmt.Errorf("no notification service took it (%w); start one, such as dunst", err)
}

func (s *system) close() {
	if s.conn != nil {
		s.conn.Close()
	}
	if s.report != nil {
		s.report.conn.Close()
	}
}
