package resident

import (
	"context"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/gateway"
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
