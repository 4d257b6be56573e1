package session

import (
	"context"
	"maps"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/jws"
	"github.com/tokentray/tokentray/flows/internal/otp"
	"github.com/tokentray/tokentray/internal/base/placeholder"
)

// jwtLifetime is that of {jwt}, which serves for one login. The setting lifetime is about the server's token.
const jwtLifetime = 3 * time.Minute

// freshValues makes the values that are new in each login: {otp} and {jwt}.
type freshValues struct {
	codes  otp.Source
	issuer *jws.Issuer // nil if the login has no {jwt}
}

func newFreshValues(s flows.Settings) (v freshValues, err error) {
	for _, key := range laterKeys {
		if usesFresh(s[key]) {
			return v, flows.BadSetting(key, "has {otp} or {jwt}, which only the login can use", "remove it")
		}
	}
	login := placeholder.Parse(s["login_body"] + s["login_headers"])
	v.codes, err = otp.NewSource(s, login.Uses("otp"), "login_body")
	if err != nil || !login.Uses("jwt") {
		return v, err
	}
	issuer, err := jws.NewIssuer(s, jwtLifetime)
	v.issuer = &issuer
	return v, err
}

func usesFresh(template string) bool { return placeholder.Parse(template).Uses("otp", "jwt") }

// NextCode tells the account how long a login must wait after one at a time, to have a code of its own.
func (f flow) NextCode(at time.Time) time.Time { return f.fresh.codes.NextCode(at) }

// addTo gives the call its values, and returns the context under which they are masked. The JWT comes
// second, since a person may take minutes over the code.
func (v freshValues) addTo(ctx context.Context, call *loginCall, person flows.Person, now func() time.Time) (context.Context, error) {
	code, err := v.codes.Code(ctx, person, now())
	var signed flows.Credential
	if err == nil && v.issuer != nil {
		signed, err = v.issuer.Issue(now())
	}
	if err != nil {
		return nil, err
	}
	values := placeholder.Values{"otp": code, "jwt": signed.Token}
	maps.Copy(values, call.values)
	call.values = values
	return flows.Concealing(ctx, code, signed.Token), nil
}
