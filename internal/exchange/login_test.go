package exchange

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
	"github.com/icholy/digest"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/flows"
)

// strictServer takes one login, and then only the credential that it gave for it.
func strictServer(t *testing.T, login, reply, header, credential string) string {
	t.Helper()
	mux := http.NewServeMux()
	mux.HandleFunc("GET /login", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		_, _ = io.WriteString(w, `<form method="post"><input type="hidden" name="_csrf" value="new"><input type="password" name="password"></form>`)
	})
	mux.HandleFunc("POST /login", func(w http.ResponseWriter, r *http.Request) {
		if sent, _ := io.ReadAll(r.Body); string(sent) != login {
			t.Errorf("the login sent %s, want %s", sent, login)
			w.WriteHeader(http.StatusBadRequest)
			return
		}
		w.Header().Set("Set-Cookie", "sid=given; Path=/")
		_, _ = io.WriteString(w, reply)
	})
	mux.HandleFunc("GET /crates", func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get(header) != credential {
			w.WriteHeader(http.StatusUnauthorized)
		}
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server.URL
}

func TestAnImportedLoginIsAcceptedByAServerThatTakesNothingElse(t *testing.T) {
	const (
		crates = "\n###\nGET SERVER/crates\n"
		token  = "4f1c9a7be2d04c58a6b3f0e1d2c3b4a5"
	)
	for name, c := range map[string]struct{ file, login, reply, header, credential string }{
		"cookies": {
			"POST SERVER/login\n\nuser=u&password=hunter2" + crates, "user=u&password=hunter2", "{}", "Cookie", "sid=given",
		},
		"a CSRF field": {
			"POST SERVER/login\n\n_csrf=old&user=u&password=hunter2" + crates, "_csrf=new&user=u&password=hunter2", "{}", "Cookie", "sid=given",
		},
		"a token that the first login finds": {
			"POST SERVER/login\n\nuser=u&password=hunter2" + crates + "X-Depot: {{token}}", "user=u&password=hunter2",
			`{"result": {"sessionToken": "` + token + `"}}`, "X-Depot", token,
		},
		"a one-time code": {
			"POST SERVER/login\n\nuser=u&otp=111111" + crates + "X-Depot: {{token}}", "user=u&otp=" + typedCode,
			`{"token": "` + token + `"}`, "X-Depot", token,
		},
		"GraphQL": {
			"POST SERVER/login\n\n" + `{"query": "mutation { login(user: \"u\", password: \"hunter2\") {token} }"}` + crates +
				"Authorization: Bearer {{token}}",
			`{"query":"mutation { login(user: \"u\", password: \"hunter2\") {\ntoken\n} }"}`,
			`{"data": {"login": {"token": "` + token + `"}}}`, "Authorization", "Bearer " + token,
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			server := strictServer(t, c.login, c.reply, c.header, c.credential)
			w.imports(pasted(strings.ReplaceAll(c.file, "SERVER", server)))
			w.must(w.Manager.Login(t.Context(), "the-text", accounts.LoginOptions{Show: func(flows.Prompt) {
				go func() { _ = w.Manager.Paste("the-text", typedCode) }() // if that fails, so does the login
			}}))
			w.wantAnswer("the-text", "/crates")
		})
	}
}

const typedCode = "654321"

func (w world) wantAnswer(name, address string) {
	w.t.Helper()
	call, err := w.Manager.Call(w.t.Context(), name, flows.Get(address))
	if err != nil || call.Reply.Status != http.StatusOK {
		w.t.Errorf("the API answered %d, %v", call.Reply.Status, err)
	}
}

const signingSecret = "0123456789abcdef0123456789abcdef"

func hasBasic(r *http.Request) bool {
	user, password, _ := r.BasicAuth()
	return user == "u" && password == "hunter2"
}

// hasDigest follows RFC 7616, section 3.4.1.
func hasDigest(r *http.Request) bool {
	c, err := digest.ParseCredentials(r.Header.Get("Authorization"))
	return err == nil && c.Response == hashed(fmt.Sprintf("%s:n:%08x:%s:auth:%s", hashed("u:depot:hunter2"), c.Nc, c.Cnonce, hashed("GET:/crates")))
}

