package wallee

import (
	"encoding/base64"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/textfile"
)

// parametersKind is any list of parameters under an hmac. Each of wallee's use cases has a list of
// its own, and its own idea of how old is too old.
var parametersKind = kind{name: "parameters", title: "parameter list"}

// pastedParams reads the query of an address, or a query alone.
func pastedParams(address string) url.Values {
	query, _, _ := strings.Cut(address, "#")
	if _, after, ok := strings.Cut(query, "?"); ok {
		query = after
	} else if flows.Origin(query) != "" {
		query = ""
	}
	// The values are the tester's own and may hold spaces, so only in the hmac is a space a lost +.
	params := url.Values{}
	for _, p := range flows.ParseQuery(query) {
		if p.Name == "hmac" {
			p.Value = strings.ReplaceAll(p.Value, " ", "+")
		}
		params.Add(p.Name, p.Value)
	}
	return params
}

// addListed adds the items of the input param, and the members of the input json.
func addListed(params url.Values, in flows.Settings) (url.Values, error) {
	for _, item := range in.List("param") {
		name, value, _ := strings.Cut(item, "=")
		params.Add(name, value)
	}
	document := flows.Trim(textfile.Decode([]byte(in["json"])))
	if document == "" {
		return params, nil
	}
	object, err := flows.ParseObject([]byte(document))
	if err != nil {
		return nil, flows.BadSetting("json", "cannot be read", `write an object such as {"amount":12.50}`).Wrapping(err)
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		switch raw := string(object[name]); raw[0] {
		case '"':
			params.Add(name, object.String(name))
		case '{', '[', 'n':
			if covers := in.List("covers"); len(covers) == 0 || slices.Contains(covers, name) {
				return nil, flows.BadSetting("json", "has a null, an array or an object, and wallee does not say how to sign those",
					"set covers to the names of the other parameters").Saying(name)
			}
		default: // a number keeps its digits, and a boolean is true or false
			params.Add(name, raw)
		}
	}
	return params, nil
}

// covered returns the names to sign in alphabetical order: those of the input covers, or else all.
func covered(params url.Values, in flows.Settings) ([]string, error) {
	names := in.List("covers")
	if len(names) == 0 {
		names = slices.Collect(maps.Keys(params))
	}
	names = slices.DeleteFunc(names, func(name string) bool { return name == "hmac" })
	if len(names) == 0 {
		return nil, flows.BadSetting("param", "is missing", "give each parameter as name=value")
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

func (c client) verifyParameters(params url.Values, in flows.Settings) (message, error) {
	names, err := covered(params, in)
	if err != nil {
		return message{}, err
	}
	if err := exactlyOne(parametersKind, params, append([]string{"hmac"}, names...)); err != nil {
		return message{}, err
	}
	text := signedText(params, names)
	if !c.key.signed(text, params.Get("hmac")) {
		mismatch := badMAC("hmac", parametersKind, text)
		mismatch.Next = "check the client secret, and name the parameters that are signed in covers"
		return message{}, mismatch
	}
	m := message{kind: parametersKind, text: text}
	if slices.Contains(names, "space_id") {
		m.space = params.Get("space_id")
	}
	return m, nil
}

// signParameters gives the hmac alone, or the endpoint with the parameters and the hmac added.
func (c client) signParameters(in flows.Settings) (flows.Outcome, error) {
	params, err := addListed(pastedParams(in["url"]), in)
	if err != nil {
		return flows.Outcome{}, err
	}
	if params.Has("hmac") {
		return flows.Outcome{}, flows.Invalid.New("the parameters already have an hmac", "take it out")
	}
	names, err := covered(params, in)
	if err != nil {
		return flows.Outcome{}, err
	}
	if err := exactlyOne(parametersKind, params, names); err != nil {
		return flows.Outcome{}, flows.Invalid.New(err.Cause, "give each parameter once")
	}
	text := signedText(params, names)
	result := base64.RawURLEncoding.EncodeToString(c.key.mac(text))
	if in["url"] != "" {
		added, _ := addListed(url.Values{"hmac": {result}}, in) // the inputs were read above
		result = flows.AddQuery(in["url"], added)
	}
	return flows.Outcome{Text: result, Explanation: explain(text)}, nil
}
