package wallee

import (
	"context"
	"crypto/hmac"
	"crypto/sha512"
	"encoding/base64"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
	"github.com/tokentray/tokentray/internal/sandbox"
)

// resigned makes a change as wallee would: with a new hmac over the named parameters.
func resigned(t *testing.T, change func(url.Values), names string) func(url.Values) {
	secret, err := base64.StdEncoding.DecodeString(loadVectors(t).Secret)
	flowtest.Must(t, err)
	return func(params url.Values) {
		change(params)
		var parts []string
		for name := range strings.FieldsSeq(names) {
			parts = append(parts, name+"="+params.Get(name))
		}
		mac := hmac.New(sha512.New, secret)
		mac.Write([]byte(strings.Join(parts, "|")))
		params.Set("hmac", base64.RawURLEncoding.EncodeToString(mac.Sum(nil)))
	}
}

const callbackParams = "code space_id state timestamp"

func TestAForgedCallbackIsNeverConfirmed(t *testing.T) {
	for name, c := range map[string]struct {
		change func(url.Values)
		check  string
	}{
		"a changed code":      {flowtest.Set("code", "other"), "hmac"},
		"a changed space":     {flowtest.Set("space_id", "7"), "hmac"},
		"a changed timestamp": {flowtest.Set("timestamp", "1797750001"), "hmac"},
		"an empty hmac":       {flowtest.Set("hmac", ""), "hmac"},
		"an hmac in one case": {func(p url.Values) { p.Set("hmac", strings.ToLower(p.Get("hmac"))) }, "hmac"},
		"no hmac":             {flowtest.Set("hmac"), "parameter"},
		"a second space":      {flowtest.Set("space_id", "15023", "7"), "parameter"},
		"another state":       {resigned(t, flowtest.Set("state", "other"), callbackParams), "state"},
		"another space":       {resigned(t, flowtest.Set("space_id", "7"), callbackParams), "space"},
		"no time":             {resigned(t, flowtest.Set("timestamp", "today"), callbackParams), "timestamp"},
		"an empty code":       {resigned(t, flowtest.Set("code", ""), callbackParams), "code"},
	} {
		t.Run(name, func(t *testing.T) {
			rig := flowtest.Start(t)
			_, err := rig.Open(Provider(), "wallee", nil).Login(flowtest.Tampering(c.change))
			flowtest.WantCheck(t, err, c.check)
			flowtest.Want(t, "confirmations", rig.Grants("wallee", "authorization_code"), 0)
		})
	}
}

func TestAStaleOrReplayedCallbackIsRefused(t *testing.T) {
	rig := flowtest.Start(t)
	a := rig.Open(Provider(), "wallee", nil)
	_, err := a.Login(rig.Lingering(601 * time.Second))
	flowtest.WantCheck(t, err, "age")

	browser := flowtest.Replaying()
	_, err = a.Login(browser)
	flowtest.Must(t, err)
	_, err = a.Login(browser)
	flowtest.WantCheck(t, err, "state")
}

func TestTheConfirmationMustBeForThisLoginAndSpace(t *testing.T) {
	rig := flowtest.Start(t)
	for _, name := range []string{"wallee", "wallee-v2"} {
		for check, field := range map[string]string{"state": `"state":"`, "space": `"id":`} {
			rig.Replace("/confirm", field, field+"9")
			_, err := rig.Open(Provider(), name, nil).Login(sandbox.Approve)
			flowtest.WantCheck(t, err, check)
		}
	}
}

func TestASmallerScopeIsShownAndFailsOnlyIfRequired(t *testing.T) {
	rig := flowtest.Start(t)
	c := rig.Open(Provider(), "wallee", flows.Settings{"scope": "11," + sandbox.WalleeUngrantable, "required_scope": "11,12"}).MustLogin()
	flowtest.Want(t, "credential", c, flows.Credential{
		IssuedAt: flowtest.Now(), Expiry: flows.Expiry{Never: true},
		Identity: flows.Identity{
			User: "web app 14141", Place: "Alpenrose Cycles (space 15023)",
			Scopes: []string{"11", "12"}, MissingScopes: []string{sandbox.WalleeUngrantable},
		},
	})
	_, err := rig.Open(Provider(), "wallee", flows.Settings{"required_scope": sandbox.WalleeUngrantable}).Login(sandbox.Approve)
	flowtest.WantError(t, err, flows.Failed, "the scope check failed", sandbox.WalleeUngrantable)
}

func TestTheBrowserIsSentOnOnlyToASignedAddressOrTheProviders(t *testing.T) {
	const shop, covering, success = "https://shop.example/back?a=1", "code return_url space_id state timestamp", "message=The+app+is+installed.&type=success"
	rig := flowtest.Start(t)
	home := rig.Account("wallee").Settings["base_url"]
	for name, c := range map[string]struct {
		change func(url.Values)
		want   string
	}{
		"the provider's":     {flowtest.Set("return_url", home+"/apps"), home + "/apps?" + success},
		"signed":             {resigned(t, flowtest.Set("return_url", shop), covering), shop + "&" + success},
		"none":               {flowtest.Set("return_url"), ""},
		"unsigned":           {flowtest.Set("return_url", shop), ""},
		"looking like home":  {flowtest.Set("return_url", home+"@shop.example/"), ""},
		"signed, but script": {resigned(t, flowtest.Set("return_url", "javascript:alert(1)"), covering), ""},
	} {
		_, page, err := rig.Open(Provider(), "wallee", nil).LoginByRedirect(flowtest.Tampering(c.change))
		flowtest.Must(t, err)
		flowtest.Want(t, name, page.Header.Get("Location"), c.want)
	}
}

