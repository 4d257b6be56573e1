package oauth2

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/flows"
)

// readFields goes by content, because the content type is often wrong: JSON, else a form.
func readFields(reply flows.Reply) flows.Object {
	if fields, err := reply.Object(); err == nil {
		return fields
	}
	if strings.ContainsAny(reply.Text(), "{<") {
		return nil
	}
	fields := flows.Object{}
	for name, values := range flows.ParseCallback(reply.Text()) {
		if values[0] != "" {
			fields[name], _ = json.Marshal(values[0]) // a string always encodes
		}
	}
	return fields
}

func errorCode(fields flows.Object) string {
	return fields.String("error", "error.code", "error.type", "error.message", "errors.0.type")
}

// failure sorts a reply that reports one. Some servers report failures with status 200, and some
// report success as error 0.
func failure(reply flows.Reply, fields flows.Object, grant string) error {
	if err := reply.Interference(); err != nil {
		return err
	}
	code := errorCode(fields)
	if reply.OK() && (code == "" || code == "0") && len(fields.Child("error")) == 0 {
		return nil
	}
	var err *flows.Error
	switch {
	case slices.Contains([]string{"temporarily_unavailable", "server_error", "internal_error", "ratelimited", "slow_down"}, code):
		err = flows.Passing.New(reply.Host+" is busy", "try again later")
	case code == "invalid_client", code == "unauthorized_client":
		err = flows.LoginNeeded.New(reply.Host+" refused the client", "check the client ID and secret, then log in again")
	case grant == "password" && reply.Status != http.StatusNotFound: // in doubt, a password is not tried again
		err = flows.LoginNeeded.New(reply.Host+" refused the login", "check the user name, password and client secret, then log in again")
	case reply.Status == http.StatusNotFound, reply.Status > http.StatusUnauthorized && code == "":
		err = flows.Failed.New(reply.Host+" answered "+reply.StatusLine(), "check the account's addresses")
	case grant == "refresh_token":
		err = flows.LoginNeeded.New(reply.Host+" would not renew the login", "log in again")
	default:
		err = flows.LoginNeeded.New(reply.Host+" refused the login", "check the account's settings, then log in again")
	}
	return err.Saying(cmp.Or(fields.Complaint(), reply.Complaint()))
}

// noToken names the fields that came and none of their values, one of which is likely the token.
func noToken(reply flows.Reply, fields flows.Object) error {
	if len(fields) == 0 {
		err := flows.Passing.New("the reply from "+reply.Host+" is not a token reply", "check the address, or try again later")
		if _, why := flows.ParseObject([]byte(reply.Text())); why != nil {
			return err.Wrapping(why)
		}
		return err
	}
	return flows.Failed.New("the reply from "+reply.Host+" has no access token", "if it is under another name, set token_path").
		Saying("it has: " + strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
}

// beside lists where to look for name: next to a nested token first, then at the top.
func (e Endpoint) beside(name string) []string {
	if i := strings.LastIndexByte(e.TokenPath, '.'); i >= 0 {
		return []string{e.TokenPath[:i+1] + name, name}
	}
	return []string{name}
}

// lifetime is zero or less for a token that is born expired.
func (e Endpoint) lifetime(token string, fields flows.Object, reply flows.Reply) (lifetime time.Duration, known bool) {
	if stated := flows.Seconds(fields.String(e.beside("expires_in")...)); stated > 0 {
		return stated, true
	}
	if exp := flows.UnverifiedClaims(token).Time("exp"); !exp.IsZero() {
		// exp is on the server's clock. Date is too coarse to correct less than a minute.
		now := reply.At
		if skew := reply.Skew(); skew.Abs() > time.Minute {
			now = now.Add(skew)
		}
		return min(exp.Sub(now), flows.Century), true
	}
	if e.Lifetime != nil {
		lifetime = e.Lifetime(fields)
	}
	return lifetime, lifetime != 0
}
