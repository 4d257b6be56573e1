package gateway

import (
	"net/http"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestTheAccountsSecretReplacesTheCallersAndStaysOutOfLinks(t *testing.T) {
	w := start(t, "oauth2-client", flows.Settings{
		"api_query": "key={client_secret}&units=metric", "api_headers": "X-Key: {client_secret}",
	})
	secret := w.account.Settings["client_secret"]
	w.answers(func(out http.ResponseWriter, in *http.Request) {
		w.equal("key", strings.Join(in.URL.Query()["key"], " "), secret)
		w.equal("units", strings.Join(in.URL.Query()["units"], " "), "mine")
		w.equal("header", strings.Join(in.Header["X-Key"], " "), secret)
		out.Header().Set("Location", "?"+in.URL.RawQuery)
	})
	reply := w.get("/own?key=dummy&units=mine", "X-Key", "dummy")
	w.equal("the link", reply.Header.Get("Location"), w.address+"/own?units=mine")
}
