package oauth2

import (
	"cmp"
	"context"
	"net/url"

	"github.com/tokentray/tokentray/flows"
)

// Check asks for the user where the token is one that userinfo takes, since any client may do that,
// and introspects otherwise or when introspect_url asks for it.
func (f *flow) Check(ctx context.Context, c flows.Credential) (flows.Credential, error) {
	s, err := f.server(ctx)
	if err != nil {
		return c, err
	}
	if c.IDToken != "" && s.userinfo != "" && f.settings["introspect_url"] == "" {
		user, err := f.env.AskObject(ctx, f, c, flows.Get(s.userinfo))
		if err == nil {
			return withUserinfo(c, user)
		}
		if flows.KindOf(err) == flows.Passing {
			return c, err
		}
		if s.introspect == "" { // Entra and ADFS refuse a token there that is meant for another API
			return c, inconclusive("userinfo does not take this token, which may be meant for another API", err)
		}
	}
	if s.introspect == "" {
		return c, flows.NoCheck()
	}
	return f.introspect(ctx, s, c)
}

func inconclusive(why string, refusal error) error {
	refused := flows.AsError(refusal)
	return flows.Failed.New("the check is inconclusive: "+why, "set check_url to a harmless GET of the API").
		Saying(refused.Said).Refusing(refused.Refused)
}

func withUserinfo(c flows.Credential, user flows.Object) (flows.Credential, error) {
	if user.String("sub") != c.Memo[subjectMemo] {
		return c, flows.FailedCheck("userinfo", "it is about another user than the ID token")
	}
	c.Identity.User = userIn(user)
	return c, nil
}

// introspect follows RFC 7662.
func (f *flow) introspect(ctx context.Context, s server, c flows.Credential) (flows.Credential, error) {
	reply, fields, err := f.endpoint(s, s.introspect, nil).post(ctx, url.Values{"token": {c.Token}, "token_type_hint": {"access_token"}})
	switch {
	case flows.KindOf(err) == flows.LoginNeeded: // it is the client that was refused, not the token
		return c, flows.Failed.New("this client may not introspect tokens", "set check_url to check another way").Saying(reply.Complaint())
	case err != nil:
		return c, err
	case fields.Raw("active") == nil:
		return c, flows.Failed.New("the reply from "+reply.Host+" is not an introspection", "check introspect_url")
	case !fields.IsTrue("active"):
		return c, flows.LoginNeeded.New(reply.Host+" says that the token is no longer active", "log in again").Refusing(flows.RefusedLogin)
	}
	c.Identity.User = cmp.Or(c.Identity.User, userIn(fields))
	return c, nil
}

// Revoke follows RFC 7009. Servers need not end the access token with the refresh token, so both
// are revoked; those that cannot revoke an access token, such as a JWT, say so and are excused.
func (f *flow) Revoke(ctx context.Context, c flows.Credential) error {
	s, err := f.server(ctx)
	if err != nil || s.revoke == "" {
		return err
	}
	endpoint := f.endpoint(s, s.revoke, nil)
	if f.prover != nil && c.Proof.Key != "" { // a server may revoke a bound token only for the holder of its key
		endpoint.binding, err = f.prover.bind(c.Proof)
		if err != nil {
			return err
		}
	}
	for _, token := range []flows.Pair{{Name: "refresh_token", Value: c.RefreshToken}, {Name: "access_token", Value: c.Token}} {
		if token.Value == "" {
			continue
		}
		reply, fields, err := endpoint.post(ctx, url.Values{"token": {token.Value}, "token_type_hint": {token.Name}})
		switch {
		case reply.OK() && errorCode(fields) == "": // the body means nothing (section 2.2), and may be a page
		case errorCode(fields) == "unsupported_token_type":
		case errorCode(fields) == "invalid_token": // Google ends both with the first
		case flows.KindOf(err) == flows.LoginNeeded: // no login would help
			return flows.Failed.New(reply.Host+" would not revoke the tokens", "end the session on the provider's own site").Saying(reply.Complaint())
		case err != nil:
			return err
		}
	}
	return nil
}

// HasRevocationAddress reports whether the last Revoke had anywhere to send the tokens.
func (f *flow) HasRevocationAddress() bool {
	known := f.discovered.Load()
	return known != nil && known.revoke != ""
}
