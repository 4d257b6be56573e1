package present

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/accounts"
)

// Preview says what a person should know before they import an account, one fact a line.
func Preview(p accounts.Preview) []string {
	var lines []string
	list := func(lead string, items []string) {
		if len(items) > 0 {
			lines = append(lines, lead+" "+strings.Join(items, ", "))
		}
	}
	list("talks to", p.Hosts)
	list("changes", p.Changed)
	switch {
	case p.DropsSecrets && changesAPITemplates(p):
		lines = append(lines, "would send a secret or token to a host that never had it, so the stored secrets and login are forgotten")
	case p.DropsSecrets:
		lines = append(lines, "has a new host, so the secrets and login stored for it are forgotten")
	}
	var blanks []string
	for _, b := range p.Blanks {
		blanks = append(blanks, b.Name)
	}
	list("still needs", blanks)
	for _, local := range p.Local {
		lines = append(lines, "wants to use on this computer: "+local.Name+" = "+local.Value)
	}
	return lines
}

// changesAPITemplates reports whether an old host may be about to get a secret that it never had.
func changesAPITemplates(p accounts.Preview) bool {
	return slices.Contains(p.Changed, "api_headers") || slices.Contains(p.Changed, "api_query")
}
