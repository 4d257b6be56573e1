// Package renteon logs in to Renteon: an OAuth 2 password grant in which the client proves itself
// with a salted hash instead of sending its secret.
package renteon

import (
	"context"
	"crypto/rand"
	"crypto/sha512"
	"encoding/base64"
	"net/http"
	"net/url"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
	"github.com/tokentray/tokentray/internal/base/lazy"
)

const usualCulture = "en"

// Provider is Renteon.
func Provider() flows.Provider {
	return flows.Provider{
		Name: "renteon", Title: "Renteon", Summary: "Car rental. Logs in with a stored password; refreshes itself.",
		New: open,
		Fields: flows.Fields([]flows.Field{
			{Key: "base_url", Label: "Provider host", Type: flows.BaseURL, Required: true, Binds: true, Help: "Such as https://demo.s2.renteon.com. It may end in the culture."},
			{Key: "client_id", Label: "Client ID", Type: flows.Text, Required: true, Binds: true, Help: "Issued by the rental provider, such as B2B.SampleAgency."},
			{Key: "client_secret", Label: "Secret", Type: flows.Secret, Required: true, Help: "Issued with the client ID. It signs the login and is never sent."},
			{Key: "username", Label: "User name", Type: flows.Text, Required: true, Binds: true, Help: "The API user."},
			{Key: "password", Label: "Password", Type: flows.Password, Required: true, Help: "Never tried again once it is refused."},
			{Key: "culture", Label: "Culture", Type: flows.Text, Default: usualCulture, Advanced: true, Group: flows.AddressGroup, Help: "The language part of every address."},
		}),
	}
}

type flow struct {
	flows.Bearer
	settings flows.Settings
	root     string
	doubtful string // see [rootOf]
	token    oauth2.Endpoint
}

var (
	// withCulture matches an address that may end in a culture such as en or hr-HR, alone or before /token or /api.
	withCulture = lazy.Regexp(`^(https?://.+)/([a-z]{2}(?:-[A-Za-z]{2,4}){0,2})(/token|/api)?$`)
	withCountry = lazy.Regexp(`-[A-Z]{2}$`)
)

// rootOf takes a base_url that was copied from Renteon's manual too. Its culture counts unless another one is set.
// A last part that may as well be a folder, such as /qa, stays one and is returned as doubtful.
func rootOf(s flows.Settings) (root, doubtful string) {
	base, culture := s["base_url"], s["culture"]
	if match := withCulture().FindStringSubmatch(base); match != nil {
		last, endpoint := match[2], match[3]
		switch {
		case last != usualCulture && last != culture && endpoint == "" && !withCountry().MatchString(last):
			doubtful = last
		case culture == usualCulture:
			base, culture = match[1], last
		default:
			base = match[1]
		}
	}
	return base + "/" + url.PathEscape(culture), doubtful
}

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	root, doubtful := rootOf(s)
	return flow{settings: s, root: root, doubtful: doubtful, token: oauth2.Endpoint{
		Env: env, URL: root + "/token", Client: oauth2.Client{ID: s["client_id"], Auth: oauth2.None}, Lifetime: datedLifetime,
	}}, nil
}

func (f flow) Traits() flows.Traits {
	return flows.Traits{API: f.root + "/api", Check: f.root + "/api/carCategories", Unattended: true}
}

func (f flow) Login(ctx context.Context, _ flows.Person) (flows.Credential, error) {
	s, salt := f.settings, rand.Text() // 26 characters, of the 8 to 50 allowed
	c, err := f.token.Request(ctx, url.Values{
		"grant_type": {"password"}, "username": {s["username"]}, "password": {s["password"]},
		"salt": {salt}, "signature": {signature(s, salt)},
	})
	if f.doubtful != "" && err != nil && flows.AsError(err).Status == http.StatusNotFound {
		missing := *flows.AsError(err)
		missing.Next = "check base_url; if its last part is the culture, set culture=" + f.doubtful
		err = missing.Suggesting("culture", f.doubtful)
	}
	if flows.KindOf(err) == flows.LoginNeeded {
		masked := s.With(flows.Settings{"client_secret": "{secret}", "password": "{password}"})
		refused := *flows.AsError(err)
		refused.Detail = flows.Explanation{Algorithm: "SHA-512, in base64", Text: compositeKey(masked, salt)}.String()
		err = refused.Refusing(flows.RefusedPassword) // the client's signature covers it, so any refusal may be about it
	}
	c.Identity.User, c.Identity.Place = s["username"], flows.Host(f.root)
	return c, err
}

func (f flow) Refresh(ctx context.Context, old flows.Credential) (flows.Credential, error) {
	return f.token.Refresh(ctx, old)
}

// Check takes a 403 as acceptance: the token is good, and its user lacks the role for this one call.
func (f flow) Check(ctx context.Context, c flows.Credential) (flows.Credential, error) {
	reply, err := f.token.Env.Ask(ctx, f, c, flows.Get(f.Traits().Check))
	c.Identity.Notice = ""
	if reply.Status == http.StatusForbidden && flows.KindOf(err) != flows.Passing {
		c.Identity.Notice, err = "the login is good, but this user lacks the role to list car categories", nil
	}
	return c, err
}

func compositeKey(s flows.Settings, salt string) string {
	return s["username"] + salt + s["client_secret"] + s["password"] + salt + s["client_secret"] + s["client_id"]
}

// signature is a plain hash, not an HMAC.
func signature(s flows.Settings, salt string) string {
	sum := sha512.Sum512([]byte(compositeKey(s, salt)))
	return base64.StdEncoding.EncodeToString(sum[:])
}

// datedLifetime uses both of the server's dates, so that our clock does not matter.
func datedLifetime(reply flows.Object) time.Duration {
	issued, errIssued := http.ParseTime(reply.String(".issued"))
	expires, errExpires := http.ParseTime(reply.String(".expires"))
	if errIssued != nil || errExpires != nil {
		return 0
	}
	return min(expires.Sub(issued), flows.Century)
}
