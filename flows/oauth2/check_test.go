package oauth2

import (
	"net/http"
	"path"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func revoke(a *flowtest.Account, c flows.Credential) error {
	return a.Flow.(flows.Revoker).Revoke(a.Context(), c)
}

func lastEndpoint(a *flowtest.Account) string {
	sent := a.Sent("")
	return path.Base(sent[len(sent)-1].URL)
}

func TestAUserIsCheckedAtUserinfoUnlessIntrospectionIsAskedFor(t *testing.T) {
	rig := flowtest.Start(t)
	introspect := flows.Settings{"introspect_url": rig.Account("oauth2").Settings["issuer"] + "/introspect"}
	for _, c := range []struct {
		account        string
		changes        flows.Settings
		endpoint, user string
	}{
		{"oauth2", nil, "userinfo", "demo@example.com"},
		{"oauth2", introspect, "introspect", "demo@example.com"},
		{"oauth2-client", nil, "introspect", "orchard-portal"},
	} {
		a := rig.Open(Provider(), c.account, c.changes)
		checked, err := a.Check(a.MustLogin())
		flowtest.Must(t, err)
		flowtest.Want(t, "endpoint", lastEndpoint(a), c.endpoint)
		flowtest.Want(t, "user", checked.Identity.User, c.user)
	}
}

func TestATokenThatUserinfoRefusesIsIntrospected(t *testing.T) {
	rig := flowtest.Start(t)
	rig.Answer("/userinfo", flowtest.Respond(401, ""))
	a := rig.Open(Provider(), "oauth2", nil)
	_, err := a.Check(a.MustLogin())
	flowtest.Must(t, err)
	flowtest.Want(t, "endpoint", lastEndpoint(a), "introspect")
}

func TestUserinfoMustBeAboutTheIDTokensUser(t *testing.T) {
	rig := flowtest.Start(t)
	rig.Replace("/userinfo", `"sub":"demo"`, `"sub":"other"`)
	a := rig.Open(Provider(), "oauth2", nil)
	_, err := a.Check(a.MustLogin())
	flowtest.WantCheck(t, err, "userinfo")
}

func TestOnlyAnInactiveTokenCostsTheLogin(t *testing.T) {
	for words, c := range map[string]struct {
		reply http.HandlerFunc
		kind  flows.Kind
	}{
		"":                     {flowtest.Respond(200, `{"active":true}`), ""},
		"no longer active":     {flowtest.Respond(200, `{"active":false}`), flows.LoginNeeded},
		"not an introspection": {flowtest.Respond(200, `{}`), flows.Failed},
		"may not introspect":   {flowtest.Respond(401, `{"error":"invalid_client"}`), flows.Failed},
		"busy or down":         {flowtest.Respond(503, ""), flows.Passing},
	} {
		_, err := openWith(t, flows.Settings{"introspect_url": "https://id.example/ask"}, c.reply).Check(flows.Credential{Token: "t"})
		flowtest.WantError(t, err, c.kind, words)
	}
}

func TestAServerWithoutTheEndpointsIsNeitherCheckedNorToldOfALogout(t *testing.T) {
	a := openWith(t, nil, nil)
	_, err := a.Check(flows.Credential{Token: "t"})
	flowtest.WantError(t, err, flows.Invalid, "check_url is not set")
	flowtest.Must(t, revoke(a, flows.Credential{Token: "t"}))
}

func TestRevokingEndsBothTokens(t *testing.T) {
	rig := flowtest.Start(t)
	for _, name := range []string{"oauth2", "oauth2-client"} {
		a := rig.Open(Provider(), name, nil)
		c := a.MustLogin()
		flowtest.Must(t, revoke(a, c))
		_, err := a.Call(c, flows.Get(rig.Account(name).Probe))
		flowtest.WantError(t, err, flows.LoginNeeded)
		_, err = a.Refresh(c)
		flowtest.WantError(t, err, flows.LoginNeeded)
	}
}

func TestARevocationCountsWhateverComesWithA200OrIfTheTokenIsGone(t *testing.T) {
	for _, reply := range []http.HandlerFunc{flowtest.Respond(200, "<html>Done</html>"), refusing("invalid_token")} {
		a := openWith(t, flows.Settings{"revoke_url": "https://id.example/revoke"}, reply)
		flowtest.Must(t, revoke(a, flows.Credential{Token: "t", RefreshToken: "r"}))
		flowtest.Want(t, "requests", len(a.Sent("/revoke")), 2)
	}
}

func TestARevocationThatFailsSaysSo(t *testing.T) {
	for words, c := range map[string]struct {
		reply http.HandlerFunc
		kind  flows.Kind
	}{
		"":                    {refusing("unsupported_token_type"), ""},
		"the network is down": {nil, flows.Passing},
		"would not revoke":    {refusing("invalid_request"), flows.Failed},
	} {
		a := openWith(t, flows.Settings{"revoke_url": "https://id.example/revoke"}, c.reply)
		flowtest.WantError(t, revoke(a, flows.Credential{Token: "t", RefreshToken: "r"}), c.kind, words)
	}
}
