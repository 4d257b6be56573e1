package oauth1

import (
	"cmp"
	"context"
	"net/http"
	"net/url"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
	"github.com/tokentray/tokentray/internal/base/placeholder"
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

	method string // of the requests for tokens; POST if empty
}

// A step is one of the two requests for a token and its secret.
type step struct {
	endpoint string
	held     flows.Credential // what is traded, if anything
	extra    flows.Pair
}

// Login runs the handshake. The credential's expiry is unknown unless the server states one.
func (h Handshake) Login(ctx context.Context, person flows.Person) (flows.Credential, error) {
	h.method = cmp.Or(h.method, http.MethodPost)
	callback, err := person.Listen(h.RedirectURI)
	if err != nil {
		return flows.Credential{}, err
	}
	temporary, reply, err := h.exchange(ctx, step{endpoint: h.RequestTokenURL, extra: flows.Pair{Name: "oauth_callback", Value: callback}})
	if err != nil {
		return flows.Credential{}, err
	}
	if err := h.confirmed(reply.Get("oauth_callback_confirmed")); err != nil {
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
	granted, reply, err := h.exchange(ctx, step{h.AccessTokenURL, temporary, flows.Pair{Name: "oauth_verifier", Value: verifier}})
	granted.Identity.User = reply.Get("screen_name")
	if err == nil && h.generic {
		granted.Memo = bearer.Merged(extras(params), extras(reply))
	}
	return granted, err
}

// confirmed judges the server's oauth_callback_confirmed.
func (h Handshake) confirmed(answer string) error {
	isLoose := answer == "" || answer == "1"
	switch {
	case answer == "true", isLoose && h.LooseConfirmation:
		return nil
	case answer == "false" && h.generic && (h.LooseConfirmation || h.RedirectURI == flows.OutOfBand):
		return nil // E*TRADE says false if no callback is registered, and then shows a code
	}
	err := flows.FailedCheck("oauth_callback_confirmed", "the server did not confirm the callback")
	switch {
	case h.generic && isLoose:
		err.Field, err.Next = "callback_confirmed", "if this server never does, as Magento does not, set callback_confirmed=optional"
		err.Suggesting("callback_confirmed", "optional")
	case h.generic && answer == "false":
		err.Field, err.Next = "redirect_uri", "register the callback, or set redirect_uri=oob and type the code that the server shows"
		err.Suggesting("redirect_uri", flows.OutOfBand)
	}
	return err
}

func extras(params url.Values) map[string]string {
	return bearer.Extras(bearer.FormFields(params), "oauth_token", "oauth_token_secret", "oauth_verifier", "oauth_expires_in", "screen_name")
}

// loginPage adds oauth_token, unless the address has a place of its own for the request token.
func (h Handshake) loginPage(requestToken, callback string) string {
	template, query := placeholder.Parse(h.AuthorizeURL), url.Values{}
	page := template.Form(placeholder.Values{"client_id": h.Signer.ConsumerKey, "token": requestToken})
	if !template.Uses("token") {
		query.Set("oauth_token", requestToken)
	}
	if h.CallbackInAuthorizeURL {
		query.Set("oauth_callback", callback)
	}
	if len(query) == 0 {
		return page
	}
	return flows.AddQuery(page, query)
}

func (h Handshake) visit(requestToken, callback string) flows.Visit {
	visit := flows.Visit{
		URL: h.loginPage(requestToken, callback),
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

// exchange takes a step. It also returns all the fields of the reply.
func (h Handshake) exchange(ctx context.Context, s step) (flows.Credential, url.Values, error) {
	req := flows.Request{Method: h.method, URL: s.endpoint}
	signature, err := h.Signer.sign(s.held, req, s.extra)
	if err != nil {
		return flows.Credential{}, nil, err
	}
	issued := h.Env.Now()
	reply, err := h.Env.Send(ctx, signature.Apply(req))
	if err != nil {
		return flows.Credential{}, nil, err
	}
	params := flows.ParseCallback(reply.Text())
	c := flows.Credential{Token: params.Get("oauth_token"), TokenSecret: params.Get("oauth_token_secret"), IssuedAt: issued}
	if !reply.OK() || reply.IsPage() || c.Token == "" || !params.Has("oauth_token_secret") {
		return flows.Credential{}, nil, refusal{h, s, reply, signature}.err()
	}
	if lifetime := flows.Seconds(params.Get("oauth_expires_in")); lifetime == flows.Century {
		c.Expiry.Never = true
	} else if lifetime > 0 {
		c.Expiry.At = issued.Add(lifetime)
	}
	c, err = c.Vetted()
	return c, params, err
}
