package oauth1

import (
	"net/http"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
	"github.com/tokentray/tokentray/internal/sandbox"
)

func refusedWith(t *testing.T, reply http.HandlerFunc) *flows.Error {
	t.Helper()
	rig := flowtest.Start(t)
	rig.Answer("/request_token", reply)
	_, err := rig.Open(Provider(), "oauth1", nil).Login(sandbox.Approve)
	flowtest.WantError(t, err, flows.Failed)
	return flows.AsError(err)
}

func TestTheServersReasonIsShownWithAdviceThatFitsIt(t *testing.T) {
	const tomcat = `<!doctype html><html><head><title>HTTP Status 401</title></head><body><p><b>Message</b> `
	for _, c := range []struct {
		reply                 http.HandlerFunc
		said, next, suggested string
	}{
		{
			flowtest.Respond(200, `Error: oauth_callback must be set, and must be set to &quot;oob&quot; (case-sensitive)`),
			`must be set to "oob"`, "redirect_uri=oob", "redirect_uri=oob\n",
		},
		{
			flowtest.Respond(200, "Error: Sorry.\n\n&lt;span class=&quot;plainlinks&quot;&gt;Unknown OAuth key, E006&lt;/span&gt;"),
			"Error: Sorry. Unknown OAuth key, E006", "check the consumer key,", "",
		},
		{
			flowtest.Respond(200, `{"error":"mwoauth-oauth-exception","message":"An error occurred in the OAuth protocol: Invalid signature"}`),
			"Invalid signature", "check the consumer secret", "",
		},
		{flowtest.Respond(200, "Error: The request came from an invalid IP address."), "invalid IP address", "if that does not explain it", ""},
		{flowtest.Respond(401, tomcat+"oauth_problem=consumer_key_rejected</p>"), "consumer_key_rejected", "check the consumer key,", ""},
		{flowtest.Respond(403, tomcat+"oauth_problem&#61;signature_invalid</p>"), "signature_invalid", "check the consumer secret", ""},
		{flowtest.Respond(500, tomcat+"oauth_problem=timestamp_refused</p>"), "timestamp_refused", "clock", ""},
		{
			flowtest.Respond(200, tomcat+"oauth_problem=parameter_absent&amp;oauth_parameters_absent=oauth_consumer_key</p>"),
			"oauth_parameters_absent=oauth_consumer_key", "placement=query", "placement=query\n",
		},
		{
			flowtest.Respond(401, "", "WWW-Authenticate", `OAuth realm="x", oauth_problem="signature_method_rejected"`),
			"signature_method_rejected", "choose a signature method", "",
		},
		{flowtest.Respond(405, "Use GET"), "Use GET", "handshake_method=GET", "handshake_method=GET\n"},
	} {
		err := refusedWith(t, c.reply)
		flowtest.WantText(t, err.Said, c.said)
		flowtest.WantText(t, err.Next, c.next)
		flowtest.Want(t, "suggestion for "+c.said, err.Suggested, c.suggested)
	}
}

func TestHalfACredentialIsNeverQuoted(t *testing.T) {
	for _, body := range []string{"oauth_token=abc123", `{"key":"k","secret": "abc123"}`, "<r><token>abc123</token></r>"} {
		flowtest.WantNoText(t, refusedWith(t, flowtest.Respond(200, body)).Error(), "abc123")
	}
}
