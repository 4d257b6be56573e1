//go:build e2e

package interop

import (
	"encoding/json"
	"maps"
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/go-jose/go-jose/v4"

	"github.com/tokentray/tokentray/e2e/rig"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// This test takes the steps of "The first time" in docs/guide.md.
func TestAPlainExportLeadsToATokenFromTheTray(t *testing.T) {
	key, _ := newRSAKey(t)
	issuer := serve(t, "node", "testdata/openid.mjs", string(rig.Must(json.Marshal(jose.JSONWebKey{Key: key.Public()}))))
	box := rig.Must(sandbox.Start(sandbox.Options{}))
	defer box.Close()
	cars := box.Account("renteon")

	d := rig.Start()
	defer d.Close()
	d.StartKeyring()
	d.StartTray()

	colleague := newProfile(t)
	colleague.run("add", "desk", "oauth2", "label=Help desk", "issuer="+issuer, "client_id=basic", "client_secret="+openIDSecret,
		"redirect_uri=http://127.0.0.1:0/callback", "scope=openid,email")
	colleague.run(rig.AddArgs(cars)...)
	colleague.run("export", "--output", d.Path("team.toml"))

	d.Launch(rig.Tokentray())
	d.AwaitWindow()
	d.AwaitRedraw(func() { d.Press("ctrl+o") })
	d.Type(d.Path("team.toml"))
	d.AwaitRedraw(func() { d.Press("Return") })
	d.AwaitRedraw(func() { d.Press("shift+Tab", "Return") })
	awaitStatuses(d, map[string]string{"desk": "invalid", "renteon": "invalid"})

	// The window asks for the secrets by itself, and has put the keyboard in the first field.
	d.Type(openIDSecret)
	d.Press("Tab", "Tab") // past "There is none"
	d.Type(cars.Settings["client_secret"])
	d.Press("Tab")
	d.Type(cars.Settings["password"])
	d.AwaitRedraw(func() { d.Press("Return") })
	awaitStatuses(d, map[string]string{"desk": "signed_out", "renteon": "signed_out"})

	d.Press("ctrl+shift+a")
	rig.Await("the browser is opened", func() bool { return len(d.Pages()) == 1 })
	browser := rig.Chromium(t)
	must(t, chromedp.Do(browser, chromedp.Navigate(d.Pages()[0])))
	must(t, chromedp.Do(browser, chromedp.SendKeys(chromedp.CSS("[name=login]"), "ada")))
	must(t, chromedp.Do(browser, chromedp.SendKeys(chromedp.CSS("[name=password]"), "any")))
	submit := chromedp.Click(chromedp.CSS("[type=submit]"))
	rig.Must(chromedp.RunResponse(browser, submit)) // the login
	rig.Must(chromedp.RunResponse(browser, submit)) // the consent
	wantText(t, rig.Must(chromedp.Run(browser, chromedp.Text(chromedp.CSS("main")))), "You can close this tab")
	awaitStatuses(d, map[string]string{"desk": "ready", "renteon": "ready"})

	wantText(t, getWithToken(t, issuer+"/me", d.CopyFromTray("Help desk", "Copy token")).Text(), "ada@example.com")
	if reply := getWithToken(t, cars.Probe, d.CopyFromTray("Coastline", "Copy token")); reply.Status != http.StatusOK {
		t.Errorf("the token of the account with a password got %d: %s", reply.Status, reply.Text())
	}
}

func awaitStatuses(d *rig.Desktop, want map[string]string) {
	rig.Await("the accounts have the expected statuses", func() bool { return maps.Equal(d.Statuses(), want) })
}

func getWithToken(t *testing.T, address, token string) flows.Reply {
	t.Helper()
	req := flows.Get(address)
	req.Header = append(req.Header, flows.Pair{Name: "Authorization", Value: "Bearer " + token})
	return send(t, req)
}
