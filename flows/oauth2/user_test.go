package oauth2

import (
	"context"
	"net/url"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
	"github.com/tokentray/tokentray/internal/sandbox"
)

func TestOnlyTheExpectedUsersLoginIsReturned(t *testing.T) {
	rig := flowtest.Start(t)
	user := flows.UnverifiedClaims(rig.Open(Provider(), "oauth2", nil).MustLogin().IDToken)
	for expected, isRight := range map[string]bool{user.String("sub"): true, strings.ToUpper(user.String("email")): true, "buyer": false} {
		a := rig.Open(Provider(), "oauth2", flows.Settings{"expected_user": expected})
		_, err := a.Login(func(ctx context.Context, page string) (string, error) {
			flowtest.WantText(t, page, "login_hint="+url.QueryEscape(expected))
			return sandbox.Approve(ctx, page)
		})
		if isRight {
			flowtest.Must(t, err)
			continue
		}
		flowtest.WantError(t, err, flows.Failed, "not stored", user.String("email"))
		flowtest.Want(t, "remedy", flows.AsError(err).Remedy, flows.UseSeparateWindow)
		flowtest.Want(t, "revocations", len(a.Sent("/revoke")), 0)
	}
}

func TestASubjectIsComparedLetterByLetter(t *testing.T) {
	claims, err := flows.ParseObject([]byte(`{"sub": "aB3", "upn": "Ada@corp.example", "name": "Ada"}`))
	flowtest.Must(t, err)
	for user, want := range map[string]bool{"aB3": true, "ab3": false, "ada@CORP.example": true, "Ada": false} {
		flowtest.Want(t, user, isAbout(claims, user), want)
	}
}

func TestAUserIsNotCalledWrongWhereTheServerSaysTooLittle(t *testing.T) {
	onlyID, err := flows.ParseObject([]byte(`{"sub": "4711"}`))
	flowtest.Must(t, err)
	flowtest.WantError(t, otherUser([]flows.Object{nil, nil}, "ada"), flows.Failed, "does not say who")
	flowtest.WantError(t, otherUser([]flows.Object{onlyID}, "ada@example.com"), flows.Failed, "only the ID", "4711")
}

type sharer struct{ flows.Person }

func (sharer) SharesBrowser() bool { return true }

func TestAskingWhoLogsInKeepsTheUsersOwnPrompt(t *testing.T) {
	for _, c := range []struct{ scope, own, want string }{
		{"orders", "", "login"},
		{"openid", "consent", "consent login"},
		{"orders", "consent", "consent"},
		{"openid", "consent select_account", "consent select_account"},
		{"openid", "none", "none"},
	} {
		params := url.Values{"prompt": {c.own}}
		(&flow{scopes: []string{c.scope}}).askWhoLogsIn(params, sharer{})
		flowtest.Want(t, c.scope+" with "+c.own, params.Get("prompt"), c.want)
	}
}
