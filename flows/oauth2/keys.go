package oauth2

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/go-jose/go-jose/v4"

	"github.com/tokentray/tokentray/flows"
)

func algorithms[Name ~string]() []Name {
	return []Name{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA", "HS256", "HS384", "HS512"}
}

// A keySet is an oidc.KeySet that has already been fetched. Its keys stay raw, so that one of a
// kind we do not know does not spoil the rest.
type keySet struct {
	Keys   []json.RawMessage `json:"keys"`
	secret string
}

// keys fetches the issuer's keys, if it has any. Every failure is passing: none speaks against a token.
func (f *flow) keys(ctx context.Context, s server) (keySet, error) {
	keys := keySet{secret: f.client.Secret}
	if s.keys == "" {
		return keys, nil
	}
	unreadable := flows.Passing.New("the issuer's signing keys cannot be read", "try again later")
	reply, err := f.env.Send(ctx, flows.Get(s.keys))
	if err != nil {
		unreadable.Err = err
		return keys, unreadable.Saying(flows.AsError(err).What())
	}
	if !reply.OK() || json.Unmarshal([]byte(reply.Text()), &keys) != nil || keys.Keys == nil {
		return keys, unreadable.Saying(reply.StatusLine())
	}
	return keys, nil
}

func (k keySet) VerifySignature(_ context.Context, token string) ([]byte, error) {
	signed, err := jose.ParseSignedCompact(token, algorithms[jose.SignatureAlgorithm]())
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(signed.Signatures[0].Header.Algorithm, "HS") && k.secret != "" {
		return signed.Verify([]byte(k.secret))
	}
	for _, raw := range k.Keys {
		var key jose.JSONWebKey
		if key.UnmarshalJSON(raw) != nil || !key.IsPublic() {
			continue
		}
		if payload, err := signed.Verify(key); err == nil {
			return payload, nil
		}
	}
	return nil, errors.New("none of the issuer's keys signed it")
}
