package oauth2

import (
	"cmp"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/internal/jws"
)

const (
	nonceCode = "use_dpop_nonce"

	maxNonce        = 1 << 10 // bytes
	maxNonceOrigins = 16
)

// A prover is an account's part in DPoP (RFC 9449): it remembers each server's latest nonce.
type prover struct {
	now func() time.Time

	mu     sync.Mutex
	nonces map[string]flows.Nonce // by an API's origin, or by [tokenServer]
}

// tokenServer is what the nonce of the authorization server at origin is kept under. An API at the
// same origin has nonces of its own (section 9).
func tokenServer(origin string) string { return origin + " token" }

// note keeps the nonce in a reply from server, and reports whether there is one.
func (p *prover) note(server string, header http.Header) bool {
	value := header.Get("DPoP-Nonce")
	if value == "" || len(value) > maxNonce {
		return false
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.nonces = withNonce(p.nonces, server, flows.Nonce{Value: value, At: p.now()})
	return true
}

// newest joins our nonces with stored ones, which another process may have learned later.
func (p *prover) newest(stored map[string]flows.Nonce) map[string]flows.Nonce {
	p.mu.Lock()
	defer p.mu.Unlock()
	for origin, ours := range p.nonces {
		// One from the future was stored before the clock was set back.
		if theirs := stored[origin]; theirs.Value != ours.Value && (!theirs.At.After(ours.At) || theirs.At.After(p.now())) {
			stored = withNonce(stored, origin, ours)
		}
	}
	return stored
}

// withNonce returns a copy of nonces with one more, and without the oldest if that makes too many.
func withNonce(nonces map[string]flows.Nonce, origin string, nonce flows.Nonce) map[string]flows.Nonce {
	all := map[string]flows.Nonce{}
	maps.Copy(all, nonces)
	if delete(all, origin); len(all) >= maxNonceOrigins {
		delete(all, slices.MinFunc(slices.Collect(maps.Keys(all)), func(a, b string) int { return all[a].At.Compare(all[b].At) }))
	}
	all[origin] = nonce
	return all
}

// A binding is the key that one login's tokens are bound to.
type binding struct {
	*prover
	held flows.Proof
	key  *ecdsa.PrivateKey
}

// bind reads the key of held, or makes one if it has none.
func (p *prover) bind(held flows.Proof) (*binding, error) {
	b := &binding{prover: p, held: held}
	raw, err := base64.RawURLEncoding.DecodeString(held.Key)
	if held.Key == "" {
		if b.key, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader); err == nil {
			raw, err = b.key.Bytes()
			b.held.Key = base64.RawURLEncoding.EncodeToString(raw)
		}
	} else if err == nil {
		b.key, err = ecdsa.ParseRawPrivateKey(elliptic.P256(), raw)
	}
	if err != nil {
		return nil, flows.Failed.New("the login's DPoP key cannot be used", "log in again").Wrapping(err)
	}
	return b, nil
}

// proof is what a credential of this token_type keeps.
func (b *binding) proof(tokenType string) flows.Proof {
	return flows.Proof{Key: b.held.Key, Unbound: strings.EqualFold(tokenType, "bearer"), Nonces: b.newest(b.held.Nonces)}
}

func (b *binding) thumbprint() string {
	digest, _ := (&jose.JSONWebKey{Key: b.key.Public()}).Thumbprint(crypto.SHA256) // a P-256 key always has one
	return base64.RawURLEncoding.EncodeToString(digest)
}

type proofClaims struct {
	ID        string `json:"jti"`
	Method    string `json:"htm"`
	URL       string `json:"htu"`
	IssuedAt  int64  `json:"iat"`
	TokenHash string `json:"ath,omitempty"`
	Nonce     string `json:"nonce,omitempty"`
}

// prove returns the DPoP header for req, which carries token unless it asks for one (section 4.2).
func (b *binding) prove(req flows.Request, token string) (flows.Pair, flows.Explanation, error) {
	target, err := flows.ParseURL(req.URL)
	if err != nil {
		return flows.Pair{}, flows.Explanation{}, err
	}
	origin := target.Scheme + "://" + target.Host
	server := origin
	if token == "" {
		server = tokenServer(origin)
	}
	claims := proofClaims{
		ID: rand.Text(), Method: cmp.Or(req.Method, http.MethodGet), URL: origin + target.EscapedPath(),
		IssuedAt: b.now().Unix(), Nonce: b.newest(b.held.Nonces)[server].Value,
	}
	if token != "" {
		digest := sha256.Sum256([]byte(token))
		claims.TokenHash = base64.RawURLEncoding.EncodeToString(digest[:])
	}
	payload, _ := json.Marshal(claims) // strings and numbers always encode
	proof, err := jws.Compact(jose.SigningKey{Algorithm: jose.ES256, Key: b.key}, (&jose.SignerOptions{EmbedJWK: true}).WithType("dpop+jwt"), payload)
	if err != nil {
		return flows.Pair{}, flows.Explanation{}, err
	}
	return flows.Pair{Name: "DPoP", Value: proof}, claims.explain(string(payload)), nil
}

func (c proofClaims) explain(payload string) flows.Explanation {
	return flows.Explanation{
		Algorithm: "DPoP with ES256", Key: "the login's own P-256 key, whose public half is in the proof", Text: payload,
		Params: []flows.Pair{{Name: "htm", Value: c.Method}, {Name: "htu", Value: c.URL}, {Name: "iat", Value: strconv.FormatInt(c.IssuedAt, 10)}},
		Note:   "The proof serves once, for this method and URL, and only for a few minutes.",
	}
}
