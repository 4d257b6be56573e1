package session

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

// Values that look like tokens.
const opaque, otherOpaque = "q0u66k8h42yaevtchv09uyy3y9gaj2ap", "7f3b9c2e5d1a4860b7e2c9d4f6a1e3b5"

func TestTheOneLikelyTokenIsTakenAndTheUserIsTold(t *testing.T) {
	reply := func(body string, header ...string) http.HandlerFunc {
		for i := range header {
			header[i] = strings.ReplaceAll(header[i], "TOKEN", opaque)
		}
		return flowtest.Respond(200, strings.NewReplacer("TOKEN", opaque, "OTHER", otherOpaque).Replace(body), header...)
	}
	for _, c := range []struct {
		path  string
		reply http.HandlerFunc
	}{
		{"access", reply(`{"refresh":"OTHER","access":"TOKEN"}`)},
		{"session.sid", reply(`{"session":{"valid":true,"sid":"TOKEN","csrf":"OTHER","validity":300}}`)},
		{"data.ticket", reply(`{"data":{"ticket":"TOKEN","CSRFPreventionToken":"OTHER"}}`)},
		{"data.authToken", reply(`{"status":"success","error":null,"data":{"authToken":"TOKEN","userId":"OTHER","access":"full"}}`)},
		{"result", reply(`{"jsonrpc":"2.0","result":"TOKEN","id":1}`)},
		{"0.key", reply(`[{"key":"TOKEN"}]`)},
		{".", reply(`"TOKEN"`)},
		{".", reply("TOKEN\r\n")},
		{"header:X-Subject-Token", reply(`{"token":{"audit_ids":["OTHER"]}}`, "X-Subject-Token", "TOKEN", "X-Request-Id", otherOpaque)},
		{"response.sessionKey", reply("<response>\n <sessionKey> TOKEN </sessionKey><messages><msg code=\"\"/></messages></response>")},
		{"tsResponse.credentials.token", reply(`<?xml version='1.0' encoding='ISO-8859-1'?><t:tsResponse xmlns:t="urn:x">`+
			`<t:credentials token="TOKEN"><site id="OTHER" name="caf`+"\xe9"+`"/></t:credentials></t:tsResponse>`, "Content-Type", "text/html")},
	} {
		found := openWith(t, nil, c.reply).MustLogin()
		flowtest.Want(t, c.path, found.Token, opaque)
		flowtest.WantText(t, found.Identity.Notice, "“"+c.path+"”")

		named := openWith(t, flows.Settings{"token_path": c.path}, c.reply).MustLogin()
		flowtest.Want(t, c.path+" as a setting", named.Token+named.Identity.Notice, opaque)
	}
}

func TestNoTokenIsTakenFromAReplyThatSaysNo(t *testing.T) {
	for _, body := range []string{
		`{"success":false,"sessionId":"` + opaque + `"}`,
		`{"error":{"code":400},"ticket":"` + opaque + `"}`,
		`{"status":"FAILED","key":"` + opaque + `"}`,
		`{"session":{"valid":false,"sid":"` + opaque + `"}}`,
		`<r><error>1</error><ticket>` + opaque + `</ticket></r>`,
		`{"mfa_token":"` + opaque + `"}`,
		"Invalid password", "InvalidCredentials", "Fails.", "ERROR_0000000000401", "false", `"Falsches Passwort eingegeben"`,
	} {
		for _, path := range []string{"", "."} {
			_, err := openWith(t, flows.Settings{"token_path": path}, flowtest.Respond(200, body)).Login(nil)
			flowtest.Want(t, body, flows.RefusalOf(err), flows.RefusedPassword)
			flowtest.Want(t, "choices for "+body, flows.AsError(err).Suggested, "")
		}
	}
}

func TestWhereItIsUnsureTheCandidatesAreOffered(t *testing.T) {
	const third = "third-value-0123456789"
	body := `{"user":{"apiToken":"` + opaque + `","name":"Ada"},"handle":"` + third + `"}`
	a := openWith(t, nil, flowtest.Respond(200, body, "X-Auth-Token", otherOpaque, "Set-Cookie", "sid=c00kie"))
	var issued []string
	_, err := a.Flow.Login(flows.Observe(t.Context(), func(x flows.Exchange) { issued = append(issued, x.Issued...) }), nil)
	flowtest.WantError(t, err, flows.Failed, "user.apiToken = "+flows.Masked, "the cookie sid = "+flows.Masked)
	flowtest.Want(t, "choices", flows.AsError(err).Suggestions(), []flows.Pair{
		{Name: "token_path", Value: "user.apiToken"}, {Name: "token_path", Value: "header:X-Auth-Token"},
		{Name: "token_path", Value: "handle"}, {Name: "cookies", Value: "true"},
	})
	for _, secret := range []string{opaque, otherOpaque, third, "c00kie"} {
		flowtest.WantNoText(t, err.Error(), secret)
		flowtest.Want(t, secret+" is to be masked", slices.Contains(issued, secret), true)
	}
}

func TestAReplyPastALimitIsRefused(t *testing.T) {
	var manyPaths strings.Builder
	for i := range maxXMLPaths + 1 {
		fmt.Fprintf(&manyPaths, "<e%d>1</e%[1]d>", i)
	}
	for words, body := range map[string]string{
		"declares entities":   `<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><r><token>&b;</token></r>`,
		"limit of 100 levels": strings.Repeat("<r>", 1000),
		"nests deeper":        strings.Repeat("[", 1000),
		"limit of 1000 bytes": "<" + strings.Repeat("r", 2000) + "/>",
		"limit of 10000":      "<r>" + manyPaths.String() + "</r>",
		"not well-formed":     "<r><token>" + opaque + "</r>",
	} {
		_, err := openWith(t, flows.Settings{"token_path": "r.token"}, flowtest.Respond(200, body)).Login(nil)
		flowtest.WantError(t, err, flows.Failed, words)
	}
}
