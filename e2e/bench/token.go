//go:build e2e

package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"time"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth1"
)

// timed returns a contender that runs a program from start to exit.
func (b *bench) timed(variable, program string, args ...string) func() time.Duration {
	return func() time.Duration {
		command := b.Command(program, args...)
		command.Env = append(command.Environ(), variable)
		start := time.Now()
		if len(rig.Must(command.Output())) == 0 {
			panic(program + " printed no token")
		}
		return time.Since(start)
	}
}

func (b *bench) token() {
	store := b.Command("secret-tool", "store", "--label=baseline", "service", "baseline")
	store.Stdin = strings.NewReader("a stored token")
	rig.Check(store.Run())

	// As installed: the file that the linker leaves is slower to map than a copy of it.
	tokenctl := b.Path("tokenctl")
	b.Run("install", rig.Tokenctl(), tokenctl)

	times := medians(300,
		b.timed("TOKENTRAY_HOME="+b.profile(1), tokenctl, "token", "account-0"),
		b.timed("TOKENTRAY_HOME="+b.profile(1000), tokenctl, "token", "account-500"),
		b.timed("BASELINE=1", "secret-tool", "lookup", "service", "baseline"),
		b.timed(b.startAgent(), "oidc-token", "baseline"),
	)
	ratio("`tokenctl token`, to `secret-tool lookup`", "ms", milliseconds(times[0]), milliseconds(times[2]), 0.7)
	ratio("`tokenctl token`, to `oidc-token`", "ms", milliseconds(times[0]), milliseconds(times[3]), 0)
	ratio("`tokenctl token` with 1,000 accounts, to one account", "ms", milliseconds(times[1]), milliseconds(times[0]), 1.2)
}

// startAgent gives oidc-agent a token to keep, and returns the variable that leads oidc-token to it.
// The agent does not encode its secret as the sandbox demands, so it gets a server that asks nothing.
func (b *bench) startAgent() string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `{"issuer":%[1]q,"token_endpoint":%[1]q,"scopes_supported":["openid"],"grant_types_supported":["password","refresh_token"],
			"access_token":"a stored token","refresh_token":"unused","expires_in":3600}`, "http://"+r.Host+"/")
	}))
	defer server.Close() // from here on it answers from memory, or fails

	socket := b.Path("agent.sock")
	b.Launch("oidc-agent", "--console", "--socket-path", socket)
	b.Env = append(b.Env, "OIDC_SOCK="+socket, "OIDC_ENCRYPTION_PW=throwaway")
	rig.Await("oidc-agent is up", func() bool { return b.Command("oidc-add", "--loaded").Run() == nil })
	b.Run("oidc-gen", "baseline", "--manual", "--flow=password", "--prompt=none", "--pw-env", "--confirm-default", "--issuer="+server.URL+"/",
		"--client-id=id", "--client-secret=secret", "--op-username=user", "--op-password=password", "--scope=openid")
	b.Run("oidc-token", "baseline")
	return "OIDC_SOCK=" + socket
}

const (
	signedURL  = "https://api.example.com/r?a=1&b=two+words&c=%CE%BB"
	signatures = 2000

	oauthlibScript = `
import sys, time
from oauthlib.oauth1 import Client
client, url, n = Client("key", "secret", "token", "token secret"), sys.argv[1], int(sys.argv[2])
start = time.perf_counter_ns()
for _ in range(n):
    client.sign(url)
print(time.perf_counter_ns() - start)`
)

// sign times both inside their processes, from a URL as text to the header, with a new nonce each time.
func (b *bench) sign() {
	signer := oauth1.Signer{ConsumerKey: "key", ConsumerSecret: "secret", Method: oauth1.HMACSHA1, Now: time.Now}
	times := medians(11, func() time.Duration {
		start := time.Now()
		for range signatures {
			rig.Must(signer.Sign(flows.Credential{Token: "token", TokenSecret: "token secret"}, flows.Request{Method: "GET", URL: signedURL}))
		}
		return time.Since(start)
	}, func() time.Duration {
		return time.Duration(rig.Must(strconv.Atoi(b.Run("/usr/bin/python3", "-c", oauthlibScript, signedURL, fmt.Sprint(signatures)))))
	})
	each := func(d time.Duration) float64 { return d.Seconds() * 1e6 / signatures }
	ratio("OAuth 1 header, to oauthlib", "µs", each(times[0]), each(times[1]), 0.1)
}
