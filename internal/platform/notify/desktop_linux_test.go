//go:build e2e

package notify

import (
	"slices"
	"strings"
	"testing"

	"github.com/godbus/dbus/v5"

	"github.com/tokentray/tokentray/e2e/rig"
)

type received struct {
	replaces    uint32
	title, text string
	transient   bool
	timeout     int32
}

type server struct {
	capabilities []string
	received     chan received
}

func (s server) GetCapabilities() ([]string, *dbus.Error) { return s.capabilities, nil }

func (s server) Notify(_ string, replaces uint32, _, title, text string, _ []string, hints map[string]dbus.Variant, timeout int32) (uint32, *dbus.Error) {
	s.received <- received{replaces, title, text, hints["transient"].Value() == true, timeout}
	return uint32(len(s.received)), nil
}

func serve(d *rig.Desktop, capabilities ...string) <-chan received {
	s := server{capabilities, make(chan received, 10)}
	rig.Check(d.Bus().Export(s, "/org/freedesktop/Notifications", "org.freedesktop.Notifications"))
	rig.Must(d.Bus().RequestName("org.freedesktop.Notifications", 0))
	return s.received
}

func TestOnlyAConfirmationExpiresAndIsReplaced(t *testing.T) {
	d := rig.StartBus()
	d.Enter(t)
	got := serve(d)
	var n Notifier
	defer n.Close()
	rig.Check(n.Confirm("first", ""))
	rig.Check(n.Show("notice", ""))
	rig.Check(n.Confirm("second", ""))
	for _, want := range []received{{0, "first", "", true, 2500}, {0, "notice", "", false, 0}, {1, "second", "", true, 2500}} {
		if got := <-got; got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestTextIsEscapedOnlyForAServerThatReadsMarkup(t *testing.T) {
	d := rig.StartBus()
	d.Enter(t)
	var n Notifier
	defer n.Close()
	for capability, want := range map[string]string{"body": "<b>R&D ", "body-markup": "&lt;b&gt;R&amp;D "} {
		got := serve(d, capability)
		rig.Check(n.Show("<b>", "<b>R&D\x00"))
		if got := <-got; got.title != "<b>" || got.text != want {
			t.Errorf("with %s: got %+v, want %q", capability, got, want)
		}
	}
}

func TestAMissingServerIsAnErrorAndALostBusIsJoinedAgain(t *testing.T) {
	d := rig.StartBus()
	d.Enter(t)
	var n Notifier
	defer n.Close()
	if err := n.Show("title", "text"); err == nil || !strings.Contains(err.Error(), "no notification service") {
		t.Errorf("got %v", err)
	}
	serve(d)
	n.system.conn.Close()
	if err := n.Show("title", "text"); err != nil {
		t.Error(err)
	}
}

func TestADismissedReportComesBackOnlyWithNews(t *testing.T) {
	d := rig.StartBus()
	d.Enter(t)
	d.StartNotifications()
	var n Notifier
	defer n.Close()
	shows := func(want ...string) {
		t.Helper()
		if got := d.StayingNotifications(); !slices.Equal(got, want) {
			t.Errorf("the screen has %q, want %q", got, want)
		}
	}
	rig.Check(n.Report("Stopped", "3", true))
	rig.Check(n.Report("Stopped", "2", false))
	shows("Stopped: 2")
	d.DismissNotifications()
	rig.Await("the dismissal has arrived", func() bool {
		n.system.report.mu.Lock()
		defer n.system.report.mu.Unlock()
		return n.system.report.dismissed
	})
	rig.Check(n.Report("Stopped", "1", false))
	shows()
	rig.Check(n.Report("Stopped", "4", true))
	shows("Stopped: 4")
	rig.Check(n.Withdraw())
	shows()
	if len(n.Lost()) > 0 {
		t.Error("the report counts as lost")
	}
}

func TestOnGNOMEWayland(t *testing.T) {
	g := rig.StartGNOME()
	g.Enter(t)
	var n Notifier
	defer n.Close()
	rig.Check(n.Show(awkward, awkward))
	rig.Check(n.Report("Stopped", "2 accounts", true))
	rig.Check(n.Report("Stopped", "1 account", false))
	rig.Check(n.Withdraw())
	rig.Check(n.Confirm("Copied", "first"))
	rig.Check(n.Confirm("Copied", "second"))
	if got, want := g.Notifications(), []string{awkward + ": " + awkward, "Copied: second"}; !slices.Equal(got, want) {
		t.Errorf("GNOME shows %q, want %q", got, want)
	}
}
