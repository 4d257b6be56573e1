// Package bearer is what the providers of plain tokens have in common: where a reply has the token
// ([Reader]), and where an API request carries it ([Placement]).
package bearer

import (
	"cmp"
	"maps"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

const (
	tokenMark   = "{token}"
	usualHeader = "Authorization: Bearer " + tokenMark
)

// PlacementFields are the settings that [NewPlacement] reads.
func PlacementFields() []flows.Field {
	return flows.Folded(flows.APIGroup,
		flows.Field{
			Key: "token_header", Label: "Token header", Type: flows.Header, Default: usualHeader, Marks: []string{tokenMark},
			Help: "How API requests carry the token, such as X-Api-Key: {token}",
		},
		flows.Field{
			Key: "token_query", Label: "Token query parameter", Type: flows.Text,
			Help: "Sends the token in the URL under this name, such as access_token, instead of in a header.",
		},
	)
}

// A Placement is where API requests carry the token.
type Placement struct {
	header  string // its name
	value   placeholder.Template
	param   string // takes the header's place
	isUsual bool
}

// NewPlacement reads token_header and token_query.
func NewPlacement(s flows.Settings) (Placement, error) {
	setting := cmp.Or(s["token_header"], usualHeader)
	header, err := flows.ParseHeader(setting)
	value := placeholder.Parse(header.Value)
	param := s["token_query"]
	switch {
	case err != nil || !value.Uses("token"):
		return Placement{}, flows.BadSetting("token_header", "is not a header with "+tokenMark+" in its value", "write it like "+usualHeader)
	case param != "" && setting != usualHeader:
		return Placement{}, flows.BadSetting("token_query", "and token_header are both set", "keep the one that the API wants")
	case strings.ContainsAny(param, "?&={} "):
		return Placement{}, flows.BadSetting("token_query", "is not a parameter's name", "give only the name, such as access_token")
	}
	isUsual := param == "" && header.Name+": "+header.Value == usualHeader
	return Placement{header: header.Name, value: value, param: param, isUsual: isUsual}, nil
}

// InQuery is the [flows.Traits.InQuery] of a flow that signs with p.
func (p Placement) InQuery() bool { return p.param != "" }

// IsUsual reports whether the token goes where RFC 6750 has it.
func (p Placement) IsUsual() bool { return p.isUsual }

// Sign implements [flows.Signer].
func (p Placement) Sign(c flows.Credential, _ flows.Request) (flows.Signature, error) {
	if p.InQuery() {
		return flows.Signature{
			Query:       []flows.Pair{{Name: p.param, Value: c.Token}},
			Explanation: flows.Explanation{Algorithm: "Token in the query", Note: "Nothing is signed: the same parameter serves every request until the token expires."},
		}, nil
	}
	values := placeholder.Values{"token": c.Token}
	maps.Copy(values, c.Values)
	return flows.Signature{
		Header:      []flows.Pair{{Name: p.header, Value: p.value.Text(values)}},
		Explanation: flows.Unsigned("Bearer token"),
	}, nil
}

// Advise implements [flows.Adviser]: a server that names another scheme does not read ours.
func (p Placement) Advise(refusal flows.Reply) string {
	challenge := strings.ToLower(strings.Join(refusal.Header.Values("WWW-Authenticate"), ","))
	if p.IsUsual() && challenge != "" && !strings.Contains(challenge, "bearer") {
		return "the API asks for another scheme than Bearer: set token_header or token_query to what its manual shows"
	}
	return ""
}
