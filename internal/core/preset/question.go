package preset

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pasted"
)

// A question is one [[questions]] table of a preset's file. If its key is a setting of the provider,
// what it leaves out is as the provider has it.
type question struct {
	Key, Label, Help, Default string

	Required *bool
	Advanced bool
	Grants   []string          // the only ones that it is asked for
	Choices  []string          // the first is the default
	Titles   map[string]string // of the choices

	Kind    kind   // of a question that is not a setting
	Pattern string // that a name must match as a whole, if the usual one will not do
	Example string // of a good answer
}

// A kind says what an answer may be, so that none can turn an address into another one.
type kind string

const (
	name   kind = "name"   // one part of a host or a path
	server kind = "server" // a host, or an address with its scheme; it is filled in with https:// if it has none
	text   kind = "text"   // anything on one line; not for addresses
)

const usualPattern = `[A-Za-z0-9][\w.-]*`

func (q question) field(provider flows.Provider) (f flows.Field, isSetting bool) {
	f, unknown := provider.Field(q.Key)
	if unknown != nil {
		f = flows.Field{Key: q.Key, Type: flows.Text}
	}
	f.Label, f.Help, f.Default = cmp.Or(q.Label, f.Label), cmp.Or(q.Help, f.Help), q.Default
	f.Advanced, f.Group, f.When = q.Advanced, "", flows.Condition{}
	if q.Required != nil {
		f.Required = *q.Required
	}
	if len(q.Grants) > 0 {
		f.When = flows.When("grant", q.Grants...)
	}
	if len(q.Choices) > 0 {
		f.Type, f.Choices, f.Titles = flows.Choice, q.Choices, q.Titles
	}
	return f, unknown == nil
}

// read returns an answer as it is filled in.
func (q question) read(answer string) (string, *flows.Error) {
	switch answer = pasted.Unquote(answer); {
	case answer == "" && q.Required != nil && *q.Required:
		return "", flows.MissingSetting(q.Key)
	case answer == "" || q.Kind == text:
		return answer, nil
	case q.Kind == server:
		return flows.Field{Key: q.Key, Type: flows.BaseURL}.Accept(asAddress(answer))
	}
	if matches, _ := regexp.MatchString("^(?:"+cmp.Or(q.Pattern, usualPattern)+")$", answer); matches {
		return answer, nil
	}
	if strings.Contains(answer, "://") {
		return "", flows.BadSetting(q.Key, "cannot be read from this address", "enter it by itself, like "+q.Example)
	}
	return "", flows.BadSetting(q.Key, "is not written as the service writes it", "enter it like "+q.Example)
}

func asAddress(answer string) string {
	if answer = pasted.Address(answer); strings.Contains(answer, "://") {
		return answer
	}
	return "https://" + answer
}
