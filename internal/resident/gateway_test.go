package resident

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/memory"
	"github.com/tokentray/tokentray/internal/platform/tray"
)

func TestTheTrayCopiesALocalAddressThatSigns(t *testing.T) {
	d := start(t)
	if err := d.Login(t.Context(), "obp"); err != nil {
		t.Fatal(err)
	}
	accounts := d.item("^Copy local address$").Children
	accounts[slices.IndexFunc(accounts, func(item tray.Item) bool { return item.Subject == "obp" })].Click()
	d.hears("Copied the local address.")
	env := flows.Env{Transport: &http.Transport{DisableKeepAlives: true}, Now: time.Now}
	if reply, err := env.Send(t.Context(), flows.Get(d.clipboard.text()+"/obp/v4.0.0/users/current")); !reply.OK() {
		t.Errorf("the address answers %d %s; %v", reply.Status, reply.Body, err)
	}
}

func TestTheResidentDoesNotRestWhileTheGatewayIsUsed(t *testing.T) {
	r := newRest(nil)
	r.onTraffic(true)
	<-r.roused
	r.onTraffic(false)
	r.onTraffic(true)
	if len(r.roused) > 0 {
		t.Error("a second connection woke the loop")
	}
	r.onQuiet(true)
	r.onQuiet(true)
	if r.pace != memory.Serving {
		t.Error("it rests with a connection open")
	}
	r.onTraffic(false)
	r.onQuiet(true)
	r.onQuiet(true)
	if r.pace != memory.Idle {
		t.Error("it does not come to rest")
	}
}

func TestTheCollectorSlowsDownOnlyWhileRequestsPassThoughTheWindowIsOpen(t *testing.T) {
	var paces []memory.Pace
	r := newRest(func(pace memory.Pace) { paces = append(paces, pace) })
	r.onTraffic(true)
	r.serve()
	r.disturb()
	r.onTraffic(false)
	r.onQuiet(false)
	r.onQuiet(false)
	if want := []memory.Pace{memory.Working, memory.Serving, memory.Working}; !slices.Equal(paces, want) {
		t.Errorf("the paces were %v, want %v", paces, want)
	}
}
