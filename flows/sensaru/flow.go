package sensaru

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/flows/oauth2"
)

type flow struct {
	flows.Bearer
	env        flows.Env
	settings   flows.Settings
	loginURL   string
	principal  principal
	auth, core *cluster
}

func (f *flow) Traits() flows.Traits {
	api := f.core.pick()
	return flows.Traits{
		API: api, Check: api + f.settings["user_path"],
		Servers: slices.Concat([]string{f.loginURL}, f.auth.seeds, f.core.seeds),
	}
}

func (f *flow) Route(ctx context.Context, try func(context.Context, string) error) error {
	return f.core.each(ctx, try)
}

func (f *flow) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	// The redirect is fixed at registration, so it is listened for but never sent.
	if _, err := person.Listen(f.settings["redirect_uri"]); err != nil {
		return flows.Credential{}, err
	}
	states, verifier := newStateSigner(), newVerifier()
	callback, err := person.Visit(ctx, flows.Visit{
		URL: flows.AddQuery(f.loginURL, url.Values{
			"client_id": {f.settings["client_id"]}, "response_type": {"code"},
			"state":          {states.issue(f.env.Now(), f.principal)},
			"code_challenge": {challenge(verifier)}, "code_challenge_method": {"S256"},
			"sp": {f.principal.sp}, "sd": {f.principal.sd}, "bp": {f.principal.bp},
		}),
		Claims: func(params url.Values) error {
			if len(params["state"]) != 1 {
				return flows.NotThisLogin("state")
			}
			_, err := states.verify(params.Get("state"))
			return err
		},
	})
	if err != nil {
		return flows.Credential{}, err
	}
	if err := states.fresh(callback.Get("state"), f.env.Now()); err != nil {
		return flows.Credential{}, err
	}
	code, err := oauth2.Code(callback)
	if err != nil {
		return flows.Credential{}, err
	}
	c, err := f.tokens(ctx, notTaken, func(ctx context.Context, e oauth2.Endpoint) (flows.Credential, error) {
		return e.Request(ctx, url.Values{"grant_type": {"authorization_code"}, "code": {code}, "code_verifier": {verifier}})
	})
	if err == nil {
		err = f.vetTokens(c)
	}
	if err == nil {
		c, err = f.Check(ctx, c)
		if !errors.Is(err, errUser) {
			err = cmp.Or(bearer.RefusedAtOnce(err), err)
		}
	}
	if err != nil {
		return flows.Credential{}, err
	}
	c.Identity.Place = f.settings["environment"] + f.principal.describe()
	return c, nil
}

func (f *flow) Refresh(ctx context.Context, old flows.Credential) (flows.Credential, error) {
	c, err := f.tokens(ctx, unsent, func(ctx context.Context, e oauth2.Endpoint) (flows.Credential, error) {
		return e.Refresh(ctx, old)
	})
	if err == nil {
		err = f.vetTokens(c)
	}
	if err == nil {
		// A Core that is down, or has not heard of the new token yet, says nothing against it.
		if c, err = f.Check(ctx, c); !errors.Is(err, errUser) {
			return c, nil
		}
	}
	if f.vetToken("refresh token", c.RefreshToken) != nil {
		return flows.Credential{}, err
	}
	return flows.Credential{RefreshToken: c.RefreshToken}, err
}

// newVerifier returns the 128 characters that Sensaru's own example has.
func newVerifier() string {
	random := make([]byte, 96)
	rand.Read(random)
	return base64.RawURLEncoding.EncodeToString(random)
}

// challenge is in standard, padded base64, where RFC 7636 has base64url.
func challenge(verifier string) string {
	sum := sha256.Sum256([]byte(verifier))
	return base64.StdEncoding.EncodeToString(sum[:])
}

// A principal is the tenant that a login is for.
type principal struct{ sp, sd, bp string }

// normalized spells "none" one way: Sensaru has both the empty string and 0 for it.
func (p principal) normalized() principal {
	return principal{cmp.Or(p.sp, "0"), cmp.Or(p.sd, "0"), cmp.Or(p.bp, "0")}
}

func (p principal) describe() string {
	var text strings.Builder
	for _, part := range []flows.Pair{{Name: "provider", Value: p.sp}, {Name: "distributor", Value: p.sd}, {Name: "partner", Value: p.bp}} {
		if part.Value != "0" {
			text.WriteString(", " + part.Name + " " + part.Value)
		}
	}
	return text.String()
}
