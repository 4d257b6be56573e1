package obp

import (
	"context"
	"net/http"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

const directHeader = "DirectLogin"

// The server's numbers for its reasons, from its ErrorMessages.scala.
const (
	wrongPassword = "OBP-20004"
	wrongConsumer = "OBP-20008"
	userLocked    = "OBP-20013"
)

const unlockAdvice = "ask the server's administrator to unlock the user, then log in again"

// A directLogin trades a user name and password for a token.
type directLogin struct {
	env      flows.Env
	settings flows.Settings
}

// newDirectLogin refuses what the header cannot carry: the server splits it at commas and knows no
// escapes, and the mangled password would count towards locking the user. A double quote does no
// harm, since the server takes just one off each end.
func newDirectLogin(s flows.Settings, env flows.Env) (directLogin, error) {
	for _, key := range []string{"username", "password", "client_id"} {
		if strings.Contains(s[key], ",") || strings.ContainsFunc(s[key], plain.IsControl) {
			return directLogin{}, flows.BadSetting(key, "has a comma or a line break, which DirectLogin cannot send",
				"change it on the server, or use another login method")
		}
	}
	return directLogin{env, s}, nil
}

func (d directLogin) login(ctx context.Context, _ flows.Person) (flows.Credential, error) {
	s, issued := d.settings, d.env.Now()
	reply, err := d.env.Send(ctx, flows.Request{
		Method: http.MethodPost, URL: s["base_url"] + "/my/logins/direct",
		Header: []flows.Pair{
			{Name: "Content-Type", Value: flows.JSONType},
			{Name: directHeader, Value: `username="` + s["username"] + `", password="` + s["password"] + `", consumer_key="` + s["client_id"] + `"`},
		},
	})
	if err == nil {
		err = reply.Interference()
	}
	if err != nil {
		return flows.Credential{}, err
	}
	body, _ := reply.Object()
	c := flows.Credential{Token: body.String("token"), IssuedAt: issued, Identity: flows.Identity{User: s["username"]}}
	switch {
	case reply.OK() && c.Token != "":
		return c.Vetted()
	case reply.IsPage() && reply.Status != http.StatusNotFound:
		return flows.Credential{}, flows.Failed.New(reply.Host+" answered "+reply.StatusLine()+" with a web page", "check base_url, the user name and the password")
	case reply.OK(), reply.Status == http.StatusNotFound:
		return flows.Credential{}, flows.Failed.New(reply.Host+" has no DirectLogin at that address", "check base_url").Saying(reply.StatusLine())
	}
	return flows.Credential{}, refusedLogin(reply)
}

// refusedLogin takes an unknown reason for a wrong password, since trying that again could lock the user.
func refusedLogin(reply flows.Reply) error {
	err := flows.LoginNeeded.New(reply.Host+" refused the login", "").Saying(reply.Complaint()).Refusing(flows.RefusedPassword)
	switch {
	case strings.Contains(err.Said, userLocked):
		err.Next, err.Remedy = unlockAdvice, flows.UnlockUser
	case strings.Contains(err.Said, wrongConsumer): // the server has not looked at the password
		err.Next, err.Field, err.Refused = "check the consumer key", "client_id", flows.RefusedClient
	case strings.Contains(err.Said, wrongPassword):
		err.Next = "check the user name and password, then log in again"
	case err.Said == "":
		err.Next = "check the user name, password and consumer key, then log in again"
	}
	return err
}

func (directLogin) Sign(c flows.Credential, _ flows.Request) (flows.Signature, error) {
	return flows.Signature{
		Header:      []flows.Pair{{Name: directHeader, Value: `token="` + c.Token + `"`}},
		Explanation: flows.Unsigned("DirectLogin token"),
	}, nil
}
