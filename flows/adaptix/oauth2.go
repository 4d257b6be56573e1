package adaptix

import (
	"context"
	"net/url"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth2"
)

type oauth2Flow struct {
	server
	flows.Bearer
}

func (f oauth2Flow) Traits() flows.Traits {
	traits := f.traits()
	traits.Unattended = f.settings["method"] == clientMethod
	return traits
}

func (f oauth2Flow) endpoint() oauth2.Endpoint {
	return oauth2.Endpoint{
		Env: f.env, URL: f.at("/oauth/v2/token"),
		Client:   oauth2.Client{ID: f.settings["client_id"], Secret: f.settings["client_secret"], Auth: oauth2.Post},
		Lifetime: func(flows.Object) time.Duration { return time.Hour },
	}
}

func (f oauth2Flow) Login(ctx context.Context, person flows.Person) (c flows.Credential, err error) {
	if f.Traits().Unattended {
		c, err = f.endpoint().Request(ctx, url.Values{"grant_type": {clientMethod}})
	} else {
		grant := oauth2.CodeGrant{Token: f.endpoint(), AuthorizeURL: f.at("/oauth/v2/authorize"), RedirectURI: f.settings["redirect_uri"]}
		c, err = grant.Login(ctx, person)
	}
	if err != nil {
		return flows.Credential{}, explained(err)
	}
	return f.introduce(ctx, f, c)
}

func (f oauth2Flow) Refresh(ctx context.Context, old flows.Credential) (flows.Credential, error) {
	c, err := f.endpoint().Refresh(ctx, old)
	return c, explained(err)
}

func (f oauth2Flow) Check(ctx context.Context, c flows.Credential) (flows.Credential, error) {
	return f.self(ctx, f, c, "")
}
