// Package sensarutoken reads Sensaru's own token format, with or without an account.
package sensarutoken

import (
	"cmp"
	"strings"
)

// A Field is one part of a token.
type Field struct{ Name, Value string }

// Fields takes a token that has been decoded from base64. It returns the fields that Sensaru documents,
// or nil if the token does not have them. The other fields may be what makes the token work, so they are never shown.
func Fields(decoded []byte) []Field {
	fields := strings.Split(string(decoded), ",")
	if len(fields) < 8 {
		return nil
	}
	return []Field{
		{Name: "client ID", Value: fields[7]},
		{Name: "system provider", Value: cmp.Or(fields[2], "0")},
		{Name: "system distributor", Value: cmp.Or(fields[3], "0")},
		{Name: "business partner", Value: cmp.Or(fields[4], "0")},
	}
}
