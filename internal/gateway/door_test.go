package gateway

import (
	"net/http"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestAnAddressWithoutAKeyKeepsTheOtherGuards(t *testing.T) {
	w := start(t, bearer, flows.Settings{"gateway_read_only": "true"})
	w.address = w.serveWithoutKey(bearer)
	w.listens()
	rebound, err := http.NewRequest(http.MethodGet, w.address+"/echo", nil)
	w.must(err)
	rebound.Host = "rebound.example"
	reply, err := w.client.Do(rebound)
	w.must(err)
	w.refused(w.read(reply), 403, "foreign_host", "another host")
	w.refused(w.get("/echo", "Origin", "https://evil.example"), 403, "foreign_origin", "gateway_origins")
	w.refused(w.get("/echo", "Origin", w.address), 403, "foreign_origin", "gateway_origins")
	w.refused(w.get("/echo", "Sec-Fetch-Site", "cross-site"), 403, "foreign_origin", "gateway_origins")
	w.refused(w.get("/a/../../admin"), 400, "bad_request", "..")
	w.refused(w.send("POST", "/echo", "a"), 403, "read_only", "gateway_read_only")
	w.equal("the number of requests sent", w.arrived.Load(), int64(0))

	w.equal("what arrived", w.echoed(w.get("/echo/a%2Fb?q=1")), echo{Method: "GET", Path: "/api/echo/a%2Fb", Query: "q=1"})
}
