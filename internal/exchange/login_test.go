package exchange

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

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
			w.must(w.Login(t.Context(), "the-text"))
			call, err := w.Manager.Call(t.Context(), "the-text", flows.Get("/crates"))
			if err != nil || call.Reply.Status != http.StatusOK {
				t.Errorf("the API answered %d, %v", call.Reply.Status, err)
			}
		})
	}
}
