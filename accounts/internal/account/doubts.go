package account

import (
	"net/url"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pasted"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// doubts are warnings about effective settings that are used as they stand, but may not be what the
// user meant. None of them quotes a value.
func doubts(provider flows.Provider, settings flows.Settings, faults flows.Problems) []string {
	var doubts []string
	for _, f := range provider.Fields {
		if doubt := doubtAbout(f, settings); doubt != nil {
			doubts = append(doubts, doubt.Error())
		}
	}
	for _, fault := range faults {
		doubts = append(doubts, fault.Error())
	}
	return doubts
}

func doubtAbout(f flows.Field, settings flows.Settings) *flows.Error {
	value := settings[f.Key]
	if value == "" || f.Key == "label" || f.Key == "group" || f.Type.IsLocal() || f.Type == flows.PrivateKey {
		return nil
	}
	// A value from a text editor or an earlier release has not been through Accept.
	accepted, refusal := f.Accept(value)
	switch {
	case refusal != nil:
		return refusal
	case accepted != value && f.Type.IsList():
		return flows.BadSetting(f.Key, "has brackets, quotes or several items in one", "unless that is meant, enter it again")
	case accepted != value:
		return flows.BadSetting(f.Key, "has a line end, curly quotes or an invisible character", "enter it again to have them dropped")
	case hasPlaceholder(f, value):
		return flows.BadSetting(f.Key, "seems to have a placeholder such as {tenant} in it", "put your own value in its place")
	case spelledOutSecrets(f, value) != nil || spellsOutClientSecret(f, settings):
		return flows.BadSetting(f.Key, "seems to have a secret in it, which is not encrypted and is part of every export",
			adviceAboutSecretIn(f))
	case pasted.IsFromGitBash(strings.TrimPrefix(value, "/")):
		return flows.BadSetting(f.Key, "has the path of Git's folder in it", pasted.GitBashAdvice)
	case isQuoted(f, value):
		return flows.BadSetting(f.Key, "is in quotes, which count as part of it", "unless they are meant, enter it again without them")
	case f.Type == flows.Password && (pasted.Visible(pasted.Trim(value)) != value || strings.ContainsFunc(value, plain.IsControl)):
		return flows.BadSetting(f.Key, "has a space at one end, a line break or an invisible character", "unless that is meant, type it again")
	}
	return nil
}

func hasPlaceholder(f flows.Field, value string) bool {
	switch {
	case f.Type.IsAddress() || f.Type == flows.Path: // cleaning has escaped the brackets, and those in a query may well be meant
		value, _, _ = strings.Cut(value, "?")
		value, _ = url.PathUnescape(value)
	case f.Type.IsSecret() && strings.ContainsAny(strings.Trim(value, "${}<>"), "{}<>"): // random text has brackets too
		return false
	case f.Type == flows.Template && strings.HasPrefix(value, "<"): // the elements of XML look like <tenant>
		value = strings.ReplaceAll(value, "<", "")
	}
	return pasted.HasPlaceholder(f.WithoutMarks(value))
}

func isQuoted(f flows.Field, value string) bool {
	if f.Type != flows.Params {
		return pasted.IsQuoted(value)
	}
	for param := range strings.Lines(value) {
		if _, value, _ := strings.Cut(param, "="); pasted.IsQuoted(value) {
			return true
		}
	}
	return false
}
