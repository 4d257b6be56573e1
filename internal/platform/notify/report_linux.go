package notify

import (
	"context"
	"errors"
	"sync"

	"github.com/godbus/dbus/v5"

	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/platform/internal/bus"
)

// A standingReport follows what becomes of the report. Its connection ends when the report is withdrawn,
// so that other programs' notifications do not wake us while all is well.
type standingReport struct {
	conn *dbus.Conn

	mu        sync.Mutex // held while the report is sent, so that no signal is judged by an older ID
	id        uint32     // 0 unless the service has it; a service that restarts gives the same IDs to others
	dismissed bool
}

func (s *system) showReport(ctx context.Context, n bus.Notification, quiet bool, lost wake.Signal) error {
	if s.report == nil || !s.report.conn.Connected() {
		r, err := newStandingReport(ctx, lost)
		if err != nil {
			return noBus(err)
		}
		s.report = r
	}
	r := s.report
	r.mu.Lock()
	defer r.mu.Unlock()
	if quiet && r.dismissed {
		return nil
	}
	n.Replaces = r.id
	n.Hints["suppress-sound"] = dbus.MakeVariant(quiet)
	id, err := n.Send(ctx, r.conn)
	if err != nil {
		return noService(err)
	}
	r.id = id
	r.dismissed = false
	return nil
}

func newStandingReport(ctx context.Context, lost wake.Signal) (*standingReport, error) {
	conn, err := bus.Connect(ctx)
	if err != nil {
		return nil, err
	}
	signals := make(chan *dbus.Signal)
	conn.Signal(signals)
	err = errors.Join(
		conn.AddMatchSignalContext(ctx, dbus.WithMatchInterface(bus.Notifications), dbus.WithMatchMember("NotificationClosed")),
		conn.AddMatchSignalContext(ctx, dbus.WithMatchMember("NameOwnerChanged"), dbus.WithMatchArg(0, bus.Notifications)),
	)
	if err != nil {
		conn.Close()
		return nil, err
	}
	r := &standingReport{conn: conn}
	go r.follow(signals, lost)
	return r, nil
}

func (r *standingReport) follow(signals <-chan *dbus.Signal, lost wake.Signal) {
	onServiceGone := func() {
		if r.takeID() != 0 {
			lost.Raise()
		}
	}
	for signal := range signals {
		switch {
		case len(signal.Body) < 2:
		case signal.Name == bus.Notifications+".NotificationClosed":
			id, _ := signal.Body[0].(uint32)
			r.onClosed(id)
		case signal.Body[1] != "": // the name's owner until now
			onServiceGone()
		}
	}
	onServiceGone()
}

func (r *standingReport) onClosed(id uint32) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if id == r.id {
		r.id = 0
		r.dismissed = true
	}
}

// takeID returns the ID, and forgets it.
func (r *standingReport) takeID() uint32 {
	r.mu.Lock()
	defer r.mu.Unlock()
	id := r.id
	r.id = 0
	return id
}

func (s *system) withdraw(ctx context.Context) error {
	r := s.report
	if r == nil {
		return nil
	}
	s.report = nil
	defer r.conn.Close()
	if id := r.takeID(); id != 0 {
		return bus.CloseNotification(ctx, r.conn, id)
	}
	return nil
}
