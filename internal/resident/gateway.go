package resident

import (
	"context"
	"fmt"
	"slices"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/platform/tray"
	"github.com/tokentray/tokentray/internal/present"
)

// serveGateway makes the standing addresses follow the state.
func (r *Resident) serveGateway() {
	before := r.state.GatewayErr
	err := r.gateway.Update(r.state.Snapshot.Accounts, r.state.Prefs.GatewayPort)
	if r.state.GatewayErr = err; err != nil && before == nil {
		r.options.Log.Print(err)
	}
	if err == nil {
		r.portRetries.Reset()
	} else if !r.awaitsPort {
		r.awaitsPort = true
		r.later(r.portRetries.Next(), func() {
			r.awaitsPort = false
			if r.serveGateway(); r.state.GatewayErr == nil {
				r.redraw()
			}
		})
	}
}

// copyAddress copies nothing while another program has the port, since that would be sent the key.
func (r *Resident) copyAddress(a accounts.Account, replace bool) {
	r.takeSnapshot()
	port, unserved := r.gateway.Port(), r.state.GatewayErr
	if !gateway.IsOn(r.account(a.Name)) {
		unserved = flows.BadSetting("gateway", "is off", "turn it on")
	}
	done := "Copied the local address."
	if replace {
		done = "Copied the new local address. The old one no longer works."
	}
	r.copySecret(a, done, func(ctx context.Context) (string, error) {
		if unserved != nil { // and the old key stays
			return "", unserved
		}
		key, err := r.m.GatewayKey(ctx, a.Name, replace)
		return gateway.Address(port, key), err
	})
}

// addresses is a submenu of its own, so that an account's item stays one click. It may be none.
func (m menu) addresses(groups []present.Group) []tray.Item {
	var served []*accounts.Account
	for _, g := range groups {
		served = append(served, slices.DeleteFunc(g.Accounts, func(a *accounts.Account) bool { return !gateway.IsOn(*a) })...)
	}
	var items []tray.Item
	for _, a := range served[:min(len(served), submenuLength)] {
		item := m.item(m.shortName(*a)+present.ProductionSuffix(*a), link.CopyAddress, a.Name)
		item.Marked = present.IsProduction(*a)
		items = append(items, item)
	}
	if len(items) == 0 {
		return nil
	}
	if more := len(served) - submenuLength; more > 0 {
		items = append(items, m.item(fmt.Sprintf("%d more in the window…", more), link.Open, ""))
	}
	return []tray.Item{{Label: "Copy local address", Children: items}}
}
