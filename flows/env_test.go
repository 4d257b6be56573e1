package flows_test

import (
	"context"
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestNoCredentialFollowsARedirect(t *testing.T) {
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the redirect was followed") }))
	defer elsewhere.Close()
	for _, status := range []int{301, 302, 303, 307, 308} {
		server := httptest.NewServer(http.RedirectHandler(elsewhere.URL+"/?echo=s3cret", status))
		defer server.Close()
		_, err := flowtest.Loopback().Ask(t.Context(), flows.Bearer{}, flows.Credential{Token: "s3cret"}, flows.Get(server.URL))
		flowtest.WantError(t, err, flows.Passing, "redirect", elsewhere.URL)
		flowtest.WantNoText(t, err.Error(), "s3cret")
	}
}

func TestSendRefusesPlainHTTPBeforeAnythingLeaves(t *testing.T) {
	sent := 0
	env := flowtest.Env(func(http.ResponseWriter, *http.Request) { sent++ })
	_, err := env.Send(t.Context(), flows.Get("http://shop.example/token"))
	flowtest.WantError(t, err, flows.Invalid, "http://shop.example uses plain http", "allow_http")
	flowtest.Want(t, "requests", sent, 0)

	env.AllowHTTP = true
	_, err = env.Send(t.Context(), flows.Get("http://shop.example/token"))
	flowtest.Must(t, err)
	flowtest.Want(t, "requests once allowed", sent, 1)
}

func TestRepliesAreReadUpToTheLimit(t *testing.T) {
	for size, kind := range map[int]flows.Kind{flows.MaxReply: "", flows.MaxReply + 1: flows.Failed} {
		_, err := flowtest.Env(flowtest.Respond(200, strings.Repeat("x", size))).Send(t.Context(), flows.Get("https://h/"))
		flowtest.WantError(t, err, kind, "limit of 4 MiB")
	}
}

func TestNetworkFailuresArePassingAndNamed(t *testing.T) {
	untrusted := httptest.NewUnstartedServer(nil)
	untrusted.Config.ErrorLog = log.New(io.Discard, "", 0)
	untrusted.StartTLS()
	defer untrusted.Close()
	cutShort := httptest.NewServer(flowtest.Respond(200, "{", "Content-Length", "100"))
	defer cutShort.Close()

	for address, words := range map[string]string{untrusted.URL: "ca_file", cutShort.URL: "may have arrived"} {
		_, err := flowtest.Loopback().Send(t.Context(), flows.Get(address+"/?key=s3cret"))
		flowtest.WantError(t, err, flows.Passing, flows.Host(address), words)
		flowtest.WantNoText(t, err.Error(), "s3cret")
	}
}

func TestAHangingServerTimesOutAndACancelledCallSaysSo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hanging := flows.Env{Transport: flowtest.Transport(func(r *http.Request) (*http.Response, error) {
			<-r.Context().Done()
			return nil, r.Context().Err()
		})}
		_, err := hanging.Send(t.Context(), flows.Get("https://h/"))
		flowtest.WantError(t, err, flows.Passing, "h did not answer in time")

		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		_, err = hanging.Send(ctx, flows.Get("https://h/"))
		flowtest.WantError(t, err, flows.Failed, "cancelled")
		flowtest.Want(t, "matches context.Canceled", errors.Is(err, context.Canceled), true)
	})
}

func TestTheObserverSeesWhatWasReallySent(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, strings.Join([]string{r.Host, r.RequestURI, r.Header.Get("Authorization"), r.UserAgent()}, " "))
	}))
	defer server.Close()
	var seen flows.Exchange
	ctx := flows.Observe(t.Context(), func(x flows.Exchange) { seen = x })
	req := flows.Request{URL: server.URL + "/a b?f[x]=100%", Header: []flows.Pair{{"Host", "shop.example"}}}
	_, err := flowtest.Loopback().Ask(ctx, flows.Bearer{}, flows.Credential{Token: "t"}, req)
	flowtest.Must(t, err)
	flowtest.Want(t, "observed URL", seen.Request.URL, server.URL+"/a%20b?f[x]=100%25")
	flowtest.Want(t, "received", seen.Reply.Text(), "shop.example /a%20b?f[x]=100%25 Bearer t TokenTray")
}
