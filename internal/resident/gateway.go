package resident

import (
	"context"
	"time"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/link"
)

// serveGateway makes the standing addresses follow the state.
func (r *Resident) serveGateway() {
	before := r.state.Unserved
	r.state.Unserved = r.gateway.Update(r.state.Snapshot.Accounts, r.state.Prefs.GatewayPort)
	for _, reason := range gateway.Unserved(r.state.Unserved).NewSince(before) {
		r.options.Log.Print(reason)
	}
	if len(r.state.Unserved) == 0 {
		r.portRetries.Reset()
	} else if !r.awaitsPort {
		r.awaitsPort = true
		r.later(r.portRetries.Next(), func() {
			r.awaitsPort = false
			waiting := len(r.state.Unserved)
			r.serveGateway()
			if len(r.state.Unserved) != waiting {
				r.redraw()
			}
		})
	}
}

// copyAddress copies nothing while another program has the port, since that would be sent the key.
func (r *Resident) copyAddress(a accounts.Account, replace bool) {
	r.takeSnapshot()
	port, ownPort, unserved := r.gateway.Port(), gateway.OwnPort(r.account(a.Name)), r.state.Unserved[a.Name]
	if !gateway.IsOn(r.account(a.Name)) {
		unserved = flows.BadSetting("gateway", "is off", "turn it on")
	}
	done := "Copied the local address."
	if ownPort != 0 && unserved == nil && !replace { // it is no secret, so it may stay on the clipboard
		r.copy(link.Clip{Text: gateway.Address(ownPort, ""), Done: done, AskedAt: time.Now()}, a)
		return
	}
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
