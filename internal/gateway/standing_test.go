package gateway

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestStandingAddressesFollowTheSwitch(t *testing.T) {
	w := start(t, bearer, nil)
	w.must(w.Add(t.Context(), w.Sandbox.Account("renteon")))
	w.must(w.Login(t.Context(), "renteon"))
	standing := Standing{Manager: w.Manager}
	defer standing.Close()
	turn := func(name, on string, port int) error {
		w.must(w.Manager.Set(t.Context(), name, flows.Settings{"gateway": on}))
		w.must(w.Manager.Load(t.Context()))
		return standing.Update(w.Manager.Snapshot().Accounts, port)[name]
	}
	w.must(turn(bearer, "false", 0))
	w.equal("the port while none is on", standing.Port(), 0)

	if err := turn("renteon", "true", w.server.Port()); err == nil || !strings.Contains(err.Error(), "gateway_port") {
		t.Errorf("a port that is taken gives %v", err)
	}
	w.must(turn("renteon", "true", 0))
	port := standing.Port()
	w.address = Address(port, w.key)
	w.refused(w.get("/echo"), 403, "wrong_key", "switched off")
	w.must(turn(bearer, "true", 0))
	w.equal("the path", w.echoed(w.get("/echo")).Path, "/api/echo")

	key, err := w.Manager.GatewayKey(t.Context(), "renteon", false)
	w.must(err)
	w.address = Address(port, key)
	w.equal("the other account's path", w.echoed(w.get("/echo")).Path, "/en/api/echo")

	w.must(w.other.Set(t.Context(), "renteon", flows.Settings{"gateway": ""}))
	w.until("it is off", func() bool { return w.get("/echo").Header.Get(errorHeader) == "wrong_key" })
	w.must(turn(bearer, "", 0))
	listener, err := net.Listen("tcp", Host(port))
	w.must(err)
	listener.Close()
}

func TestAnOwnPortIsServedWhileOneAccountHasIt(t *testing.T) {
	w := start(t, bearer, flows.Settings{"gateway": "true"})
	w.addAccount("buyer")
	standing := Standing{Manager: w.Manager}
	defer standing.Close()
	give := func(name string, port int) Unserved {
		w.must(w.Manager.Set(t.Context(), name, flows.Settings{"gateway_own_port": fmt.Sprint(port)}))
		w.must(w.Manager.Load(t.Context()))
		return standing.Update(w.Manager.Snapshot().Accounts, 0)
	}
	says := func(unserved Unserved, want string) {
		t.Helper()
		if got := strings.Join(unserved.NewSince(nil), "\n"); !strings.Contains(got, want) || (want == "") != (got == "") {
			t.Errorf("the reasons are %q, want %q", got, want)
		}
		w.equal("the number of new reasons", len(unserved.NewSince(unserved)), 0)
	}

	says(give(bearer, w.server.Port()), bearer+": gateway_own_port cannot be opened")
	port := SparePort(nil)
	says(give(bearer, port), "")
	w.address = Address(standing.Port(), w.key)
	w.echoed(w.get("/echo"))
	w.address = Address(port, "")
	w.equal("the path", w.echoed(w.get("/echo")).Path, "/api/echo")
	w.refused(w.get("/"+w.key+"/echo"), 400, "bad_request", "must not reach the API")

	w.must(w.other.Set(t.Context(), bearer, flows.Settings{"gateway_own_port": ""}))
	w.until("it is off", func() bool { return w.get("/echo").Header.Get(errorHeader) == "wrong_key" })

	give(bearer, port)
	both := give("buyer", port)
	says(both, "buyer: gateway_own_port is the same as that of the account "+bearer)
	w.equal("the number of unserved accounts", len(both), 2)
	listener, err := net.Listen("tcp", Host(port))
	w.must(err)
	listener.Close()
}
