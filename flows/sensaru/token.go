package sensaru

import (
	"cmp"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// tokenFields returns the fields that Sensaru documents, or nil if token does not have them. The
// other fields may be what makes the token work, so they are never shown.
func tokenFields(token string) []flows.Pair {
	decoded, err := flows.DecodeBase64(token)
	fields := strings.Split(string(decoded), ",")
	if err != nil || len(fields) < 8 {
		return nil
	}
	return []flows.Pair{
		{Name: "client ID", Value: fields[7]},
		{Name: "system provider", Value: cmp.Or(fields[2], "0")},
		{Name: "system distributor", Value: cmp.Or(fields[3], "0")},
		{Name: "business partner", Value: cmp.Or(fields[4], "0")},
	}
}

func (f *flow) Inspect(token string) []flows.Pair { return tokenFields(token) }

// vetTokens makes the checks that Sensaru calls mandatory, on both tokens.
func (f *flow) vetTokens(c flows.Credential) error {
	wanted := []string{f.settings["client_id"], f.principal.sp, f.principal.sd, f.principal.bp}
	for _, token := range []flows.Pair{{Name: "access token", Value: c.Token}, {Name: "refresh token", Value: c.RefreshToken}} {
		fields := tokenFields(token.Value)
		if fields == nil {
			return flows.FailedCheck(token.Name+" format", "it is not base64 of eight or more fields")
		}
		for i, field := range fields {
			if field.Value != wanted[i] {
				return flows.FailedCheck(token.Name+" "+field.Name, "it should be "+wanted[i]).Saying("it is " + field.Value)
			}
		}
	}
	return nil
}