func TestTheProviderIsToldOfAFailureOnTheWayBack(t *testing.T) {
	rig := flowtest.Start(t)
	rig.Answer("/confirm", flowtest.Respond(442, `{"message":"The code is spent."}`))
	_, page, err := rig.Open(Provider(), "wallee", nil).LoginByRedirect(sandbox.Approve)
	flowtest.WantError(t, err, flows.Failed, "The code is spent.")
	flowtest.Want(t, "status", page.Status, http.StatusSeeOther)
	flowtest.Want(t, "type", flowtest.Query(page.Header.Get("Location")).Get("type"), "failure")
}

func TestTheAuthorizePathCanBeReplaced(t *testing.T) {
	a := openAt(t, flowtest.Now(), flows.Settings{"authorize_path": "oauth/v2/authorize", "scope": "11, 12"})
	_, err := a.Login(func(_ context.Context, page string) (string, error) {
		flowtest.WantText(t, page, "https://app-wallee.com/oauth/v2/authorize?", "client_id=14141", "space_id=15023", "scope=11+12")
		return "", flows.Cancelled()
	})
	flowtest.WantError(t, err, flows.Failed, "cancelled")
}

func TestAMissingPermissionPageNamesTheOtherPathAndOpensNoBrowser(t *testing.T) {
	rig := flowtest.Start(t)
	rig.Answer("/authorize", flowtest.Respond(404, "<html>Not found</html>"))
	for path, other := range map[string]string{"": "/oauth/v2/authorize", "/oauth/v2/authorize": "/oauth/authorize"} {
		_, err := rig.Open(Provider(), "wallee", flows.Settings{"authorize_path": path}).Login(noBrowser(t))
		flowtest.WantError(t, err, flows.Failed, "404", "authorize_path to "+other)
	}
}

func TestAPermissionPageThatOnlyABrowserGetsIsStillOpened(t *testing.T) {
	for _, status := range []int{302, 401, 403, 503} {
		rig := flowtest.Start(t)
		rig.Answer("/authorize", flowtest.Respond(status, ""))
		_, err := rig.Open(Provider(), "wallee", nil).Login(func(ctx context.Context, page string) (string, error) {
			rig.Intercept(nil)
			return sandbox.Approve(ctx, page)
		})
		flowtest.Must(t, err)
	}
}

func noBrowser(t *testing.T) flowtest.Browser {
	return func(_ context.Context, page string) (string, error) {
		t.Error("the browser was sent to " + page)
		return "", flows.Cancelled()
	}
}

func TestAnInstallationWantsAScope(t *testing.T) {
	rig := flowtest.Start(t)
	a := rig.Open(Provider(), "wallee", flows.Settings{"scope": ""})
	_, err := a.Login(noBrowser(t))
	flowtest.WantError(t, err, flows.Invalid, "wallee wants a scope")
	flowtest.Want(t, "requests", a.Sent(""), nil)

	c := rig.Open(Provider(), "wallee", flows.Settings{"scope": "", "required_scope": "12"}).MustLogin()
	flowtest.Want(t, "scopes", c.Identity.Scopes, []string{"12"})
}

func TestAnInstalledAppLogsInWithoutABrowserWhereItIsInstalled(t *testing.T) {
	for _, version := range []string{"1", "2"} {
		rig := flowtest.Start(t)
		c, err := rig.Open(Provider(), "wallee-installed", flows.Settings{"api_version": version}).Login(noBrowser(t))
		flowtest.Must(t, err)
		flowtest.Want(t, "credential", c, flows.Credential{
			IssuedAt: flowtest.Now(), Expiry: flows.Expiry{Never: true}, Identity: flows.Identity{User: "web app 14141", Place: "space 15025"},
		})
		_, err = rig.Open(Provider(), "wallee-installed", flows.Settings{"api_version": version, "space_id": "7"}).Login(noBrowser(t))
		flowtest.WantError(t, err, flows.LoginNeeded, "not installed in space 7", "set method to install")
		flowtest.Want(t, "refusal", flows.RefusalOf(err), flows.RefusedLogin)
	}
}

func TestAServerWithoutVersion1PointsToVersion2(t *testing.T) {
	for _, name := range []string{"wallee", "wallee-user"} {
		rig := flowtest.Start(t)
		rig.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			if strings.HasPrefix(r.URL.Path, "/api/") && !strings.HasPrefix(r.URL.Path, "/api/v2.0/") {
				next = http.NotFoundHandler()
			}
			next.ServeHTTP(w, r)
		})
		_, err := rig.Open(Provider(), name, flows.Settings{"api_version": "1"}).Login(sandbox.Approve)
		flowtest.WantError(t, err, flows.Failed, "only version 2")
		flowtest.Want(t, "suggestion", flows.AsError(err).Suggested, "api_version=2\n")
		rig.Open(Provider(), name, flows.Settings{"api_version": "2"}).MustLogin()
	}
}
