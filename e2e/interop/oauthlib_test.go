//go:build e2e

package interop

import (
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

var signatureMethods = []string{"HMAC-SHA1", "HMAC-SHA256", "HMAC-SHA512", "RSA-SHA1", "RSA-SHA256", "PLAINTEXT"}

// oauthlib is a running OAuth 1 server.
type oauthlib struct{ origin, privateKey string }

func TestOAuthlib(t *testing.T) {
	t.Parallel()
	key, keyPEM := newRSAKey(t)
	public := pem.EncodeToMemory(&pem.Block{Type: "RSA PUBLIC KEY", Bytes: x509.MarshalPKCS1PublicKey(&key.PublicKey)})
	s := oauthlib{serve(t, "/usr/bin/python3", "testdata/oauth1.py", string(public)), keyPEM}

	for _, method := range signatureMethods {
		t.Run("every kind of login with "+method, func(t *testing.T) { s.logins(t, method) })
	}
	t.Run("a wrong verifier or secret is refused", s.wrongProof)
	t.Run("the signature in the query", s.inQuery)
	t.Run("the body's hash", s.bodyHash)
	t.Run("an empty token", s.emptyToken)
	t.Run("the login of E*TRADE", s.etrade)
	t.Run("the login page of MediaWiki", s.mediaWiki)
	t.Run("the request's URL as the realm", s.realm)
	t.Run("a key from a PKCS#12 file", s.pkcs12)
	t.Run("random requests", s.randomRequests)
	t.Run("printed curl commands", s.curlCommands)
}

func (s oauthlib) add(p profile, name, method string, settings ...string) {
	p.t.Helper()
	p.run(slices.Concat([]string{
		"add", name, "oauth1", "signature_method=" + method, "api_url=" + s.origin + "/api", "realm=photos",
		"client_id=consumer", "client_secret=a secret: with +, % & é", "private_key=" + s.privateKey,
	}, settings)...)
}

func (s oauthlib) addThreeLegged(p profile, name, method, redirect string) {
	p.t.Helper()
	s.add(p, name, method, "redirect_uri="+redirect, "realm=",
		"request_token_url="+s.origin+"/request_token", "authorize_url="+s.origin+"/authorize", "access_token_url="+s.origin+"/access_token")
}

func (s oauthlib) signInIssued(p profile, name, method string) {
	p.t.Helper()
	s.add(p, name, method, "token=issued", "token_secret=the issued token's secret")
	p.run("login", name)
}

func (s oauthlib) logins(t *testing.T, method string) {
	p := newProfile(t)
	s.addThreeLegged(p, "callback", method, "http://127.0.0.1:0/callback")
	p.login("callback", 0, func(page string) string {
		send(t, flows.Get(send(t, flows.Get(page)).Header.Get("Location")))
		return ""
	})
	s.addThreeLegged(p, "oob", method, "oob")
	p.login("oob", 0, shownCode(t))
	s.add(p, "two-legged", method, "api_url="+s.origin+"/two-legged")
	p.run("login", "two-legged")
	s.signInIssued(p, "issued", method)

	for _, name := range []string{"callback", "oob", "two-legged", "issued"} {
		wantText(t, p.run("call", name, "/photos?size=x large", "-d", "title=caf%C3%A9+noir"), `"verified": "`+method+`"`)
	}
}

func (s oauthlib) inQuery(t *testing.T) {
	p, root := newProfile(t), s.origin+"/query"
	// Not PLAINTEXT: oauthlib decodes the query's oauth_ values twice, which spoils a secret with a % in it.
	for i, method := range signatureMethods[:len(signatureMethods)-1] {
		name := "a" + strconv.Itoa(i)
		s.addThreeLegged(p, name, method, "oob")
		p.run("set", name, "api_url="+root+"/api", "request_token_url="+root+"/request_token", "access_token_url="+root+"/access_token")
		p.exits(1, "login", name)
		p.run("set", name, "placement=query")
		p.login(name, 0, shownCode(t))
		wantText(t, p.run("call", name, "/photos?size=x large&a=%2B", "-d", "title=caf%C3%A9+noir"), method)
		wantText(t, send(t, flows.Get(p.run("header", name, "/photos?a=1"))).Text(), method)
		out, err := command(t, "sh", "-c", p.run("curl", name, "/photos?a=é")).Output()
		must(t, err)
		wantText(t, string(out), method)
	}
}

func (s oauthlib) bodyHash(t *testing.T) {
	p, address := newProfile(t), s.origin+"/hashed/orders"
	for i, method := range []string{"HMAC-SHA1", "RSA-SHA1", "RSA-SHA256"} {
		name := "a" + strconv.Itoa(i)
		s.signInIssued(p, name, method)
		p.exits(1, "call", name, address, "--json", `{"a": "é"}`)
		for _, placement := range []string{"header", "query"} {
			p.run("set", name, "body_hash=true", "placement="+placement)
			wantText(t, p.run("call", name, address, "--json", `{"a": "é"}`), method)
			wantText(t, p.run("call", name, address), method)
		}
	}
}

func (s oauthlib) emptyToken(t *testing.T) {
	p := newProfile(t)
	s.add(p, "a", "HMAC-SHA1", "api_url="+s.origin+"/two-legged", "send_empty_token=true")
	p.run("login", "a")
	wantText(t, p.run("header", "a", "/photos"), `oauth_token=""`)
	wantText(t, p.run("call", "a", "/photos"), "verified")
}

// shownCode visits a login page that shows the verifier.
func shownCode(t *testing.T) func(page string) string {
	return func(page string) string {
		return flows.ParseCallback(send(t, flows.Get(page)).Text()).Get("oauth_verifier")
	}
}

func (s oauthlib) etrade(t *testing.T) {
	p, root := newProfile(t), s.origin+"/etrade"
	s.addThreeLegged(p, "a", "HMAC-SHA1", "oob")
	p.run("set", "a", "request_token_url="+root+"/request_token", "access_token_url="+root+"/access_token",
		"authorize_url="+root+"/authorize?key={client_id}&token={token}")
	_, said := p.exits(1, "login", "a")
	wantText(t, said, "tokenctl set a handshake_method=GET")
	p.run("set", "a", "handshake_method=GET")
	p.login("a", 0, shownCode(t))
	wantText(t, p.run("call", "a", "/accounts"), "verified")
}

// MediaWiki's token addresses have a query, which is signed.
func (s oauthlib) mediaWiki(t *testing.T) {
	p := newProfile(t)
	s.addThreeLegged(p, "a", "HMAC-SHA1", "oob")
	p.run("set", "a", "authorize_url="+s.origin+"/authorize?oauth_consumer_key={client_id}",
		"request_token_url="+s.origin+"/request_token?title=Special:OAuth/initiate",
		"access_token_url="+s.origin+"/access_token?title=Special:OAuth/token")
	p.login("a", 0, func(page string) string {
		wantText(t, page, "?oauth_consumer_key=consumer&oauth_token=")
		return shownCode(t)(page)
	})
	wantText(t, p.run("call", "a", "/pages"), "verified")
}

func (s oauthlib) realm(t *testing.T) {
	p, address := newProfile(t), s.origin+"/realm/products/find?search=Black Lotus"
	s.signInIssued(p, "a", "HMAC-SHA1")
	p.exits(1, "call", "a", address)
	p.run("set", "a", "realm={url}")
	wantText(t, p.run("call", "a", address), "verified")
}

// pkcs12 signs as Mastercard wants it, with a file that OpenSSL has made.
func (s oauthlib) pkcs12(t *testing.T) {
	p, dir := newProfile(t), t.TempDir()
	key, cert, file := filepath.Join(dir, "key.pem"), filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.p12")
	must(t, os.WriteFile(key, []byte(s.privateKey), 0o600))
	must(t, command(t, "openssl", "req", "-x509", "-key", key, "-subj", "/CN=consumer", "-out", cert).Run())
	must(t, command(t, "openssl", "pkcs12", "-export", "-inkey", key, "-in", cert, "-passout", "pass:keystore", "-out", file).Run())
	add := []string{"add", "a", "oauth1", "signature_method=RSA-SHA256", "client_id=consumer", "body_hash=true", "--file", "private_key=" + file}
	_, said := p.exits(2, add...)
	wantText(t, said, "private_key_password is missing")
	p.run(append(add, "private_key_password=keystore")...)
	p.run("login", "a")
	wantText(t, p.run("call", "a", s.origin+"/two-legged/payments", "--json", `{"a": 1}`), "RSA-SHA256")
}

func (s oauthlib) wrongProof(t *testing.T) {
	p := newProfile(t)
	s.addThreeLegged(p, "oob", "HMAC-SHA1", "oob")
	wantText(t, p.login("oob", 1, func(string) string { return strings.Repeat("0", 30) }), "refused the login")
	for _, method := range []string{"HMAC-SHA1", "PLAINTEXT"} {
		name := strings.ToLower(method)
		s.signInIssued(p, name, method)
		p.run("set", name, "client_secret=wrong")
		_, said := p.exits(1, "call", name, "/photos")
		wantText(t, said, "401")
	}
}

// randomRequests signs in this process, since a run of tokenctl for each would take minutes.
func (s oauthlib) randomRequests(t *testing.T) {
	const count = 1200
	p := newProfile(t)
	methods := signatureMethods[:len(signatureMethods)-1] // PLAINTEXT signs nothing of a request
	for _, method := range methods {
		s.signInIssued(p, strings.ToLower(method), method)
	}
	m, r := p.manager(), newNasty(1)
	for i := range count {
		name := strings.ToLower(methods[i%len(methods)])
		sign := func(req flows.Request) flows.Request {
			signed, err := m.Sign(t.Context(), name, req)
			must(t, err)
			return signed.Full()
		}
		typed := r.request()
		if reply := send(t, sign(typed)); reply.Status != http.StatusOK {
			t.Fatalf("request %d with %s: %s %s\n%q", i, name, reply.StatusLine(), reply.Text(), typed)
		}
		// The control has a signature of its own, so that it is not refused for its nonce.
		if i%6 == 0 {
			if changed := r.tamper(sign(typed)); send(t, changed).Status != http.StatusUnauthorized {
				t.Fatalf("request %d was not refused after a change:\n%q", i, changed)
			}
		}
	}
}

func (s oauthlib) curlCommands(t *testing.T) {
	const count = 100
	p, r := newProfile(t), newNasty(2)
	s.signInIssued(p, "a", "HMAC-SHA256")
	shell := func(line string) string {
		out, err := command(t, "sh", "-c", line).Output()
		if err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		return string(out)
	}
	var line string
	for range count {
		req := r.request()
		args := []string{"curl", "a", req.URL, "-X", req.Method, "--data-raw", req.Body}
		for _, h := range req.Header {
			args = append(args, "-H", h.Name+": "+h.Value)
		}
		if line = p.run(args...); !strings.Contains(shell(line), "verified") {
			t.Fatalf("refused: %s", line)
		}
	}
	wantText(t, shell(line), "refused") // a signature serves once
}
