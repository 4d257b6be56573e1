package oauth2

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// A browserSharer is a [flows.Person] who knows whether their browser may be logged in as somebody else.
type browserSharer interface{ SharesBrowser() bool }

// beginParams are those that begin a login in the browser.
func (f *flow) beginParams() url.Values {
	params := f.scoped(f.authorizeParams)
	if expected := f.settings["expected_user"]; expected != "" && !params.Has("login_hint") {
		params.Set("login_hint", expected)
	}
	return params
}

// askWhoLogsIn keeps the server from taking the user that the browser is logged in as (OpenID Connect Core, 3.1.2.1).
func (f *flow) askWhoLogsIn(params url.Values, person flows.Person) {
	if sharer, ok := person.(browserSharer); !ok || !sharer.SharesBrowser() {
		return
	}
	prompts := strings.Fields(params.Get("prompt"))
	isSettled := slices.ContainsFunc(prompts, func(p string) bool { return p == "login" || p == "select_account" || p == "none" })
	takesSeveral := slices.Contains(f.scopes, "openid") // only OpenID Connect makes prompt a list
	if len(prompts) == 0 || takesSeveral && !isSettled {
		params.Set("prompt", strings.Join(append(prompts, "login"), " "))
	}
}

// vetUser refuses a login as anybody but expected_user. Its tokens are not revoked, since a server may then
// end the same user's login in another account too.
func (f *flow) vetUser(ctx context.Context, s server, c flows.Credential) error {
	expected := f.settings["expected_user"]
	if expected == "" {
		return nil
	}
	isExpected := func(claims flows.Object) bool { return isAbout(claims, expected) }
	said := []flows.Object{flows.UnverifiedClaims(c.IDToken), flows.UnverifiedClaims(c.Token)}
	if !slices.ContainsFunc(said, isExpected) && s.userinfo != "" { // many servers keep the email address out of the tokens
		userinfo, err := f.env.AskObject(ctx, f, c, flows.Get(s.userinfo))
		if flows.KindOf(err) == flows.Passing {
			return err
		}
		if subject := c.Memo[subjectMemo]; subject == "" || subject == userinfo.String("sub") {
			said = slices.Insert(said, 0, userinfo)
		}
	}
	if slices.ContainsFunc(said, isExpected) {
		return nil
	}
	return otherUser(said, expected)
}

// nameClaims are what a user logs in with. upn is Entra's.
var nameClaims = []string{"email", "preferred_username", "username", "upn"}

func isAbout(claims flows.Object, user string) bool {
	isName := func(claim string) bool { return strings.EqualFold(claims.String(claim), user) }
	return claims.String("sub") == user || slices.ContainsFunc(nameClaims, isName)
}

// otherUser explains why nothing that the server said is about the expected user.
func otherUser(said []flows.Object, expected string) error {
	var name, subject string
	for _, claims := range said {
		name = cmp.Or(name, claims.String(nameClaims...))
		subject = cmp.Or(subject, claims.String("sub"))
	}
	switch {
	case name == "" && subject == "":
		return flows.Failed.New("the server does not say who logged in, so the login was not stored",
			"set scope to include openid if the server has it, or clear expected_user")
	case name == "" && strings.Contains(expected, "@") && !strings.Contains(subject, "@"):
		return flows.Failed.New("the login was not stored, because the server gives only the ID of its user",
			"set scope to include email, or set expected_user to the right user's ID").Saying(subject)
	}
	next := "log in as “" + expected + "” in a separate window, where nobody is logged in yet"
	return flows.Failed.New("the login was not stored, because it is not for expected_user but for somebody else", next).
		Saying(cmp.Or(name, subject)).Offering(flows.UseSeparateWindow)
}
