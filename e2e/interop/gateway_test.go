//go:build e2e

package interop

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/demo"
	"github.com/tokentray/tokentray/internal/gateway"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// loggedIn returns a profile with one of the demo's accounts, in a sandbox of its own.
func loggedIn(t *testing.T, name string, options sandbox.Options) (profile, demo.Demo, sandbox.Account) {
	box, err := sandbox.Start(options)
	must(t, err)
	t.Cleanup(box.Close)
	p := newProfile(t)
	d, account := demo.Demo{Manager: p.manager(), Sandbox: box}, box.Account(name)
	must(t, d.Add(t.Context(), account))
	must(t, d.Login(t.Context(), name))
	return p, d, account
}

// The run outlasts a token by the clock, and half way the provider also ends the tokens without notice.
func TestNewmanRunsACollectionWithoutAuthAcrossAnExpiry(t *testing.T) {
	t.Parallel()
	const (
		lifetime, delay = 6 * time.Second, 500 * time.Millisecond
		rounds          = 6 // of three requests, with six assertions
		script          = `node_modules/.bin/newman run testdata/vendors.postman_collection.json --env-var "baseUrl=$TOKENTRAY_URL" "$@"`
	)
	for name, hasTokens := range map[string]bool{"sensaru": true, "renteon": true, "wallee": false, "obp": false, "adaptix": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, d, account := loggedIn(t, name, sandbox.Options{TokenLifetime: lifetime})
			grants := func() int { return d.Sandbox.Grants(name, "refresh_token") + d.Sandbox.Grants(name, "password") }
			atLogin := grants()
			var puts atomic.Int64
			d.Sandbox.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
				if hasTokens && r.Method == http.MethodPut && puts.Add(1) == rounds-1 {
					d.Sandbox.ExpireTokens(name)
				}
				next.ServeHTTP(w, r)
			})
			origin, file := flows.Origin(account.Probe), filepath.Join(t.TempDir(), "report.json")
			p.run("exec", name, "--", "sh", "-c", script, "sh", "--reporters", "cli,json", "--reporter-json-export", file,
				"--iteration-count", fmt.Sprint(rounds), "--delay-request", fmt.Sprint(delay.Milliseconds()),
				"--env-var", "probe="+strings.TrimPrefix(account.Probe, origin), "--env-var", "echo="+strings.TrimPrefix(account.Echo, origin))

			var report struct {
				Run struct {
					Stats struct{ Assertions struct{ Total, Failed int } }
				}
			}
			data, err := os.ReadFile(file)
			must(t, err)
			must(t, json.Unmarshal(data, &report))
			if got := report.Run.Stats.Assertions; got.Total != 6*rounds || got.Failed != 0 {
				t.Errorf("the assertions are %+v", got)
			}
			if refreshes := grants() - atLogin; hasTokens && refreshes < 2 {
				t.Errorf("there were only %d new tokens", refreshes)
			}
		})
	}
}

// Each way in which a page can make a request, with the whole address in its hands.
const callingPage = `<!doctype html><meta charset="utf-8"><body><script>
const address = %q;
const text = request => request.then(reply => reply.text(), () => "blocked");
const load = (tag, setUp) => new Promise(done => {
	const element = Object.assign(document.createElement(tag), {onload: done, onerror: done, referrerPolicy: %q});
	setUp(element);
	document.body.append(element);
});
Promise.all([
	text(fetch(address + "/simple")),
	text(fetch(address + "/preflighted", {method: "PUT", headers: {"X-Mine": "1"}, body: "from the page"})),
	text(fetch(address + "/blind", {method: "POST", mode: "no-cors", body: "x"})),
	load("img", image => image.src = address + "/image"),
	load("iframe", frame => frame.src = address + "/frame"),
]).then(results => document.body.append(Object.assign(document.createElement("main"), {textContent: results.slice(0, 2).join(" ")})));
</script>`

func TestChromiumIsServedOnlyFromAnAllowedPage(t *testing.T) {
	t.Parallel()
	_, d, _ := loggedIn(t, "obp", sandbox.Options{})
	server, err := gateway.Listen(0)
	must(t, err)
	defer server.Close()
	address, err := server.Serve(t.Context(), d.Manager, "obp")
	must(t, err)
	echo := address + "/obp/v4.0.0/echo"
	pages := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprintf(w, callingPage, echo, r.URL.Path[1:]) })
	allowed, foreign := httptest.NewServer(pages), httptest.NewServer(pages)
	defer allowed.Close()
	defer foreign.Close()
	must(t, d.Manager.Set(t.Context(), "obp", flows.Settings{"gateway_origins": allowed.URL}))
	var arrived atomic.Int64
	d.Sandbox.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		arrived.Add(1)
		next.ServeHTTP(w, r)
	})

	ctx := rig.Chromium(t)
	visit := func(page, element string) string {
		t.Helper()
		must(t, chromedp.Do(ctx, chromedp.Navigate(page)))
		text, err := chromedp.Run(ctx, chromedp.Text(element))
		must(t, err)
		return text
	}

	for _, page := range []string{foreign.URL + "/origin", strings.Replace(foreign.URL, "127.0.0.1", "foreign.test", 1) + "/no-referrer"} {
		if text := visit(page, "main"); text != "blocked blocked" || arrived.Load() != 0 {
			t.Errorf("%s read %q, and %d requests reached the API", page, text, arrived.Load())
		}
	}
	wantText(t, visit(strings.Replace(echo, "127.0.0.1", "foreign.test", 1), "pre"), "foreign_host")

	text := visit(allowed.URL+"/origin", "main")
	wantText(t, text, "/echo/simple")
	wantText(t, text, `"body":"from the page"`)
	if arrived.Load() != 5 {
		t.Errorf("%d of the allowed page's 5 requests reached the API", arrived.Load())
	}
	wantText(t, visit(echo+"/typed", "pre"), "/echo/typed")
	must(t, chromedp.Cancel(ctx))
}
