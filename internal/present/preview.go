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
		if local.Name != "trusted_certificate" {
			lines = append(lines, "wants to use on this computer: "+local.Name+" = "+local.Value)
			continue
		}
		for fingerprint := range strings.FieldsSeq(local.Value) {
			lines = append(lines, "wants to trust a certificate whatever its name, issuer or date: "+local.Name+" = "+fingerprint)
		}
	}
	return lines
}

// changesAPITemplates reports whether an old host may be about to get a secret that it never had.
func changesAPITemplates(p accounts.Preview) bool {
	return slices.Contains(p.Changed, "api_headers") || slices.Contains(p.Changed, "api_query")
}

// LabelledPreview is [Preview] with the labels of the form in place of keys.
func LabelledPreview(p accounts.Preview) []string {
	label := func(key string) string {
		if f, found := fieldOf(p.Provider.Fields, key); found {
			return quoted(f.Label)
		}
		return key
	}
	p.Changed, p.Blanks, p.Local = slices.Clone(p.Changed), slices.Clone(p.Blanks), slices.Clone(p.Local)
	for i, key := range p.Changed {
		p.Changed[i] = label(key)
	}
	for i, blank := range p.Blanks {
		p.Blanks[i].Name = label(blank.Name)
	}
	for i, local := range p.Local {
		p.Local[i].Name = label(local.Name)
	}
	return Preview(p)
}
