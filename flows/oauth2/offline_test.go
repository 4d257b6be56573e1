package oauth2

import (
	"context"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
	"github.com/tokentray/tokentray/internal/sandbox"
)

func TestTheOfflineScopeIsAskedForOnceWhateverTheScopeIs(t *testing.T) {
	for scope, want := range map[string]string{"openid": "openid offline_access", "offline_access openid": "offline_access openid"} {
		a := flowtest.Start(t).Open(Provider(), "oauth2", flows.Settings{"scope": scope, "offline_scope": "offline_access"})
		_, err := a.Login(func(ctx context.Context, page string) (string, error) {
			flowtest.Want(t, "scope", flowtest.Query(page).Get("scope"), want)
			return sandbox.Approve(ctx, page)
		})
		flowtest.Must(t, err)
	}
}

func TestABrowserLoginThatCannotBeRefreshedSaysSo(t *testing.T) {
	for _, c := range []struct{ reply, offline, want string }{
		{`"expires_in":3600`, "none", "set offline_scope=offline_access"},
		{`"expires_in":3600`, "offline_access", "check that the client is allowed refresh tokens"},
		{`"expires_in":3600,"refresh_token":"r"`, "none", ""},
		{`"token_type":"bearer"`, "none", ""},
	} {
		rig := flowtest.Start(t)
		rig.Answer("/token", flowtest.Respond(200, `{"access_token":"t",`+c.reply+`}`))
		notice := rig.Open(Provider(), "oauth2", flows.Settings{"offline_scope": c.offline}).MustLogin().Identity.Notice
		flowtest.Want(t, c.reply+" has a notice", strings.Contains(notice, "no refresh token"), c.want != "")
		flowtest.WantText(t, notice, c.want)
	}
}

func TestARefusedOfflineScopeHasAWayOut(t *testing.T) {
	settings := flows.Settings{"offline_scope": "offline_access"}
	wayOut := flows.Pair{Name: "offline_scope", Value: "none"}

	rig := flowtest.Start(t)
	const refusal = `{"error":"not_allowed","error_description":"Offline tokens not allowed for the user or client"}`
	rig.Answer("/token", flowtest.Respond(400, refusal))
	_, err := rig.Open(Provider(), "oauth2", settings).Login(sandbox.Approve)
	flowtest.Want(t, "for the user", flows.AsError(err).Suggestions(), []flows.Pair{wayOut})

	_, err = flowtest.Start(t).Open(Provider(), "oauth2", settings).Login(flowtest.Tampering(flowtest.Set("error", "invalid_scope")))
	flowtest.Want(t, "for the client", flows.AsError(err).Suggestions()[0], wayOut)
}
