package oauth1

import (
	"context"
	"net/http"
	"net/url"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
)

// A Handshake is the three-legged login of section 2.
type Handshake struct {
	Env    flows.Env
	Signer Signer

	RequestTokenURL, AuthorizeURL, AccessTokenURL string
	RedirectURI                                   string

	// LooseConfirmation accepts an oauth_callback_confirmed that is "1" or absent.
	LooseConfirmation bool
	// CallbackInAuthorizeURL names the callback to the login page too, as OAuth 1.0 before "a" did.
	CallbackInAuthorizeURL bool
	// NotFound is the advice for a server that has no such endpoints.
	NotFound string
	Instead  flows.Pair // the setting that NotFound suggests, if any

	generic bool // the user has settings for the server's quirks, and is shown its extra fields
}

// Login runs the handshake. The credential's expiry is unknown unless the server states one.
func (h Handshake) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	callback, err := person.Listen(h.RedirectURI)
	if err != nil {
		return flows.Credential{}, err
	}
	temporary, reply, err := h.exchange(ctx, h.RequestTokenURL, flows.Credential{}, flows.Pair{Name: "oauth_callback", Value: callback})
	if err != nil {
		return flows.Credential{}, err
	}
	confirmed := reply.Get("oauth_callback_confirmed")
	if loose := h.LooseConfirmation && (confirmed == "1" || confirmed == ""); confirmed != "true" && !loose {
		err := flows.FailedCheck("oauth_callback_confirmed", "the server did not confirm the callback")
		if h.generic && (confirmed == "" || confirmed == "1") {
			err.Field, err.Next = "callback_confirmed", "if this server never does, as Magento does not, set callback_confirmed=optional"
			err.Suggesting("callback_confirmed", "optional")
		}
		return flows.Credential{}, err
	}

	params, err := person.Visit(ctx, h.visit(temporary.Token, callback))
	verifier := params.Get("oauth_verifier")
	switch {
	case err != nil:
		return flows.Credential{}, err
	case verifier == "":
		return flows.Credential{}, flows.FailedCheck("oauth_verifier", "the browser came back without a verifier")
	case temporary.Expiry.Passed(h.Env.Now()):
		return flows.Credential{}, flows.Failed.New("the request token expired before the login was finished", "log in again")
	}
	granted, reply, err := h.exchange(ctx, h.AccessTokenURL, temporary, flows.Pair{Name: "oauth_verifier", Value: verifier})
	granted.Identity.User = reply.Get("screen_name")
	if err == nil && h.generic {
		granted.Memo = bearer.Merged(extras(params), extras(reply))
	}
	return granted, err
}

func extras(params url.Values) map[string]string {
	return bearer.Extras(bearer.FormFields(params), "oauth_token", "oauth_token_secret", "oauth_verifier", "oauth_expires_in", "screen_name")
}

func (h Handshake) visit(requestToken, callback string) flows.Visit {
	query := url.Values{"oauth_token": {requestToken}}
	if h.CallbackInAuthorizeURL {
		query.Set("oauth_callback", callback)
	}
	visit := flows.Visit{
		URL: flows.AddQuery(h.AuthorizeURL, query),
		Claims: func(params url.Values) error {
			if params.Has("denied") { // some servers name the refused token this way
				return flows.ClaimsBy("denied", requestToken)(params)
			}
			return flows.ClaimsBy("oauth_token", requestToken)(params)
		},
	}
	if callback == flows.OutOfBand {
		visit.Verifier = func(code string) url.Values {
			return url.Values{"oauth_token": {requestToken}, "oauth_verifier": {code}}
		}
	}
	return visit
}

// exchange trades what is held, if anything, for the next token and its secret.
func (h Handshake) exchange(ctx context.Context, endpoint string, held flows.Credential, extra flows.Pair) (flows.Credential, url.Values, error) {
	req := flows.Request{Method: http.MethodPost, URL: endpoint}
	signature, err := h.Signer.sign(held, req, extra)
	if err != nil {
		return flows.Credential{}, nil, err
	}
	issued := h.Env.Now()
	reply, err := h.Env.Send(ctx, signature.Apply(req))
	if err == nil {
		err = h.verdict(reply, signature)
	}
	if err != nil {
		return flows.Credential{}, nil, err
	}
	params := flows.ParseCallback(reply.Text())
	c := flows.Credential{Token: params.Get("oauth_token"), TokenSecret: params.Get("oauth_token_secret"), IssuedAt: issued}
	if c.Token == "" || !params.Has("oauth_token_secret") {
		return flows.Credential{}, nil, flows.Failed.New(reply.Host+" sent no token and secret", "check the account's addresses").
			Saying(params.Get("oauth_problem"))
	}
	if lifetime := flows.Seconds(params.Get("oauth_expires_in")); lifetime == flows.Century {
		c.Expiry.Never = true
	} else if lifetime > 0 {
		c.Expiry.At = issued.Add(lifetime)
	}
	c, err = c.Vetted()
	return c, params, err
}

func (h Handshake) verdict(reply flows.Reply, signature flows.Signature) error {
	if err := reply.Interference(); err != nil || reply.OK() {
		return err
	}
	if reply.Status == http.StatusNotFound {
		problem := flows.Failed.New(reply.Host+" has no OAuth 1 login at that address", h.NotFound)
		if h.Instead.Name != "" {
			problem.Suggesting(h.Instead.Name, h.Instead.Value)
		}
		return problem
	}
	if err := reply.WrongClockFor(signature); err != nil {
		return err
	}
	err := flows.Failed.New(reply.Host+" refused the login", "check the consumer key and secret, the registered callback and any code you typed")
	fields, _ := reply.Object()
	err.Code, err.Detail = fields.String("error", "errors.0.type"), signature.Explanation.String()
	return err.Saying(reply.Complaint())
}
