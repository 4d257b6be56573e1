package accounts

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"net/http"
	"net/http/httputil"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

// wiretap returns a function that gives the requests which have reached the sandbox since it was last called.
func (w *world) wiretap() func() []string {
	var mu sync.Mutex
	var requests []string
	w.box.Intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		mu.Lock()
		requests = append(requests, string(must(httputil.DumpRequest(r, true))))
		mu.Unlock()
		next.ServeHTTP(out, r)
	})
	return func() []string {
		mu.Lock()
		defer mu.Unlock()
		got := requests
		requests = nil
		return got
	}
}

func namesIn(s flows.Signature) string {
	var names []string
	for _, p := range append(s.Header, s.Query...) {
		names = append(names, p.Name)
	}
	return strings.Join(names, " ")
}

func TestEveryProviderRefusesNoCredentialAndABrokenOneAndNothingChanges(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	heard := w.wiretap()
	for _, sample := range w.box.Accounts() {
		name, req := sample.Name, flows.Get(sample.Probe)
		w.add(name, nil)
		w.login(name)
		good := must(w.Call(w.ctx, name, req))
		before := must(w.store.Read(w.ctx, name))
		heard()

		for choice, wantNames := range map[CredentialChoice]string{NoCredential: "", BrokenCredential: namesIn(good.Signature)} {
			call, err := w.CallWith(w.ctx, name, req, choice)
			sent := heard()
			if call.Reply.Status/100 != 4 || flows.KindOf(err) != flows.Failed || len(sent) != 1 {
				t.Fatalf("%s with %s: %s and %v, after %d requests", name, choice, call.Reply.StatusLine(), err, len(sent))
			}
			equal(t, name+" signs with", namesIn(call.Signature), wantNames)
			for _, secret := range before.Secrets() {
				if secret != "" && (strings.Contains(sent[0], secret) || strings.Contains(sent[0], url.QueryEscape(secret))) {
					t.Errorf("%s with %s sent a secret:\n%s", name, choice, sent[0])
				}
			}
		}
		w.expect(name, Ready)
		equal(t, name+"'s token", w.token(name), before.Record.Login.Credential.Token)
		must(w.Call(w.ctx, name, req))
	}
}

func TestNoCredentialAndABrokenOneNeedNoLogin(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	for _, name := range []string{"oauth2", "oauth2-dpop", "obp", "sensaru"} {
		w.add(name, nil)
		for _, choice := range []CredentialChoice{NoCredential, BrokenCredential} {
			call, err := w.CallWith(w.ctx, name, flows.Get(w.box.Account(name).Probe), choice)
			if call.Reply.Status/100 != 4 {
				t.Errorf("%s with %s: %s and %v", name, choice, call.Reply.StatusLine(), err)
			}
		}
		w.expect(name, SignedOut)
	}
}

func TestExtraHeadersWithASecretAreLeftOutOrBroken(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.add("oauth2-client", flows.Settings{
		"api_headers": "X-Client: {client_id}\nX-Secret: {client_secret}\nX-Token: {token}\nAccept: text/csv, a: b",
		"api_query":   "t={token}\nv=2",
	})
	w.login("oauth2-client")
	settings := w.box.Account("oauth2-client").Settings
	typed := flows.Request{URL: "/echo", Header: []flows.Pair{{Name: "Authorization", Value: "Basic typed"}}}

	none := must(w.SignWith(w.ctx, "oauth2-client", typed, NoCredential)).Full()
	equal(t, "headers", flows.HeaderLines(none.Header), "Authorization: Basic typed\nX-Client: "+settings["client_id"]+"\nAccept: text/csv, a: b")
	equal(t, "URL", none.URL, w.box.Account("oauth2-client").Echo+"?v=2")

	broken := must(w.SignWith(w.ctx, "oauth2-client", typed, BrokenCredential)).Full()
	secret := broken.HeaderValue("X-Secret")
	if secret == "" || secret == settings["client_secret"] || strings.Contains(broken.URL+broken.HeaderValue("X-Token"), w.token("oauth2-client")) {
		t.Errorf("got %v", broken)
	}
}

func TestABrokenOAuth1SignatureIsWrongWhereItNeedsNoToken(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	key := must(rsa.GenerateKey(rand.Reader, 2048))
	keyText := pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})
	const name = "oauth1-two-legged"
	w.add(name, flows.Settings{"signature_method": "RSA-SHA256", "private_key": string(keyText), "client_secret": ""})
	w.login(name)
	for choice, wantGood := range map[CredentialChoice]bool{OwnCredential: true, BrokenCredential: false} {
		signed := must(w.SignWith(w.ctx, name, flows.Get("/me"), choice))
		escaped := regexp.MustCompile(`oauth_signature="(.*?)"`).FindStringSubmatch(signed.Header[0].Value)[1]
		signature := must(base64.StdEncoding.DecodeString(must(url.PathUnescape(escaped))))
		digest := sha256.Sum256([]byte(signed.Explanation.Text))
		equal(t, "length", len(signature), key.Size())
		equal(t, string(choice)+" verifies", rsa.VerifyPKCS1v15(&key.PublicKey, crypto.SHA256, digest[:], signature) == nil, wantGood)
	}
}
