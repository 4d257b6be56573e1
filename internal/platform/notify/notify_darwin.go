package notify

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"

	"github.com/ebitengine/purego/objc"

	"github.com/tokentray/tokentray/internal/base/wake"
	"github.com/tokentray/tokentray/internal/platform/internal/cocoa"
)

// system uses NSUserNotification. It is deprecated, but its successor refuses apps that are not
// signed, and raises exceptions that would end a Go program. How long a banner stays is the user's setting.
type system struct {
	confirmation, report objc.ID // the last of each, retained
	reportName           string
}

func (s *system) show(ctx context.Context, m message, _ wake.Signal) error {
	if cocoa.Do(func() error { return s.deliver(m) }) == nil || m.quiet { // a script can only add notifications
		return nil
	}
	const statement = "display notification (item 2 of argv) with title (item 1 of argv)"
	if err := cocoa.Script(ctx, statement, m.title, m.text).Run(); err != nil {
		return fmt.Errorf("osascript failed (%w); start TokenTray.app instead of the bare program", err)
	}
	return nil
}

func (s *system) deliver(m message) error {
	if cocoa.Send(cocoa.Send(cocoa.Class("NSBundle"), "mainBundle"), "bundleIdentifier") == 0 {
		return errors.ErrUnsupported
	}
	center, notification := center(), cocoa.New("NSUserNotification")
	if center == 0 || notification == 0 {
		return errors.ErrUnsupported
	}
	cocoa.Send(center, "setDelegate:", presenter())
	// With an identifier that was used before, the notification is changed without a new banner.
	name := rand.Text()
	if m.quiet && s.report != 0 {
		name = s.reportName
		cocoa.Send(s.report, "release")
		s.report = 0
	}
	cocoa.Send(notification, "setIdentifier:", cocoa.String(name))
	cocoa.Send(notification, "setTitle:", cocoa.String(m.title))
	cocoa.Send(notification, "setInformativeText:", cocoa.String(m.text))
	switch m.kind {
	case confirmation:
		remove(&s.confirmation)
		s.confirmation = cocoa.Send(notification, "retain")
	case report:
		remove(&s.report)
		s.report = cocoa.Send(notification, "retain")
		s.reportName = name
	}
	cocoa.Send(center, "deliverNotification:", notification)
	return nil
}

func (s *system) withdraw(context.Context) error { return takeAway(&s.report) }

func (s *system) close() { _ = takeAway(&s.confirmation) } // the frameworks are loaded if there is one

// takeAway is remove for use outside [cocoa.Do].
func takeAway(notification *objc.ID) error {
	if *notification == 0 {
		return nil
	}
	return cocoa.Do(func() error {
		remove(notification)
		return nil
	})
}

// remove takes a retained notification, if there is one, out of the notification centre.
func remove(notification *objc.ID) {
	if *notification != 0 {
		cocoa.Send(center(), "removeDeliveredNotification:", *notification)
		cocoa.Send(*notification, "release")
		*notification = 0
	}
}

func center() objc.ID {
	return cocoa.Send(cocoa.Class("NSUserNotificationCenter"), "defaultUserNotificationCenter")
}

// presenter is a delegate that asks for a banner also while the app is in front. It is nil if it cannot be made.
var presenter = sync.OnceValue(func() objc.ID {
	class, err := objc.RegisterClass("TokenTrayPresenter", objc.GetClass("NSObject"), nil, nil, []objc.MethodDef{{
		Cmd: objc.RegisterName("userNotificationCenter:shouldPresentNotification:"),
		Fn:  func(_ objc.ID, _ objc.SEL, _, _ objc.ID) bool { return true },
	}})
	if err != nil {
		return 0
	}
	return cocoa.Send(objc.ID(class), "new")
})
