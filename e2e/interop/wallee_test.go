//go:build e2e

package interop

import (
	"encoding/json"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/wallee"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// Here the outside implementation is the client. TokenTray's own tests run against the sandbox, so
// this ties them to what the vendor's SDK sends.
func TestSandboxAcceptsTheVendorsSDK(t *testing.T) {
	t.Parallel()
	for _, sdk := range []struct{ release, account, refusal string }{
		{"4.7.0", "wallee", "refused 442"},
		{"5.5.0", "wallee-v2", "refused 401"},
	} {
		t.Run(sdk.release, func(t *testing.T) {
			box, err := sandbox.Start(sandbox.Options{})
			must(t, err)
			defer box.Close()
			s := box.Account(sdk.account).Settings
			expect := func(want, secret string, call ...string) {
				t.Helper()
				args := append([]string{"testdata/wallee.cjs", s["api_version"], s["base_url"], s["client_id"], secret, s["space_id"]}, call...)
				if out, err := command(t, "node", args...).CombinedOutput(); err != nil || strings.TrimSpace(string(out)) != want {
					t.Fatalf("%s: %v\n%s\nwant %s", call[0], err, out, want)
				}
			}
			secret := s["client_secret"]
			expect(s["space_id"], secret, "confirm", grantedCode(t, s))
			expect("true", secret, "installed")
			expect(`"FULFILL"`, secret, "transaction")
			expect(sdk.refusal, "A"+secret[1:], "transaction")
			expect("200", secret, "uninstall")
			expect("false", secret, "installed")

			s = box.Account("wallee-user").Settings
			s["api_version"] = box.Account(sdk.account).Settings["api_version"]
			expect(`"Alpenrose Cycles"`, s["client_secret"], "space")
			expect(`"FULFILL"`, s["client_secret"], "transaction")
			expect(sdk.refusal, secret, "space")
		})
	}
}

func TestWalleeHeadersAreThoseOfTheSDKForEveryOperation(t *testing.T) {
	t.Parallel()
	s := wallee.Provider().Effective(flows.Settings{"client_id": "512", "client_secret": "c2VjcmV0IGZvciB0aGUgdGVzdA==", "space_id": "15023"})
	out, err := command(t, "node", "testdata/wallee-operations.cjs", s["client_id"], s["client_secret"], s["space_id"]).Output()
	must(t, err)
	var operations []struct {
		Method, Path string
		Headers      map[string]string
	}
	must(t, json.Unmarshal(out, &operations))
	if len(operations) != 479 {
		t.Fatalf("the SDK listed %d operations", len(operations))
	}
	var now time.Time
	flow, err := wallee.Provider().New(s, flows.Env{Now: func() time.Time { return now }})
	must(t, err)
	for _, op := range operations {
		claims := flows.UnverifiedClaims(strings.TrimPrefix(op.Headers["Authorization"], "Bearer "))
		issued, err := strconv.ParseInt(claims.String("iat"), 10, 64)
		must(t, err)
		now = time.Unix(issued, 0)
		signature, err := flow.Sign(flows.Credential{}, flows.Request{Method: op.Method, URL: s["base_url"] + "/api/v2.0" + op.Path})
		must(t, err)
		ours := signature.Apply(flows.Request{})
		for _, name := range []string{"Authorization", "Space"} {
			if got := ours.HeaderValue(name); got != op.Headers[name] {
				t.Errorf("%s %s: %s is %q, and the SDK's is %q", op.Method, op.Path, name, got, op.Headers[name])
			}
		}
		if asks := strings.Contains(signature.Explanation.Note, "Account header"); asks != (op.Headers["Account"] != "") {
			t.Errorf("%s %s: asks for an Account header: %t", op.Method, op.Path, asks)
		}
	}
}

// grantedCode does the browser's part of an installation.
func grantedCode(t *testing.T, s map[string]string) string {
	t.Helper()
	landing, err := sandbox.Approve(t.Context(), flows.AddQuery(s["base_url"]+"/oauth/authorize", url.Values{
		"client_id": {s["client_id"]}, "space_id": {s["space_id"]}, "scope": {"1432736711150"}, "state": {"any"},
		"redirect_uri": {"http://127.0.0.1:1/never-visited"},
	}))
	must(t, err)
	_, query, _ := strings.Cut(landing, "?")
	return flows.ParseCallback(query).Get("code")
}
