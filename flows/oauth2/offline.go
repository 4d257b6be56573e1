package oauth2

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

const (
	offlineAccess  = "offline_access" // OpenID Connect Core, section 11
	noOfflineScope = "none"
)

// offlineScopeField is apart from scope so that no change to that can cost the refresh token, and so that
// it can be turned off alone where it is refused.
func offlineScopeField() flows.Field {
	return flows.Field{
		Key: "offline_scope", Label: "Scope for a refresh token", Type: flows.Choice,
		When:    flows.When("grant", codeGrant, deviceGrant, passwordGrant, refreshGrant),
		Choices: []string{noOfflineScope, offlineAccess, "refresh_token"},
		Titles:  map[string]string{noOfflineScope: "None", offlineAccess: offlineAccess, "refresh_token": "refresh_token (Salesforce)"},
		Help:    "Asked for besides the other scopes. Many servers give a refresh token only then.",
	}
}

// scopesOf lists all that a login asks for.
func scopesOf(s flows.Settings) []string {
	var scopes []string
	for _, scope := range s.List("scope") {
		scopes = append(scopes, strings.ReplaceAll(scope, "%2C", ",")) // as a list stores a comma
	}
	if offline := s["offline_scope"]; offline != "" && offline != noOfflineScope && !slices.Contains(scopes, offline) {
		scopes = append(scopes, offline)
	}
	return scopes
}

// refreshNotice says that a person will have to log in again when c expires, or is "". A token without an
// expiry, as GitHub and Slack give, needs no refresh.
func (f *flow) refreshNotice(c flows.Credential) string {
	const notice = "the server gave no refresh token, so this login ends when its token expires; "
	switch {
	case !inBrowser.Holds(f.settings), c.RefreshToken != "", c.Expiry.At.IsZero():
		return ""
	case f.settings["offline_scope"] == noOfflineScope && !slices.Contains(f.scopes, offlineAccess):
		return notice + "many servers give one if you set offline_scope=offline_access and log in again"
	default:
		return notice + "check that the client is allowed refresh tokens"
	}
}
