package sensaru

import (
	"cmp"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/sensarutoken"
)

// tokenFields returns the fields that Sensaru documents, or nil if token does not have them.
func tokenFields(token string) []flows.Pair {
	decoded, err := flows.DecodeBase64(token)
	if err != nil {
		return nil
	}
	var fields []flows.Pair
	for _, field := range sensarutoken.Fields(decoded) {
		fields = append(fields, flows.Pair(field))
	}
	return fields
}

func (f *flow) Inspect(token string) []flows.Pair { return tokenFields(token) }

// vetTokens makes the checks that Sensaru calls mandatory, on both tokens.
func (f *flow) vetTokens(c flows.Credential) error {
	return cmp.Or(f.vetToken("access token", c.Token), f.vetToken("refresh token", c.RefreshToken))
}

func (f *flow) vetToken(name, token string) error {
	fields := tokenFields(token)
	if fields == nil {
		return flows.FailedCheck(name+" format", "it is not base64 of eight or more fields")
	}
	for i, wanted := range []string{f.settings["client_id"], f.principal.sp, f.principal.sd, f.principal.bp} {
		if fields[i].Value != wanted {
			return flows.FailedCheck(name+" "+fields[i].Name, "it should be "+wanted).Saying("it is " + fields[i].Value)
		}
	}
	return nil
}
