// Package blank keeps the settings that an import could not complete. Each is a template in which
// {{name}} stands for a variable that the user has yet to give a value.
package blank

import (
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

// Templates are unfinished settings by key. An empty template stands for the whole value, where the
// collection had no variable for it. That of a secret is empty or one variable, so none holds a secret.
type Templates map[string]string

var (
	variable     = lazy.Regexp(`\{\{([\pL\pN_.-]+)\}\}`)
	notEssential = lazy.Regexp(`%[0-9a-f]{2}|:(?:443|80)\b|[^a-z0-9.-]`)
	notInName    = lazy.Regexp(`[^\pL\pN_.-]+`)
)

// Variable returns the text that stands for name in a template.
func Variable(name string) string {
	return "{{" + cmp.Or(strings.Trim(notInName().ReplaceAllString(name, "_"), "_"), "value") + "}}"
}

// In reports whether text has a variable.
func In(text string) bool { return strings.Contains(text, "{{") && variable().MatchString(text) }

// IsWhole reports whether text is one variable and nothing else.
func IsWhole(text string) bool { return text != "" && variable().FindString(text) == text }

// Names lists the variables of key's template. An empty template has one, called as the key.
func (t Templates) Names(key string) []string {
	if t[key] == "" {
		return []string{key}
	}
	var names []string
	for _, match := range variable().FindAllStringSubmatch(t[key], -1) {
		names = append(names, match[1])
	}
	return names
}

// Has reports whether key is unfinished.
func (t Templates) Has(key string) bool {
	_, has := t[key]
	return has
}

// Open returns the templates that still count: their setting applies, and has no value. It is nil if none does.
func (t Templates) Open(p flows.Provider, s flows.Settings) Templates {
	if len(t) == 0 {
		return nil
	}
	var open Templates
	effective := p.Effective(s)
	for _, f := range p.Fields {
		if t.Has(f.Key) && s[f.Key] == "" && f.When.Holds(effective) {
			if open == nil {
				open = Templates{}
			}
			open[f.Key] = t[f.Key]
		}
	}
	return open
}

// Blocks reports whether an account must wait for the setting key. No login needs the API's address.
func Blocks(key string) bool { return key != "api_url" }

// Vet says what is wrong with the template of f, which may come from anybody's file. A command or a
// path cannot have one, since the answer would complete what the user never agreed to.
func Vet(f flows.Field, template string) *flows.Error {
	fillable := []flows.Type{flows.Text, flows.Number, flows.URL, flows.BaseURL, flows.Redirect, flows.Words, flows.Params, flows.Headers, flows.Template}
	switch {
	case !f.Type.IsSecret() && !slices.Contains(fillable, f.Type):
		return flows.BadSetting(f.Key, "cannot be left to fill in", "give it a value, or remove it")
	case template != "" && (!In(template) || len(template) > flows.MaxSetting):
		return flows.BadSetting(f.Key, "is left to fill in, but has no variable or is too long", "write it like {{host}}/token")
	case template != "" && f.Type.IsSecret() && !IsWhole(template):
		return flows.BadSetting(f.Key, "is a secret that is left to fill in, so it can only be one variable", "write it like {{secret}}")
	}
	return nil
}

// Fill puts answers into the template of f, and reports whether any variable is left. An empty answer
// takes its item out of a list of parameters or headers, and leaves an API's address unset.
func (t Templates) Fill(f flows.Field, answers map[string]string) (text string, done bool) {
	template := cmp.Or(t[f.Key], Variable(f.Key))
	if f.Type == flows.Params || f.Type == flows.Headers || !Blocks(f.Key) {
		template = withoutDeclined(template, answers)
	}
	var out strings.Builder
	done, from := true, 0
	for _, at := range variable().FindAllStringSubmatchIndex(template, -1) {
		out.WriteString(template[from:at[0]])
		if answer, ok := answers[template[at[2]:at[3]]]; ok {
			out.WriteString(fitted(f, out.String(), answer, template[at[1]:]))
		} else {
			out.WriteString(template[at[0]:at[1]])
			done = false
		}
		if from = at[1]; out.Len() > flows.MaxSetting {
			return out.String(), true // for the field to refuse
		}
	}
	return out.String() + template[from:], done
}

func withoutDeclined(template string, answers map[string]string) string {
	var kept strings.Builder
	for line := range strings.Lines(template) {
		isDeclined := func(match []string) bool { answer, ok := answers[match[1]]; return ok && answer == "" }
		if !slices.ContainsFunc(variable().FindAllStringSubmatch(line, -1), isDeclined) {
			kept.WriteString(line)
		}
	}
	return kept.String()
}

// fitted returns an answer as it must be written between before and after.
func fitted(f flows.Field, before, answer, after string) string {
	if f.Type.IsSecret() {
		return answer
	}
	switch answer = flows.Trim(answer); {
	case f.Type == flows.Template && strings.IndexAny(before, "{[") == 0:
		quoted, _ := json.Marshal(answer) // a string always encodes
		return string(quoted[1 : len(quoted)-1])
	case f.Type == flows.Template, f.Type.IsAddress() && strings.Contains(before, "?"):
		return url.QueryEscape(answer)
	case !f.Type.IsAddress() || answer == "":
		return answer
	}
	// A variable's name seldom tells whether it wants a host or a full address, so both are taken.
	if strings.HasPrefix(after, "/") {
		answer = strings.TrimRight(answer, "/")
	}
	if _, host, hasScheme := strings.Cut(answer, "://"); hasScheme && strings.HasSuffix(before, "://") {
		return host
	}
	if before == "" && !strings.HasPrefix(after, "://") {
		return WithScheme(answer)
	}
	return answer
}

// WithScheme completes an address that starts with its host, as Postman and curl allow.
func WithScheme(address string) string {
	start, _, _ := strings.Cut(address, "?")
	if address == "" || strings.Contains(start, "://") || strings.HasPrefix(address, "{{") || address[0] == '/' {
		return address
	}
	server := address[:strings.IndexAny(address+"/", "/?")]
	server, _, _ = strings.Cut(server, ":{{") // a port that is still to be filled in
	if !flows.IsExposed("http://"+server) && flows.Origin("http://"+server) != "" {
		return "http://" + address
	}
	return "https://" + address
}

// Fits reports whether value may have come from filling in template: all that stands around the variables is the same.
func Fits(template, value string) bool {
	fixed := variable().Split(template, -1)
	rest, fits := strings.CutPrefix(essence(value), essence(fixed[0]))
	if len(fixed) == 1 {
		return template == "" || fits && rest == ""
	}
	for _, part := range fixed[1 : len(fixed)-1] {
		if _, after, found := strings.Cut(rest, essence(part)); found {
			rest = after
		} else {
			return false
		}
	}
	return fits && strings.HasSuffix(rest, essence(fixed[len(fixed)-1]))
}

// essence leaves out what cleaning a setting changes: case, escapes, separators and letters outside ASCII.
func essence(text string) string {
	return notEssential().ReplaceAllString(strings.ToLower(text), "")
}

// Server returns the start of an address's template, up to its path.
func Server(template string) string {
	scheme, rest, hasScheme := strings.Cut(template, "://")
	if !hasScheme || strings.ContainsAny(scheme, "/?") {
		return template[:strings.IndexAny(template+"/", "/?")]
	}
	return scheme + "://" + rest[:strings.IndexAny(rest+"/", "/?")]
}
