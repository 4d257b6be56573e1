// Package oauth2 speaks OAuth 2 (RFC 6749) and OpenID Connect. [Endpoint] is the token endpoint, on
// which the vendors' dialects build; [Provider] offers the whole protocol for any standard server.
//
// The token call is ours and not golang.org/x/oauth2's, which rejects replies that real servers
// send, and may send a refresh twice, which can cost a rotating token.
package oauth2

import (
	"context"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/bearer"
)

// An Endpoint is a token endpoint and the client that calls it.
type Endpoint struct {
	Env    flows.Env
	URL    string
	Client Client

	Extra     url.Values // sent with every request
	TokenPath string     // where the reply has the access token, if not in access_token
	// Lifetime is the provider's own rule for replies that state no expiry. It may return zero.
	Lifetime func(reply flows.Object) time.Duration

	// These are the generic provider's.
	reader    *bearer.Reader // of the account's settings; with one, the reply's other fields are kept too
	headers   []flows.Pair
	asJSON    bool
	binding   *binding               // for DPoP
	assertion func() (string, error) // makes the JWT of that grant
}

// Request sends one grant, once. Only a definite refusal is of kind [flows.LoginNeeded].
func (e Endpoint) Request(ctx context.Context, grant url.Values) (flows.Credential, error) {
	c, err := e.request(ctx, grant)
	if err != nil {
		return flows.Credential{}, err
	}
	return c, nil
}

// standardFields are those of a reply or a callback that are shown elsewhere, or are of no use to a tester.
var standardFields = []string{
	"access_token", "refresh_token", "id_token", "token_type", "expires_in", "scope", "error", "code", "state", "iss", "session_state", subjectMemo,
}

// readerFor adds a second place to look for the token of a refresh: Slack nests the user's token at
// login and not then. At login there is no second choice, since the one at the top is the bot's.
func (e Endpoint) readerFor(grant string) bearer.Reader {
	r := bearer.Standard(e.TokenPath)
	if e.reader != nil {
		r = *e.reader
	}
	if r.Rule = e.Lifetime; grant == refreshGrant {
		r.Token = append(slices.Clip(r.Token), "access_token")
	}
	return r
}

// request returns what it could read even after an error.
func (e Endpoint) request(ctx context.Context, grant url.Values) (flows.Credential, error) {
	// Counting from before the request errs on the side of refreshing early.
	issued := e.Env.Now()
	reply, fields, err := e.post(ctx, grant)
	if err != nil {
		return flows.Credential{}, err
	}
	reader := e.readerFor(grant.Get("grant_type"))
	c := reader.Read(reply, fields, issued)
	c.IDToken = fields.String("id_token")
	if e.binding != nil {
		c.Proof = e.binding.proof(fields.String("token_type"))
	}
	if c.Token == "" {
		return c, noToken(reply, fields, grant.Get("grant_type"))
	}
	for _, path := range bearer.Beside(e.TokenPath, "scope") {
		if c.Identity.Scopes = fields.Words(path); len(c.Identity.Scopes) > 0 {
			break
		}
	}
	if e.reader != nil {
		c.Memo = bearer.Extras(fields, slices.Concat(standardFields, reader.Paths())...)
	}
	return c, c.Vet()
}

// Refresh implements [flows.Refresher]. What the reply leaves out stays as it was (section 6).
func (e Endpoint) Refresh(ctx context.Context, old flows.Credential) (flows.Credential, error) {
	c, err := e.request(ctx, url.Values{"grant_type": {refreshGrant}, "refresh_token": {old.RefreshToken}})
	if err != nil {
		return bearer.Rotated(c), err
	}
	return bearer.Succeeding(c, old), nil
}

// post sends form as the client. Any failure that the reply reports comes back as the error.
func (e Endpoint) post(ctx context.Context, form url.Values) (flows.Reply, flows.Object, error) {
	reply, fields, err := e.send(ctx, form)
	// A server that asks for its nonce has not looked at the grant, so nothing is spent (RFC 9449, section 8).
	if errorCode(fields) == nonceCode && e.binding != nil && reply.Header.Get("DPoP-Nonce") != "" {
		reply, fields, err = e.send(ctx, form)
	}
	if err != nil {
		return reply, nil, err
	}
	// A JWT holds our time, and servers refuse one that is out of date as a bad client or grant.
	signsTime := e.Client.Auth == PrivateKeyJWT || e.assertion != nil || errorCode(fields) == "invalid_dpop_proof"
	if err := reply.WrongClock(); err != nil && signsTime && !isPending(fields) {
		return reply, fields, err
	}
	return reply, fields, e.Client.withoutSecret(failure(reply, fields, form.Get("grant_type")))
}

func (e Endpoint) send(ctx context.Context, form url.Values) (reply flows.Reply, fields flows.Object, err error) {
	req, err := e.newRequest(form)
	if err != nil {
		return reply, nil, err
	}
	if grant := form.Get("grant_type"); grant == "" {
		reply, err = e.Env.Send(ctx, req)
	} else {
		reply, err = e.Env.SendGrant(ctx, req, func(reply flows.Reply) []string {
			return e.readerFor(grant).Read(reply, bearer.Fields(reply), reply.At).Secrets()
		})
	}
	if err != nil {
		return reply, nil, err
	}
	if e.binding != nil {
		e.binding.note(tokenServer(flows.Origin(e.URL)), reply.Header)
	}
	return reply, bearer.Fields(reply), nil
}

func (e Endpoint) newRequest(form url.Values) (flows.Request, error) {
	all := url.Values{}
	maps.Copy(all, e.Extra)
	maps.Copy(all, form)
	if e.assertion != nil {
		assertion, err := e.assertion()
		if err != nil {
			return flows.Request{}, err
		}
		all.Set("assertion", assertion)
	}
	proof, err := e.Client.prove(e.URL, all, e.Env.Now())
	if err != nil {
		return flows.Request{}, err
	}
	req := flows.PostForm(e.URL, all).With(proof...)
	if e.asJSON {
		req = req.With(flows.Pair{Name: "Content-Type", Value: flows.JSONType})
		req.Body = asJSON(all)
	}
	if req = req.With(e.headers...); e.binding == nil {
		return req, nil
	}
	header, _, err := e.binding.prove(req, "")
	return req.With(header), err
}

// asJSON writes a form as an object of strings, with an array for a name that repeats.
func asJSON(form url.Values) string {
	object := flows.Object{}
	for name, values := range form {
		if object[name], _ = json.Marshal(values); len(values) == 1 { // strings always encode
			object[name], _ = json.Marshal(values[0])
		}
	}
	text, _ := json.Marshal(object)
	return string(text)
}