func hashed(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

// hasAWSSignature follows Signature Version 4 for a GET without a query.
func hasAWSSignature(r *http.Request) bool {
	sent, now := r.Header.Get("Authorization"), r.Header.Get("X-Amz-Date")
	_, signed, _ := strings.Cut(sent, "SignedHeaders=")
	signed, _, _ = strings.Cut(signed, ",")
	r.Header.Set("Host", r.Host)
	lines := []string{"GET", "/crates", ""}
	for name := range strings.SplitSeq(signed, ";") {
		lines = append(lines, name+":"+r.Header.Get(name))
	}
	day, _, _ := strings.Cut(now, "T")
	scope := day + "/eu-west-1/execute-api/aws4_request"
	text := strings.Join([]string{"AWS4-HMAC-SHA256", now, scope, hashed(strings.Join(append(lines, "", signed, hashed("")), "\n"))}, "\n")
	key := []byte("AWS4hunter2")
	for _, step := range append(strings.Split(scope, "/"), text) {
		mac := hmac.New(sha256.New, key)
		mac.Write([]byte(step))
		key = mac.Sum(nil)
	}
	return strings.Contains(sent, "Credential=AKIA1/"+scope) && strings.HasSuffix(sent, fmt.Sprintf("Signature=%x", key))
}

func hasJWT(r *http.Request) bool {
	var claims jwt.Claims
	token, err := jwt.ParseSigned(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "), []jose.SignatureAlgorithm{jose.HS256})
	return err == nil && token.Claims([]byte(signingSecret), &claims) == nil && claims.Issuer == "me"
}

func TestImportedAuthThatNeedsNoLoginIsAccepted(t *testing.T) {
	for kind, c := range map[string]struct {
		fields  string
		accepts func(*http.Request) bool
	}{
		"basic":  {`"username": "u", "password": "hunter2"`, hasBasic},
		"digest": {`"username": "u", "password": "hunter2"`, hasDigest},
		"awsv4":  {`"accessKey": "AKIA1", "secretKey": "hunter2", "region": "eu-west-1", "service": "execute-api"`, hasAWSSignature},
		"jwt":    {`"secret": "` + signingSecret + `", "payload": "{\"iss\": \"me\"}"`, hasJWT},
	} {
		t.Run(kind, func(t *testing.T) {
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				if !c.accepts(r) {
					w.Header().Set("WWW-Authenticate", `Digest realm="depot", nonce="n", qop="auth", algorithm=SHA-256`)
					w.WriteHeader(http.StatusUnauthorized)
				}
			}))
			defer server.Close()
			w := newWorld(t)
			w.imports(pasted(fmt.Sprintf(`{"info": {"name": "Depot"}, "auth": {"type": %[1]q, %[1]q: {%s}},
				"item": [{"request": {"url": "%s/crates"}}]}`, kind, c.fields, server.URL)))
			w.wantAnswer("depot", "/crates")
		})
	}
}

func TestAGoogleClientFileLogsIn(t *testing.T) {
	w := newWorld(t)
	standIn := w.Sandbox.Account("oauth2")
	s := standIn.Settings
	forms := w.imports(pasted(fmt.Sprintf(`{"web": {"client_id": %q, "client_secret": %q, "redirect_uris": [%q],
		"auth_uri": "%[4]s/authorize", "token_uri": "%[4]s/token"}}`, s["client_id"], s["client_secret"], s["redirect_uri"], s["issuer"])))
	w.must(w.fills(forms[0], map[string]string{"scope": "profile"}))
	w.must(w.Login(t.Context(), "google"))
	w.wantAnswer("google", standIn.Probe)
}

func TestAKeycloakAdapterFileLogsInOnceItsServerIsFilledIn(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /realms/depot/.well-known/openid-configuration", func(w http.ResponseWriter, r *http.Request) {
		_, _ = fmt.Fprintf(w, `{"issuer": "http://%[1]s/realms/depot", "token_endpoint": "http://%[1]s/token"}`, r.Host)
	})
	mux.HandleFunc("POST /token", func(w http.ResponseWriter, r *http.Request) {
		if hasBasic(r) && r.PostFormValue("grant_type") == "client_credentials" {
			_, _ = io.WriteString(w, `{"access_token": "given", "token_type": "Bearer"}`)
		}
	})
	mux.HandleFunc("GET /crates", func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer given" {
			w.WriteHeader(http.StatusUnauthorized)
		}
	})
	server := httptest.NewServer(mux)
	defer server.Close()
	w := newWorld(t)
	adapter := pasted(`{"realm": "depot", "auth-server-url": "${env.URL}", "resource": "u", "credentials": {"secret": "hunter2"}}`)
	w.must(w.fills(w.imports(adapter)[0], map[string]string{"URL": server.URL}))
	w.must(w.Login(t.Context(), "depot-u"))
	w.wantAnswer("depot-u", server.URL+"/crates")
	w.wantUnchanged(adapter)
}
