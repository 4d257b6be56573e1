package obp

import (
	"net/http"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

var direct = flows.Settings{"method": "directlogin", "client_id": "k", "username": "u", "password": "p"}

func TestAWrongPasswordIsSentOnceAndDefinitelyRefused(t *testing.T) {
	rig := flowtest.Start(t)
	_, err := rig.Open(Provider(), "obp-direct", flows.Settings{"password": "wrong"}).Login(nil)
	flowtest.WantError(t, err, flows.LoginNeeded, "OBP-20004")
	flowtest.Want(t, "tries", rig.Grants("obp", "password"), 1)
}

func TestWhatTheHeaderCannotCarryIsNeverSent(t *testing.T) {
	for _, c := range []flows.Pair{{Name: "password", Value: "a,b"}, {Name: "password", Value: "a\n"}, {Name: "username", Value: "a,b"}} {
		_, err := flowtest.TryOpen(t, Provider(), direct.With(flows.Settings{c.Name: c.Value}), flowtest.Env(nil))
		flowtest.WantError(t, err, flows.Invalid, c.Name, "DirectLogin cannot send")
	}
}

// The server's directlogin.scala splits at commas, then takes one quote off each end of a value.
func TestAPasswordWithDoubleQuotesIsSentAsItIs(t *testing.T) {
	a := flowtest.Open(t, Provider(), direct.With(flows.Settings{"password": `pa"ss"`}), flowtest.Env(flowtest.Respond(201, `{"token":"t"}`)))
	a.MustLogin()
	flowtest.WantText(t, a.Sent("/my/logins/direct")[0].HeaderValue("DirectLogin"), `, password="pa"ss"", `)
}

func TestOtherRepliesAreNotTakenForAWrongPassword(t *testing.T) {
	for words, c := range map[string]struct {
		reply http.HandlerFunc
		kind  flows.Kind
	}{
		"the network is down":             {nil, flows.Passing},
		"busy or down":                    {flowtest.Respond(502, ""), flows.Passing},
		"web page":                        {flowtest.Respond(200, "<html>Welcome</html>"), flows.Passing},
		"400 Bad Request with a web page": {flowtest.Respond(400, "<html>Blocked</html>"), flows.Failed},
		"404 Not Found":                   {http.NotFound, flows.Failed},
		"no DirectLogin":                  {flowtest.Respond(201, "{}"), flows.Failed},
		"line break":                      {flowtest.Respond(201, `{"token":"a\nb"}`), flows.Failed},
	} {
		_, err := flowtest.Open(t, Provider(), direct, flowtest.Env(c.reply)).Login(nil)
		flowtest.WantError(t, err, c.kind, words)
	}
}

// The messages are those of the server's ErrorMessages.scala.
func TestTheAdviceFitsTheServersReason(t *testing.T) {
	for message, c := range map[string]struct {
		next    string
		refused flows.Refusal
	}{
		"OBP-20004: Invalid login credentials. Check username/password.": {
			"check the user name and password, then log in again", flows.RefusedPassword,
		},
		"OBP-20013: The account has been locked, please contact an administrator!": {unlockAdvice, flows.RefusedPassword},
		"OBP-20008: Invalid Consumer Key.":                                         {"check the consumer key", flows.RefusedClient},
		"OBP-20010: Value too long":                                                {"", flows.RefusedPassword},
	} {
		_, err := flowtest.Open(t, Provider(), direct, flowtest.Env(flowtest.Respond(401, `{"message":"`+message+`"}`))).Login(nil)
		flowtest.WantError(t, err, flows.LoginNeeded, message)
		flowtest.Want(t, message, flows.AsError(err).Next, c.next)
		flowtest.Want(t, message, flows.RefusalOf(err), c.refused)
	}
}
