package account

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/core/browser"
)

// ClientOf names the server, client and scope of a login through the browser, given its effective settings.
// Accounts that agree in these are usually meant for different users. It is "" for any other login.
func ClientOf(provider flows.Provider, settings flows.Settings) string {
	if f, unknown := provider.Field("browser"); unknown != nil || !f.When.Holds(settings) {
		return ""
	}
	parts := []string{provider.Name}
	for _, f := range provider.Fields {
		switch {
		case f.Key == "scope":
			scopes := slices.DeleteFunc(settings.List(f.Key), isOfflineScope)
			slices.Sort(scopes)
			parts = append(parts, strings.Join(scopes, " "))
		case f.Binds && !f.Type.IsSecret() && f.Key != "expected_user":
			parts = append(parts, settings[f.Key])
		}
	}
	return strings.Join(parts, "\x00")
}

// isOfflineScope reports a scope that only asks for a refresh token. One account may have it in scope, and
// another in offline_scope.
func isOfflineScope(scope string) bool { return scope == "offline_access" || scope == "refresh_token" }

// UserOf tells the users of one client apart. It is "" if the server has not said who logged in.
// The subject comes first, since a check may put an email address in place of the name that is shown.
func UserOf(c flows.Credential) string {
	if subject := flows.UnverifiedClaims(c.IDToken).String("sub"); subject != "" {
		return subject
	}
	return cmp.Or(flows.UnverifiedClaims(c.Token).String("sub"), c.Identity.User)
}

// A clientUser is one user of one client. It is zero if either is unknown.
type clientUser struct{ client, place, user string }

func (s *State) findClientUser() clientUser {
	if s.Problem != nil || s.Unbound() != nil || s.Traits.Unattended {
		return clientUser{}
	}
	c := s.Record.Login.Credential
	found := clientUser{ClientOf(s.File.Provider, s.Settings), c.Identity.Place, UserOf(c)}
	if found.client == "" || found.user == "" {
		return clientUser{}
	}
	return found
}

// Users has the accounts that each user of each client is logged in to.
type Users map[clientUser][]*State

// UsersOf sorts states by who is logged in.
func UsersOf(states []*State) Users {
	users := Users{}
	for _, s := range states {
		if s.user != (clientUser{}) {
			users[s.user] = append(users[s.user], s)
		}
	}
	for _, same := range users {
		slices.SortFunc(same, func(a, b *State) int { return strings.Compare(a.Name, b.Name) })
	}
	return users
}

// Warnings says so if another account has the same user as s, unless s expects that user.
func (u Users) Warnings(s *State) []string {
	i := slices.IndexFunc(u[s.user], func(other *State) bool { return other.Name != s.Name })
	if i < 0 || s.Settings["expected_user"] != "" {
		return nil
	}
	other := u[s.user][i]
	warning := "this account is logged in as the same user as “" + other.File.Label(other.Name) + "”; "
	if _, unknown := s.File.Provider.Field("expected_user"); unknown == nil {
		return []string{warning + "if that is meant, set expected_user, or else " + browser.SeparateAdvice}
	}
	return []string{warning + "for another user, " + browser.SeparateAdvice}
}

// WithUnknownUser adds a notice to the identity from a browser that may have been logged in as the user of other.
func WithUnknownUser(id flows.Identity, other *State) flows.Identity {
	const longestLabel = 40 // a long notice loses its end
	if id.Notice != "" {
		id.Notice += ". Also, "
	}
	id.Notice += "the server does not say who logged in, so this may be the same user as in “" +
		plain.Clip(other.File.Label(other.Name), longestLabel) + "”; to be sure, " + browser.SeparateAdvice
	return id
}
