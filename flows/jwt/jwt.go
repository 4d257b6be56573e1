// Package jwt is for APIs that take a token which the user signs, as App Store Connect, Snowflake and GitHub Apps do.
package jwt

import (
	"context"
	"slices"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/flows/internal/jws"
)

// Provider is any API that takes a self-signed JWT.
func Provider() flows.Provider {
	fields := slices.Concat(jws.IssuerFields(), []flows.Field{{
		Key: "lifetime", Label: "Token lifetime", Type: flows.Duration, Default: "10m", Binds: true,
		Help: "No more than the API allows. A new token is signed before the old one expires.",
	}})
	return flows.Provider{
		Name: "jwt", Title: "Self-signed JWT", Summary: "Signs its own tokens with your private key or a shared secret.",
		Keywords: "json web token key pair p8 app store connect apple snowflake ghost github app",
		New:      open,
		Fields:   flows.Fields(fields, bearer.PlacementFields()),
	}
}

type flow struct {
	bearer.Placement
	issuer jws.Issuer
	env    flows.Env
}

func open(s flows.Settings, env flows.Env) (flows.Flow, error) {
	placement, err := bearer.NewPlacement(s)
	if err != nil {
		return nil, err
	}
	issuer, err := jws.NewIssuer(s, flows.ParseDuration(s["lifetime"]))
	if err != nil {
		return nil, err
	}
	return flow{placement, issuer, env}, nil
}

func (f flow) Traits() flows.Traits {
	return flows.Traits{Unattended: true, Offline: true, MakesToken: true, InQuery: f.InQuery()}
}

func (f flow) Login(context.Context, flows.Person) (flows.Credential, error) {
	return f.issuer.Issue(f.env.Now())
}

// Sign implements [flows.Signer], and explains how the token was made.
func (f flow) Sign(c flows.Credential, req flows.Request) (flows.Signature, error) {
	signature, err := f.Placement.Sign(c, req)
	signature.Explanation = f.issuer.Explain(c.Token)
	return signature, err
}
