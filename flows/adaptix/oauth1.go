package adaptix

import (
	"context"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth1"
)

// signingMemo keeps what signing=auto found out.
const signingMemo = "signing"

type oauth1Flow struct{ server }

func (f oauth1Flow) Traits() flows.Traits {
	traits := f.traits()
	traits.PerRequest = true
	return traits
}

func (f oauth1Flow) signer(signing string) oauth1.Signer {
	return oauth1.Signer{
		ConsumerKey: f.settings["client_id"], ConsumerSecret: f.settings["client_secret"],
		Method: oauth1.HMACSHA1, Dialect: dialect(signing), Now: f.env.Now,
	}
}

// signing is "" while auto has not found out.
func (f oauth1Flow) signing(c flows.Credential) string {
	if f.settings["signing"] == autoSigning {
		return c.Memo[signingMemo]
	}
	return f.settings["signing"]
}

func (f oauth1Flow) Sign(c flows.Credential, req flows.Request) (flows.Signature, error) {
	return f.signer(f.signing(c)).Sign(c, req)
}

// CoversBody implements [flows.BodySigner].
func (f oauth1Flow) CoversBody(req flows.Request) bool { return req.HasForm() }

func (f oauth1Flow) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	c, err := oauth1.Handshake{
		Env: f.env, Signer: f.signer(documentedSigning), RedirectURI: f.settings["redirect_uri"],
		RequestTokenURL: f.at("/oauth/v1/request_token"), AuthorizeURL: f.at("/oauth/v1/authorize"), AccessTokenURL: f.at("/oauth/v1/access_token"),
		LooseConfirmation: true, CallbackInAuthorizeURL: true,
		NotFound: "check base_url; Mautic 4 removed OAuth 1, so a newer server needs method set to oauth2",
		Instead:  flows.Pair{Name: "method", Value: codeMethod},
	}.Login(ctx, person)
	if err != nil {
		return flows.Credential{}, explained(err)
	}
	c.Expiry = flows.Expiry{Never: true}
	return f.introduce(ctx, f, c)
}

// Check also decides signing=auto, with a parameter that the two ways sign differently.
func (f oauth1Flow) Check(ctx context.Context, c flows.Credential) (flows.Credential, error) {
	if f.signing(c) != "" {
		return f.self(ctx, f, c, "")
	}
	var failure error
	for _, signing := range []string{documentedSigning, mautic3Signing} {
		checked, err := f.self(ctx, f.signer(signing), c, "?start=0")
		switch {
		case err == nil:
			return checked.Noting(signingMemo, signing), nil
		case flows.KindOf(err) == flows.Passing, isSwitchedOff(err):
			return c, err
		case failure == nil, flows.RefusalOf(failure) == flows.RefusedLogin:
			failure = err // one of the ways always gets a 401, so it takes two to show that access was withdrawn
		}
	}
	return c, failure
}
