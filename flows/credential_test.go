package flows_test

import (
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestTokensThatCouldBreakAHeaderOrAShellAreRefused(t *testing.T) {
	longest := strings.Repeat("x", flows.MaxToken)
	for token, kind := range map[string]flows.Kind{
		"a+b/c=|~é": "", longest: "",
		longest + "x": flows.Failed, "a\r\nB: c": flows.Failed, "a\tb": flows.Failed, "a\x00": flows.Failed,
		"a\x1b[2J": flows.Failed, "a\u2028": flows.Failed, "a\xff": flows.Failed,
	} {
		for _, c := range []flows.Credential{
			{Token: token}, {TokenSecret: token}, {RefreshToken: token}, {IDToken: token},
			{Cookies: []flows.Cookie{{Value: token}}}, {Values: map[string]string{"reply:id": token}},
		} {
			flowtest.WantError(t, c.Vet(), kind, "nothing was stored")
		}
	}
}

func TestOnlyAKnownExpiryPasses(t *testing.T) {
	now := flowtest.Now()
	for expiry, want := range map[flows.Expiry]bool{{}: false, {Never: true}: false, {At: now.Add(time.Second)}: false, {At: now}: true} {
		if expiry.Passed(now) != want {
			t.Errorf("%+v: want passed to be %v", expiry, want)
		}
	}
}

func TestNotingLeavesTheOriginalAlone(t *testing.T) {
	old := flows.Credential{}.Noting("a", "1")
	flowtest.Want(t, "copy", old.Noting("b", "2").Memo, map[string]string{"a": "1", "b": "2"})
	flowtest.Want(t, "original", old.Memo, map[string]string{"a": "1"})
}
