package oauth2

import (
	"cmp"
	"context"
	"net/url"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// pollStep is both the default interval and what slow_down adds to it (RFC 8628, section 3.5).
const pollStep = 5 * time.Second

const pendingCode = "authorization_pending"

// isPending reports whether a reply only says that the person has not finished yet.
func isPending(fields flows.Object) bool {
	return errorCode(fields) == pendingCode || errorCode(fields) == "slow_down"
}

// deviceLogin is the device authorization grant of RFC 8628. That has no PKCE, but Keycloak wants it here too.
func deviceLogin(ctx context.Context, person flows.Person, device, token Endpoint, pkce bool) (flows.Credential, error) {
	begin, grant := url.Values{}, url.Values{"grant_type": {"urn:ietf:params:oauth:grant-type:device_code"}}
	if pkce {
		addPKCE(begin, grant)
	}
	reply, fields, err := device.post(ctx, begin)
	if err != nil {
		return flows.Credential{}, err
	}
	deviceCode := fields.String("device_code")
	page, err := pageAddress(fields.String("verification_uri_complete", "verification_uri", "verification_url"))
	if deviceCode == "" || err != nil {
		return flows.Credential{}, flows.Failed.New(reply.Host+" sent no device code and web page", "check device_url")
	}
	person.Show(flows.Prompt{URL: page, UserCode: plain.Clip(plain.Line(fields.String("user_code")), 40)})

	interval := max(cmp.Or(flows.Seconds(fields.String("interval")), pollStep), time.Second)
	expires := token.Env.Now().Add(cmp.Or(flows.Seconds(fields.String("expires_in")), flows.Century))
	grant.Set("device_code", deviceCode)
	for token.Env.Now().Before(expires) {
		select {
		case <-time.After(interval):
		case <-ctx.Done():
			return flows.Credential{}, context.Cause(ctx)
		}
		c, err := token.Request(ctx, grant)
		switch problem := flows.AsError(err); {
		case err == nil:
			return c, nil
		case problem.Code == pendingCode:
		case problem.Kind == flows.Passing:
			interval = max(interval+pollStep, problem.RetryAfter)
		case problem.Code == "access_denied", problem.Code == "authorization_declined": // the second is Entra's
			return flows.Credential{}, flows.Declined(url.Values{"error": {"access_denied"}})
		case problem.Code == "expired_token":
			return flows.Credential{}, codeExpired()
		default:
			return flows.Credential{}, err
		}
	}
	return flows.Credential{}, codeExpired()
}

// pageAddress keeps the fragment, which a request drops: a single-page app has its route and the code there.
func pageAddress(text string) (string, error) {
	page, err := flows.ParseURL(text)
	if err != nil {
		return "", err
	}
	if whole, err := url.Parse(flows.Trim(text)); err == nil {
		page.Fragment = whole.Fragment
		page.RawFragment = whole.RawFragment
	}
	return page.String(), nil
}

func codeExpired() error {
	return flows.Failed.New("the code expired before it was confirmed", "log in again")
}
