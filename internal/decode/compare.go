package decode

import (
	"slices"

	"github.com/tokentray/tokentray/flows"
)

// A Comparison is one field of two tokens. A value is empty where the token lacks the field.
type Comparison struct{ Name, First, Second string }

// perToken are the claims that differ between any two tokens, even those of one login.
var perToken = []string{"exp", "iat", "nbf", "jti", "auth_time", "nonce", "at_hash", "c_hash", "sid", "session_state"}

// Differs reports whether the values differ in a way that could explain why the tokens are treated differently.
func (c Comparison) Differs() bool {
	inBoth := c.First != "" && c.Second != ""
	isExpected := inBoth && slices.Contains(perToken, c.Name)
	return c.First != c.Second && !isExpected
}

// Compare pairs the fields of two tokens by name.
func Compare(first, second []flows.Pair) []Comparison {
	var all []Comparison
	place := map[string]int{}
	for i, field := range first {
		place[field.Name] = i
		all = append(all, Comparison{Name: field.Name, First: field.Value})
	}
	for _, field := range second {
		if i, inBoth := place[field.Name]; inBoth {
			all[i].Second = field.Value
		} else {
			all = append(all, Comparison{Name: field.Name, Second: field.Value})
		}
	}
	return all
}
