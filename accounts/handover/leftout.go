package handover

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts"
)

// noteLeftOut reports the secrets that an export's comments name and that an account can be without,
// such as an OAuth 2 client secret. Nothing else would tell the receiver that the sender had one.
func noteLeftOut(text string, definitions []accounts.Definition) []Skip {
	leftOut := map[string][]string{}
	for line := range strings.Lines(text) {
		for _, opening := range []string{secretsLeftOut, tokensLeftOut} {
			if rest, ok := strings.CutPrefix(strings.TrimSpace(line), opening); ok {
				name, keys, _ := strings.Cut(rest, ": ")
				leftOut[name] = append(leftOut[name], strings.Split(keys, ", ")...)
			}
		}
	}
	var n notes
	for _, d := range definitions {
		required := d.MissingSecrets()
		var optional []string
		for _, f := range d.Provider.Fields {
			if slices.Contains(leftOut[d.Name], f.Key) && d.Settings[f.Key] == "" && !slices.Contains(required, f.Key) {
				optional = append(optional, f.Key)
			}
		}
		if optional != nil {
			n.add(d.Name, "the export left out "+strings.Join(optional, " and ")+"; fill that in unless the account has it already")
		}
	}
	return n.skips()
}
