package account

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
	"github.com/tokentray/tokentray/internal/base/secretname"
)

// shortestSecret keeps a value such as "true" or "v2" from being taken for a secret where it is in doubt.
const shortestSecret = 8

var (
	// namedValue finds a header, a member of a JSON object or a field of a form.
	namedValue = lazy.Regexp(`([\w.-]+)"?[ \t]*[:=][ \t]*"?([^"&\n]*)`)
	// jwt finds a signed token. Its header and its claims are JSON objects, which start like this in base64.
	jwt = lazy.Regexp(`eyJ[\w-]+\.eyJ[\w-]+\.[\w-]*`)
)

// isSentAsWritten reports whether a setting is free text that becomes part of a request.
func isSentAsWritten(f flows.Field) bool {
	return f.Type == flows.Headers || f.Type == flows.Template || f.Type == flows.Params
}

// spelledOutSecrets returns the values in headers, parameters or a template that are secret by their
// names or their form, and are not filled in from the vault.
func spelledOutSecrets(f flows.Field, value string) []string {
	if value == "" || !isSentAsWritten(f) {
		return nil
	}
	var secrets []string
	if strings.Contains(value, "eyJ") { // compiling the pattern is slow
		secrets = jwt().FindAllString(value, -1)
	}
	for _, match := range namedValue().FindAllStringSubmatch(value, -1) {
		name, text := match[1], match[2]
		switch {
		case !secretname.Is(name) || text == "":
		case strings.Contains(text, "{"):
			secrets = append(secrets, besidePlaceholders(text)...)
		case f.Type != flows.Params || len(text) >= shortestSecret:
			secrets = append(secrets, text)
		}
	}
	return secrets
}

// besidePlaceholders finds the secret in a pair such as {client_id}:SECRET.
func besidePlaceholders(text string) []string {
	return slices.DeleteFunc(strings.Split(text, ":"), func(part string) bool {
		return len(part) < shortestSecret || strings.ContainsAny(part, "{} ")
	})
}

// spellsOutClientSecret reports whether f has the account's own client secret in it, under whatever name.
func spellsOutClientSecret(f flows.Field, settings flows.Settings) bool {
	secret := settings["client_secret"]
	return isSentAsWritten(f) && len(secret) >= shortestSecret && strings.Contains(settings[f.Key], secret)
}

func adviceAboutSecretIn(f flows.Field) string {
	if !slices.Contains(f.Marks, "{client_secret}") {
		return "take it out before you share the file or an export"
	}
	return "where you can, keep it in a secret setting and write its placeholder here, such as {client_secret}"
}
