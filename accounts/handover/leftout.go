package handover

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
	template "github.com/tokentray/tokentray/internal/base/placeholder"
)

// firstTokensLeftOut is how the first release worded [tokensLeftOut].
const firstTokensLeftOut = "# Tokens never travel, and are left out of "

// blankLeftOut makes a blank of each secret that a file lacks and that an account could be without, such
// as an OAuth 2 client secret. A required one is asked for anyway. An export names them in comments.
// In a file that was written by hand or has lost its comments, the settings are the only clue.
func blankLeftOut(text string, definitions []accounts.Definition) []Skip {
	named := namedAsLeftOut(text)
	hasComments := len(named) > 0 || strings.Contains(text, strings.TrimSpace(exportHeading))
	var n tree.Notes
	for i := range definitions {
		d := &definitions[i]
		effective := d.Provider.Effective(d.Settings)
		var leftOut []string
		for _, f := range d.Provider.Fields {
			_, isBlank := d.Unfilled[f.Key]
			if !f.Type.IsSecret() || isBlank || effective[f.Key] != "" || f.Needed(effective) || !f.When.Holds(effective) {
				continue
			}
			if isToken(f) && logsInByBrowser(d.Provider, effective) { // each person gets a token of their own
				continue
			}
			if slices.Contains(named[d.Name], f.Key) {
				leftOut = append(leftOut, f.Key)
			} else if hasComments || !mayLack(f.Key, effective) {
				continue
			}
			if d.Unfilled == nil {
				d.Unfilled = map[string]string{}
			}
			d.Unfilled[f.Key] = ""
		}
		if leftOut != nil {
			n.Add(d.Name, "the export left out "+strings.Join(leftOut, " and ")+"; ask whoever sent it, unless the account has that already")
		}
	}
	return skipsOf(n.List())
}

func logsInByBrowser(p flows.Provider, effective flows.Settings) bool {
	flow, err := p.New(effective, flows.Env{})
	return err == nil && !flow.Traits().Unattended
}

// namedAsLeftOut returns the keys in an export's comments, by account.
func namedAsLeftOut(text string) map[string][]string {
	named := map[string][]string{}
	for line := range strings.Lines(text) {
		for _, opening := range []string{secretsLeftOut, tokensLeftOut, firstTokensLeftOut} {
			if rest, ok := strings.CutPrefix(strings.TrimSpace(line), opening); ok {
				name, keys, _ := strings.Cut(rest, ": ")
				named[name] = append(named[name], strings.Split(keys, ", ")...)
			}
		}
	}
	return named
}

// mayLack reports whether the other settings suggest that the account has the secret key.
func mayLack(key string, s flows.Settings) bool {
	if key == "token" { // {token} stands for the login's, and not for this setting
		return false
	}
	for _, text := range s {
		if template.Parse(text).Uses(key) {
			return true
		}
	}
	switch key {
	case "password":
		return s["username"] != "" && s["login_body"] == ""
	case "client_secret": // a public client cannot log in as itself
		return s["grant"] == "client_credentials" && s["client_cert_file"] == ""
	case "proxy_password":
		return strings.Contains(s["proxy"], "@")
	}
	return false
}
