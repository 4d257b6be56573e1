// Package notify shows the desktop's own notifications. Titles and texts are never read as markup or code.
package notify

import (
	"context"
	"fmt"
	"sync"

	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/platform"
	"github.com/tokentray/tokentray/internal/platform/internal/serial"
)

// A Notifier shows notifications. The zero value is ready. Its methods may be called from any
// goroutine, and return within four seconds. A nil error means that the desktop took the
// notification; the user's settings may still hide it.
type Notifier struct {
	queue  serial.Queue
	system system

	once sync.Once
	lost wake.Signal
}

type message struct {
	title, text string
	kind        kind
	quiet       bool // a report that is only brought up to date
}

type kind int

const (
	notice kind = iota
	confirmation
	report
)

// Show is for what needs the user's attention. It stays until it is dismissed.
func (n *Notifier) Show(title, text string) error {
	return n.send(message{title: title, text: text, kind: notice})
}

// Confirm says that something was done. It goes away by itself, and replaces the confirmation before it.
func (n *Notifier) Confirm(title, text string) error {
	return n.send(message{title: title, text: text, kind: confirmation})
}

// Report is for a trouble that lasts. There is one report, which stays until it is dismissed or
// withdrawn. Only news puts it before the user's eyes again.
func (n *Notifier) Report(title, text string, isNews bool) error {
	return n.send(message{title: title, text: text, kind: report, quiet: !isNews})
}

// Withdraw takes the report away, if there is one.
func (n *Notifier) Withdraw() error {
	if err := n.queue.Do(n.system.withdraw); err != nil {
		return fmt.Errorf("the notification was not withdrawn: %w", err)
	}
	return nil
}

// Lost has a value when the report has gone with a notification service that stopped.
func (n *Notifier) Lost() <-chan struct{} { return n.lostSignal() }

func (n *Notifier) lostSignal() wake.Signal {
	n.once.Do(func() { n.lost = wake.NewSignal() })
	return n.lost
}

func (n *Notifier) send(m message) error {
	m.title = platform.Printable(m.title)
	m.text = platform.Printable(m.text)
	err := n.queue.Do(func(ctx context.Context) error { return n.system.show(ctx, m, n.lostSignal()) })
	if err != nil {
		return fmt.Errorf("the notification was not shown: %w", err)
	}
	return nil
}

// Close is for quitting.
func (n *Notifier) Close() {
	// What a desktop that hangs does not release now, it releases when the process ends.
	_ = n.queue.Do(func(context.Context) error {
		n.system.close()
		return nil
	})
}
