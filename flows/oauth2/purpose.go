package oauth2

import (
	"maps"
	"slices"

	"github.com/tokentray/tokentray/flows"
)

// aboutThePage are the parameters of a login that change how it looks, and not what its token is for.
var aboutThePage = []string{"prompt", "display", "ui_locales", "max_age", "access_type"}

// purpose is the flow's [flows.Traits.TiedTo]: what asks for a token of another audience, tenant or user.
func (f *flow) purpose() flows.Settings {
	asked := maps.Clone(f.authorizeParams)
	maps.DeleteFunc(asked, func(name string, _ []string) bool { return slices.Contains(aboutThePage, name) })
	tied := flows.Settings{
		"authorize_params": asked.Encode(),
		"token_params":     f.tokenParams.Encode(),
		"token_headers":    f.settings["token_headers"],
		"token_path":       f.settings["token_path"],
		"private_key":      "",
	}
	if account := f.client.key.account; account.email != "" && f.settings["grant"] == jwtGrant {
		tied["private_key"] = account.email + " " + account.tokenURL
	}
	return tied
}
