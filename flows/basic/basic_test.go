package basic

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/icholy/digest"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

// The values are those of RFC 7617, section 2.1.
func TestBasicSendsUTF8(t *testing.T) {
	a := flowtest.Open(t, Provider(), flows.Settings{"username": "test", "password": "123£"}, flows.Env{})
	signature, err := a.Flow.Sign(flows.Credential{}, flows.Request{})
	flowtest.Must(t, err)
	flowtest.Want(t, "header", flows.HeaderLines(signature.Header), "Authorization: Basic dGVzdDoxMjPCow==")

	_, err = flowtest.TryOpen(t, Provider(), flows.Settings{"username": "test:123", "password": "x"}, flows.Env{})
	flowtest.WantError(t, err, flows.Invalid, "username has a colon")
}

// A digestServer takes the password "right", with SHA-256 as in RFC 7616, section 3.4.
type digestServer struct {
	nonce, qop string
	counts     []int // of the requests, 0 for one without a credential
}

func (s *digestServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := func(parts ...string) string {
		return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(parts, ":"))))
	}
	sent, err := digest.ParseCredentials(r.Header.Get("Authorization"))
	if err != nil {
		sent = &digest.Credentials{}
	}
	s.counts = append(s.counts, sent.Nc)
	request := h(r.Method, r.URL.RequestURI())
	if sent.QOP == "auth-int" {
		request = h(r.Method, r.URL.RequestURI(), h("a=1"))
	}
	if sent.Response != h(h("ada", "api", "right"), s.nonce, fmt.Sprintf("%08x", sent.Nc), sent.Cnonce, sent.QOP, request) {
		w.Header().Add("WWW-Authenticate", `Digest realm="api", nonce="other", algorithm=MD5-sess, qop="auth"`)
		w.Header().Add("WWW-Authenticate", fmt.Sprintf(`Digest realm="api", nonce=%q, algorithm=SHA-256, qop=%q`, s.nonce, s.qop))
		w.WriteHeader(http.StatusUnauthorized)
	}
}

func (s *digestServer) open(t *testing.T, password string) func() error {
	settings := flows.Settings{"username": "ada", "password": password, "scheme": "digest"}
	a := flowtest.Open(t, Provider(), settings, flowtest.Env(s.ServeHTTP))
	return func() error {
		_, err := a.Call(flows.Credential{}, flows.Request{URL: "https://api.example.com/a b?c=d", Body: "a=1"})
		return err
	}
}

func TestDigestCountsItsNonceAndTakesANewOneAfterARestart(t *testing.T) {
	for _, qop := range []string{"auth", "auth-conf, auth", "auth-int"} {
		server := &digestServer{nonce: "first", qop: qop}
		call := server.open(t, "right")
		flowtest.Must(t, call())
		flowtest.Must(t, call())
		server.nonce = "second"
		flowtest.Must(t, call())
		flowtest.Want(t, qop, server.counts, []int{0, 1, 2, 3, 1})
	}
}

func TestDigestAnswersWithAWrongPasswordOnce(t *testing.T) {
	server := &digestServer{nonce: "first", qop: "auth"}
	flowtest.Want(t, "refused", flows.RefusalOf(server.open(t, "wrong")()), flows.RefusedRequest)
	flowtest.Want(t, "counts", server.counts, []int{0, 1})
}
