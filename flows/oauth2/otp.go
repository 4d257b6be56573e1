package oauth2

import (
	"context"
	"net/url"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/otp"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// takeCodeParams moves the parameters with a one-time code out of tokenParams, because a refresh must not have them.
func (f *flow) takeCodeParams() (err error) {
	f.codeParams = map[string]placeholder.Template{}
	for name := range f.tokenParams {
		if template := placeholder.Parse(f.tokenParams.Get(name)); template.Uses("otp") {
			f.codeParams[name] = template
			f.tokenParams.Del(name)
		}
	}
	if len(f.codeParams) > 0 && f.settings["grant"] != passwordGrant {
		return flows.BadSetting("token_params", "has "+otp.Mark+", which goes only with a password", "remove it, or set grant=password")
	}
	f.codes, err = otp.NewSource(f.settings, len(f.codeParams) > 0, "token_params")
	return err
}

// NextCode tells the account how long a login must wait after one at a time, to have a code of its own.
func (f *flow) NextCode(at time.Time) time.Time { return f.codes.NextCode(at) }

// passwordLogin is the grant of RFC 6749, section 4.3.
func (f *flow) passwordLogin(ctx context.Context, person flows.Person, token Endpoint) (flows.Credential, error) {
	code, err := f.codes.Code(ctx, person, f.env.Now())
	if err != nil {
		return flows.Credential{}, err
	}
	grant := url.Values{"grant_type": {passwordGrant}, "username": {f.settings["username"]}, "password": {f.settings["password"]}}
	for name, template := range f.codeParams {
		grant.Set(name, template.Text(placeholder.Values{"otp": code}))
	}
	return token.Request(flows.Concealing(ctx, code), f.scoped(grant))
}
