package oauth2

import (
	"path"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// missingScopes returns those of asked that c was not granted under any name.
func missingScopes(asked []string, c flows.Credential) []string {
	var missing []string
	for _, scope := range asked {
		switch {
		case slices.ContainsFunc(c.Identity.Scopes, func(granted string) bool { return sameScope(scope, granted) }):
		case scope == offlineAccess && c.RefreshToken != "": // granted by issuing one, and often not listed
		case path.Base(scope) == ".default": // Entra's word for whatever the client is allowed
		default:
			missing = append(missing, scope)
		}
	}
	return missing
}

// sameScope knows that Google grants email and profile under long names, and that Entra grants
// those of Microsoft Graph under short ones, in its own upper and lower case.
func sameScope(asked, granted string) bool {
	const google, graph = "https://www.googleapis.com/auth/userinfo.", "https://graph.microsoft.com/"
	asked = strings.ToLower(asked)
	granted = strings.ToLower(granted)
	return granted == asked || granted == google+asked || strings.TrimPrefix(granted, graph) == strings.TrimPrefix(asked, graph)
}
