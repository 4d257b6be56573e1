package oauth1

import (
	"net/http"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
	"github.com/tokentray/tokentray/internal/sandbox"
)

func signWith(t *testing.T, settings flows.Settings, req flows.Request) flows.Signature {
	t.Helper()
	a := flowtest.Open(t, Provider(), settings.With(flows.Settings{"client_id": "c", "client_secret": "s"}), flowtest.Env(nil))
	req, err := req.Normalize()
	flowtest.Must(t, err)
	signature, err := a.Flow.Sign(flows.Credential{}, req)
	flowtest.Must(t, err)
	return signature
}

// The first two hashes are the examples of the Request Body Hash draft.
func TestTheBodyHashIsSignedUnlessTheBodyIsAForm(t *testing.T) {
	text := flows.Request{URL: "https://api.example", Body: "Hello World!", Header: []flows.Pair{{Name: "Content-Type", Value: "text/plain"}}}
	for _, c := range []struct {
		method, want string
		req          flows.Request
	}{
		{"HMAC-SHA1", "Lve95gjOVATpfV8EL5X4nxwjKHE%3D", text},
		{"HMAC-SHA1", "2jmj7l5rSw0yVb%2FvlWAYkK%2FYBwk%3D", flows.Get("https://api.example")},
		{"HMAC-SHA256", "47DEQpj8HBSa%2B%2FTImW%2B5JCeuQeRkm5NMpJWZG3hSuFU%3D", flows.Get("https://api.example")},
		{"HMAC-SHA1", "", flows.Request{URL: "https://api.example", Body: "a=1"}},
	} {
		signature := signWith(t, flows.Settings{"body_hash": "true", "signature_method": c.method}, c.req)
		_, rest, _ := strings.Cut(signature.Header[0].Value, `oauth_body_hash="`)
		hash, _, _ := strings.Cut(rest, `"`)
		flowtest.Want(t, c.method+" of "+c.req.Body, hash, c.want)
		flowtest.Want(t, "is signed", strings.Contains(signature.Explanation.Text, "oauth_body_hash"), c.want != "")
	}
}

func TestATwoLeggedServerMayInsistOnAnEmptyToken(t *testing.T) {
	rig := flowtest.Start(t)
	rig.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if !strings.Contains(r.Header.Get("Authorization"), `oauth_token=""`) {
			next = flowtest.Respond(400, "oauth_problem=parameter_absent&oauth_parameters_absent=oauth_token")
		}
		next.ServeHTTP(w, r)
	})
	for setting, kind := range map[string]flows.Kind{"": flows.Failed, "true": ""} {
		a := rig.Open(Provider(), "oauth1-two-legged", flows.Settings{"send_empty_token": setting})
		_, err := a.Call(a.MustLogin(), flows.Get(rig.Account("oauth1").Probe))
		flowtest.WantError(t, err, kind)
	}
}

func TestSigningASignedURLAgainReplacesItsSignature(t *testing.T) {
	inQuery, req := flows.Settings{"placement": "query", "realm": "r"}, flows.Get("https://api.example/?a=1")
	for range 2 {
		signature := signWith(t, inQuery, req)
		req = signature.Apply(req)
		flowtest.Want(t, "parameters sent", len(req.Params()), 7)
		flowtest.Want(t, "parameters signed", len(signature.Explanation.Params), 6)
		flowtest.Want(t, "header", req.HeaderValue("Authorization"), "")
	}
}

func TestAServerThatConfirmsNoCallbackNeedsItsSetting(t *testing.T) {
	rig := flowtest.Start(t)
	rig.Edit("_token", func(body string) string {
		return strings.Replace(body, "&oauth_callback_confirmed=true", "", 1) + "&store=7&api_secret=s"
	})
	_, err := rig.Open(Provider(), "oauth1", nil).Login(sandbox.Approve)
	flowtest.WantError(t, err, flows.Failed, "callback_confirmed=optional")
	c := rig.Open(Provider(), "oauth1", flows.Settings{"callback_confirmed": "optional"}).MustLogin()
	flowtest.Want(t, "other fields", c.Memo, map[string]string{"store": "7", "api_secret": flows.Masked})
}

func TestAnUnconfirmedCallbackIsFineWhereACodeIsTyped(t *testing.T) {
	rig := flowtest.Start(t)
	rig.Replace("/request_token", "oauth_callback_confirmed=true", "oauth_callback_confirmed=false")
	rig.Open(Provider(), "oauth1-oob", nil).MustLogin()
	rig.Open(Provider(), "oauth1", flows.Settings{"callback_confirmed": "optional"}).MustLogin()
	_, err := rig.Open(Provider(), "oauth1", nil).Login(sandbox.Approve)
	flowtest.WantCheck(t, err, "oauth_callback_confirmed")
	flowtest.Want(t, "suggestion", flows.AsError(err).Suggested, "redirect_uri=oob\n")
}

func TestTheLoginPageHasItsPlaceholdersFilledIn(t *testing.T) {
	field, _ := Provider().Field("authorize_url")
	for typed, want := range map[string]string{
		"https://a.example/in":                                "https://a.example/in?oauth_token=t%2B%2F%3D",
		"https://a.example/in?key={client_id}&token={token}":  "https://a.example/in?key=c%26d&token=t%2B%2F%3D",
		"https://a.example/in?oauth_consumer_key={client_id}": "https://a.example/in?oauth_consumer_key=c%26d&oauth_token=t%2B%2F%3D",
		"https://a.example/in/{client_id}?x=%7Btoken%7D":      "https://a.example/in/c%26d?x=%7Btoken%7D&oauth_token=t%2B%2F%3D",
	} {
		stored, problem := field.Accept(typed)
		if problem != nil || stored != typed {
			t.Errorf("%s is stored as %s: %v", typed, stored, problem)
		}
		flowtest.Want(t, typed, Handshake{AuthorizeURL: stored, Signer: Signer{ConsumerKey: "c&d"}}.loginPage("t+/=", "oob"), want)
	}
}

func TestTheRealmMayBeTheRequestsURL(t *testing.T) {
	signature := signWith(t, flows.Settings{"realm": "{url}"}, flows.Get("https://API.example:443/ws/v2.0/a b?start=1"))
	flowtest.WantText(t, signature.Header[0].Value, `OAuth realm="https://api.example/ws/v2.0/a%20b",oauth_`)
	flowtest.WantNoText(t, signature.Explanation.Text, "realm")
}
