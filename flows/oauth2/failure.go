package oauth2

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
)

var (
	// busyCodes are section 4.1.2.1's two, Slack's two, and the device grant's.
	busyCodes = []string{"temporarily_unavailable", "server_error", "internal_error", "ratelimited", "slow_down"}
	// clientCodes are section 5.2's two, and GitHub's.
	clientCodes = []string{"invalid_client", "unauthorized_client", "incorrect_client_credentials"}
	// deadTokenCodes are section 5.2's invalid_grant, what Slack and GitHub say instead, and OpenID
	// Connect's three for a user who must come back, which Entra sends. No other reply to a refresh ends a login.
	deadTokenCodes = []string{
		"invalid_grant", "invalid_refresh_token", "bad_refresh_token", "interaction_required", "login_required", "consent_required",
	}
)

func errorCode(fields flows.Object) string {
	return fields.String("error", "error.code", "error.type", "error.message", "errors.0.type")
}

// failure returns what a reply to grant reports as having gone wrong, or nil. Slack and GitHub
// report failures with status 200, and some servers report success as error 0.
func failure(reply flows.Reply, fields flows.Object, grant string) error {
	if err := reply.Interference(); err != nil {
		return err
	}
	code := errorCode(fields)
	if reply.OK() && (code == "" || code == "0") && len(fields.Child("error")) == 0 {
		return nil
	}
	err := refusal(reply, code, grant)
	err.Status, err.Code = reply.Status, code
	return err.Saying(cmp.Or(fields.Complaint(), reply.Complaint()))
}

func refusal(reply flows.Reply, code, grant string) *flows.Error {
	answered := reply.Host + " answered " + reply.StatusLine()
	switch {
	case slices.Contains(busyCodes, code):
		return flows.Passing.New(reply.Host+" is busy", "try again later")
	case slices.Contains(clientCodes, code):
		return flows.LoginNeeded.New(reply.Host+" refused the client", "check the client ID and secret").Refusing(flows.RefusedClient)
	case reply.Status == http.StatusNotFound:
		return flows.Failed.New(answered, "check the account's addresses")
	case reply.IsPage() && grant == passwordGrant: // IIS hides a refusal behind its own page, so this must not be tried again soon
		return flows.Failed.New(answered+" with a web page", "check the account's addresses, user name and password")
	case reply.IsPage():
		return flows.Passing.New(answered+" with a web page", "check the account's addresses, or try again later")
	case grant == passwordGrant: // in doubt, a password is not tried again
		return flows.LoginNeeded.New(reply.Host+" refused the login", "check the user name, password and client secret, then log in again").
			Refusing(flows.RefusedPassword)
	case grant == refreshGrant && slices.Contains(deadTokenCodes, code):
		return flows.LoginNeeded.New(reply.Host+" would not refresh the login", "log in again").Refusing(flows.RefusedLogin)
	case grant == refreshGrant:
		return flows.Failed.New(answered+" to the refresh", "if that goes on, check the account's settings or log in again")
	case reply.Status == http.StatusForbidden && code == "":
		return flows.Failed.New(answered, "check the client ID and secret, and that the client may log in this way")
	case reply.Status > http.StatusUnauthorized && code == "":
		return flows.Failed.New(answered, "check the account's addresses")
	}
	return flows.LoginNeeded.New(reply.Host+" refused the login", "check the account's settings, then log in again")
}

// noToken explains a successful reply to grant that has no token. A message in its place is the
// server's way to refuse a login.
func noToken(reply flows.Reply, fields flows.Object, grant string) error {
	err := bearer.NoToken(reply, fields)
	if !bearer.IsProse(reply) || grant == refreshGrant {
		return err
	}
	err.Kind = flows.Failed
	err.Next = "check the client ID and secret"
	if grant == passwordGrant { // in doubt, a password is not tried again
		err.Next = "check the user name, password and client secret"
		err.Refused = flows.RefusedPassword
	}
	return err
}

// withoutSecret rewords the refusal of a client that has no secret to send. It may be a public one,
// but more often its secret was never entered.
func (c Client) withoutSecret(err error) error {
	couldSend := c.ID != "" && c.Auth != None && c.Auth != PrivateKeyJWT
	if c.Secret != "" || !couldSend || flows.RefusalOf(err) != flows.RefusedClient {
		return err
	}
	problem := *flows.AsError(err)
	if problem.Code == "unauthorized_client" { // the server knows the client, and does not allow it this grant
		return err
	}
	problem.Field = "client_secret"
	problem.Cause += ", and client_secret is missing"
	problem.Next = "enter it; if this client has no secret, check the client ID"
	return &problem
}
