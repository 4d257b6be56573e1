package resident

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/prefs"
)

func (d *desktop) must(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

// fails runs a command as the window would, and waits until that has failed.
func (d *desktop) fails(c link.Command) {
	d.Helper()
	d.resident.await(func() { d.resident.run(c) })
	d.until("the command fails", func() (failed bool) {
		d.resident.await(func() { failed = d.resident.state.Failures[c.Account] != nil })
		return failed
	})
}

func TestARemoveThatFailsKeepsThePin(t *testing.T) {
	d := start(t)
	r := d.resident
	d.item("Coastline")
	r.await(func() { r.editPrefs(func(p *prefs.Prefs) { p.Pin("renteon", true) }) })
	locks := filepath.Join(d.Manager.Dir(), "locks")
	d.must(os.RemoveAll(locks))
	d.must(os.WriteFile(locks, nil, 0o600))
	d.fails(link.Command{Verb: link.Remove, Account: "renteon"})
	r.await(func() {
		if !slices.Contains(r.state.Prefs.Pinned, "renteon") {
			t.Error("the account is no longer pinned")
		}
	})

	d.must(os.Remove(locks))
	r.await(func() { r.run(link.Command{Verb: link.Remove, Account: "renteon"}) })
	d.until("the removed account is unpinned", func() (unpinned bool) {
		r.await(func() { unpinned = !slices.Contains(r.state.Prefs.Pinned, "renteon") })
		return unpinned
	})
}

func TestNewAddressKeepsTheOldOneWhileThePortIsTaken(t *testing.T) {
	d := start(t)
	r := d.resident
	d.item("Copy local address")
	before, err := d.Manager.GatewayKey(t.Context(), "obp", false)
	d.must(err)
	other, err := net.Listen("tcp", "127.0.0.1:0")
	d.must(err)
	defer other.Close()
	setting := fmt.Appendf(nil, "gateway_port = %d\n", other.Addr().(*net.TCPAddr).Port)
	d.must(os.WriteFile(filepath.Join(d.Manager.Dir(), "preferences.toml"), setting, 0o600))
	r.await(func() { r.editPrefs(func(*prefs.Prefs) {}) }) // which reads the file at once
	d.until("the port is found taken", func() (taken bool) {
		r.await(func() { taken = r.state.Unserved["obp"] != nil })
		return taken
	})
	d.fails(link.Command{Verb: link.NewAddress, Account: "obp"})
	after, err := d.Manager.GatewayKey(t.Context(), "obp", false)
	if err != nil || after != before {
		t.Errorf("the key was replaced, or cannot be read: %v", err)
	}
}
