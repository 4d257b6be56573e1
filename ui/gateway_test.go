package ui

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

// takesPort holds a free port, and makes it the gateway's.
func (u *user) takesPort() net.Listener {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	u.must(err)
	_, port, _ := net.SplitHostPort(taken.Addr().String())
	u.must(os.WriteFile(filepath.Join(u.options.Dir, "preferences.toml"), []byte("gateway_port = "+port), 0o600))
	return taken
}

func TestTheLocalAddressIsTurnedOnCopiedAndReplaced(t *testing.T) {
	u := newUser(t, "renteon")
	u.must(u.takesPort().Close())
	u.start(Options{})
	u.taps("Log in")
	u.sees("Ready")
	u.doesNotSee("Copy local address")
	u.ticks("Serve a local address")
	address := u.copies("Copy local address")
	if key := address[strings.LastIndex(address, "/")+1:]; strings.Contains(u.screen()+fmt.Sprint(u.app.client.State), key) {
		t.Error("the key has come to the window")
	}
	u.taps("Activity")
	u.isAccepted(address+"/carCategories", "")
	u.sees("GET /carCategories: 200 OK")

	u.taps("Overview")
	u.taps("New address…")
	u.isAccepted(u.copies("Make and copy")+"/carCategories", "")
	if reply := u.send(flows.Get(address+"/carCategories"), ""); reply.Status != http.StatusForbidden {
		t.Errorf("the old address answers %d", reply.Status)
	}
}

func TestTheCardAsksWhereTheAddressLeadsAndOffersOneWithoutAKey(t *testing.T) {
	u := newUser(t, "oauth2-client")
	u.must(u.takesPort().Close())
	u.start(Options{})
	u.taps("Log in")
	u.sees("Ready")
	account, _ := u.account("oauth2-client")
	api := account.Settings["api_url"]
	u.must(u.other.Manager.Set(t.Context(), account.Name, flows.Settings{"api_url": ""}))
	u.sees("in place of the API's address")

	u.ticks("Serve a local address")
	u.taps("Serve")
	u.sees("Where is the API?", "nowhere to send requests")
	u.fills("API address", api)
	u.taps("Serve")
	u.sees("in place of "+api, "New address…")

	u.sees("Treat it as a password.")
	u.ticks("Without a key, for Playwright and SDKs")
	u.sees("It serves only your own programs.")
	u.doesNotSee("Treat it as a password.", "signed for you. It serves") // a longer remark would move the switches
	u.doesNotSee("New address…")
	address := u.copies("Copy local address")
	if address != flows.Origin(address) {
		t.Errorf("the address is %s", address)
	}
	u.sees(address)
	u.isAccepted(address+"/echo", "")

	taken, err := net.Listen("tcp", "127.0.0.1:0")
	u.must(err)
	defer taken.Close()
	_, port, _ := net.SplitHostPort(taken.Addr().String())
	u.must(u.other.Manager.Set(t.Context(), account.Name, flows.Settings{"gateway_own_port": port}))
	u.sees("may be in use by another program", "Edit “Port for an address without a key”")
}

func TestAPortThatIsTakenIsShown(t *testing.T) {
	u := newUser(t, "renteon")
	defer u.takesPort().Close()
	u.start(Options{})
	u.ticks("Serve a local address")
	u.sees("may be in use by another program", "gateway_port")
}
