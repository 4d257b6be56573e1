//go:build e2e

package interop

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/jwt"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

// A signingCase is an account's key, and what verifies its tokens.
type signingCase struct {
	settings  flows.Settings
	verifying string
}

func withKey(t *testing.T, key crypto.Signer, algorithm string) signingCase {
	public, err := x509.MarshalPKIXPublicKey(key.Public())
	must(t, err)
	settings := flows.Settings{"private_key": flowtest.PEM(t, key), "algorithm": algorithm}
	return signingCase{settings, string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: public}))}
}

func TestPyJWTVerifiesEachAlgorithm(t *testing.T) {
	t.Parallel()
	api := serve(t, "/usr/bin/python3", "testdata/verify_jwt.py")
	long := strings.Repeat("longer than a block ", 10) + "."
	cases := map[string]signingCase{
		"HS256": {flows.Settings{"signing_secret": "short"}, "short"},
		"HS384": {flows.Settings{"algorithm": "HS384", "signing_secret": "AP8Q/w==", "secret_encoding": "base64"}, "\x00\xff\x10\xff"},
		"HS512": {flows.Settings{"algorithm": "HS512", "signing_secret": fmt.Sprintf("%x", long), "secret_encoding": "hex"}, long},
	}
	rsaKey, _ := newRSAKey(t)
	for _, algorithm := range []string{"RS384", "RS512", "PS256", "PS384", "PS512"} {
		cases[algorithm] = withKey(t, rsaKey, algorithm)
	}
	cases["RS256"] = withKey(t, rsaKey, "")
	for algorithm, curve := range map[string]elliptic.Curve{"ES256": elliptic.P256(), "ES384": elliptic.P384(), "ES512": elliptic.P521()} {
		key, err := ecdsa.GenerateKey(curve, rand.Reader)
		must(t, err)
		cases[algorithm] = withKey(t, key, "")
	}
	_, edKey, err := ed25519.GenerateKey(rand.Reader)
	must(t, err)
	cases["EdDSA"] = withKey(t, edKey, "EdDSA")

	field, _ := jwt.Provider().Field("algorithm")
	for _, algorithm := range field.Choices[1:] {
		t.Run(algorithm, func(t *testing.T) {
			p, c := newProfile(t), cases[algorithm]
			settings := c.settings.With(flows.Settings{"key_id": "key-1", "jwt_claims": "iss=42, aud=orders", "api_url": api})
			must(t, p.manager().Add(t.Context(), accounts.Definition{Name: "files", Provider: jwt.Provider(), Settings: settings}))
			path := fmt.Sprintf("/?algorithm=%s&key=%x", algorithm, c.verifying)

			reply, _ := p.exits(1, "call", "files", path, "--credential", "broken")
			wantText(t, reply, "InvalidSignatureError")
			wantText(t, p.run("call", "files", path), "from 42 with key-1")
			wantText(t, p.throughGateway("ask '"+path+"'"), "from 42 with key-1 200")
		})
	}
}
