package bearer

import (
	"maps"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// IsProse reports whether the body is a message for people, which is then the only clue to what went wrong.
func IsProse(reply flows.Reply) bool {
	text := reply.Text()
	beforeValue, _, isForm := strings.Cut(text, "=")
	if strings.ContainsAny(text, "{[<") || text == "null" || isForm && !strings.Contains(beforeValue, " ") {
		return false
	}
	return secretname.IsWords(text) || len(strings.Fields(text)) > 2 // "Bearer TOKEN" has two
}

// NoToken names the fields that came and none of their values, one of which is likely the token.
func NoToken(reply flows.Reply, fields flows.Object) *flows.Error {
	if IsProse(reply) {
		return flows.Passing.New(reply.Host+" answered "+reply.StatusLine()+" with a message that is not a token reply",
			"check the address, or try again later").Saying(reply.Text())
	}
	if len(fields) == 0 {
		err := flows.Passing.New("the reply from "+reply.Host+" is not a token reply", "check the address, or try again later")
		if _, why := flows.ParseObject([]byte(reply.Text())); why != nil {
			return err.Wrapping(why)
		}
		return err
	}
	return flows.Failed.New("the reply from "+reply.Host+" has no access token", "if it is under another name, set token_path").
		Saying("it has: " + strings.Join(slices.Sorted(maps.Keys(Leaves(fields))), ", "))
}

// RefusedAtOnce returns the failure of a login if the check inside it says that the API does not take
// the new token. It is nil for any other result of the check.
func RefusedAtOnce(check error) error {
	if flows.KindOf(check) != flows.LoginNeeded {
		return nil
	}
	refused := *flows.AsError(check)
	refused.Cause = "the login got a token, but the API refused the new token"
	refused.Next = "ask the provider whether this client and user may use the API, then log in again"
	refused.Refused = "" // it says nothing about an earlier login
	return &refused
}
