package sandbox

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"
)

// oauth1Call leans on the package's signer, which the vectors pin.
type oauth1Call struct {
	account     Account
	header      settings // over the usual parameters
	tokenSecret string
	separator   string
}

func (c oauth1Call) send(t *testing.T, method, address string) response {
	t.Helper()
	r := newRequest(t, method, address, "")
	header := parseParams(encode(settings{
		"oauth_consumer_key": c.account.Settings["client_id"], "oauth_signature_method": "HMAC-SHA1",
		"oauth_nonce": rand.Text(), "oauth_timestamp": strconv.FormatInt(time.Now().Unix(), 10),
	}, c.header))
	signature := oauth1Signature(header.get("oauth_signature_method"), baseString(r, header, normalizeRFC), c.account.Settings["client_secret"], c.tokenSecret)
	pairs := []string{`oauth_signature="` + percentEncode(signature) + `"`}
	for _, p := range header {
		pairs = append(pairs, p.name+`="`+percentEncode(p.value)+`"`)
	}
	r.Header.Set("Authorization", "OAuth "+strings.Join(pairs, cmp.Or(c.separator, ",")))
	return send(t, r)
}

func oauth1URLs(s *Sandbox, provider string) (request, authorize, access string) {
	paths := map[string][3]string{
		"obp":     {"initiate", "authorize", "token"},
		"adaptix": {"v1/request_token", "v1/authorize", "v1/access_token"},
		"oauth1":  {"request_token", "authorize", "access_token"},
	}[provider]
	root := s.site(provider).origin + "/oauth/"
	return root + paths[0], root + paths[1], root + paths[2]
}

// beginOAuth1 returns the login URL and a call that holds the request token.
func beginOAuth1(t *testing.T, s *Sandbox, provider, redirectURI string) (string, oauth1Call) {
	t.Helper()
	requestURL, authorizeURL, _ := oauth1URLs(s, provider)
	call := oauth1Call{account: s.Account(provider), header: settings{"oauth_callback": redirectURI}}
	call = call.holding(call.send(t, http.MethodPost, requestURL))
	return authorizeURL + "?" + encode(call.header, settings{"oauth_callback": redirectURI}), call
}

func (c oauth1Call) holding(reply response) oauth1Call {
	reply.t.Helper()
	issued := parseParams(reply.want(http.StatusOK, "oauth_token").body)
	c.header, c.tokenSecret = settings{"oauth_token": issued.get("oauth_token")}, issued.get("oauth_token_secret")
	return c
}

func TestOAuth1LoginServesOnceAndLastsUntilWithdrawn(t *testing.T) {
	s := start(t, Options{})
	for _, provider := range []string{"obp", "adaptix", "oauth1"} {
		t.Run(provider, func(t *testing.T) {
			_, _, accessURL := oauth1URLs(s, provider)
			loginURL, exchange := beginOAuth1(t, s, provider, callback)
			exchange.send(t, http.MethodPost, accessURL).want(401, "verifier")
			exchange.header["oauth_verifier"] = approve(t, loginURL).Get("oauth_verifier")
			call := exchange.holding(exchange.send(t, http.MethodPost, accessURL))
			replayed := exchange.send(t, http.MethodPost, accessURL).want(401, "already")
			equal(t, strings.Contains(replayed.body, exchange.header["oauth_token"]), provider == "obp")

			equal(t, call.send(t, http.MethodPut, call.account.Echo+"/a%20b?a=1;2&b=100%").field("query"), "a=1;2&b=100%")
			call.send(t, http.MethodGet, call.account.Probe).want(200, `"username":"demo"`)
			get(t, call.account.Probe, call.header["oauth_token"]).want(401, "")
			s.Withdraw(provider)
			call.send(t, http.MethodGet, call.account.Probe).want(401, "withdrawn")
		})
	}
}

func TestOAuth1Refusals(t *testing.T) {
	s := start(t, Options{})
	ago := func(d time.Duration) string { return strconv.FormatInt(time.Now().Add(-d).Unix(), 10) }
	for _, c := range []struct {
		name, provider string
		call           oauth1Call
		status         int
		says           string
	}{
		{"space after a comma", "obp", oauth1Call{separator: ", "}, 400, "comma alone"},
		{"space after a comma", "oauth1", oauth1Call{separator: ", "}, 200, "oauth_callback_confirmed=true"},
		{"realm", "adaptix", oauth1Call{header: settings{"realm": "r"}}, 400, "realm"},
		{"realm", "oauth1", oauth1Call{header: settings{"realm": "r"}}, 200, "oauth_token"},
		{"SHA-256", "adaptix", oauth1Call{header: settings{"oauth_signature_method": "HMAC-SHA256"}}, 400, "signature_method_rejected"},
		{"PLAINTEXT", "oauth1", oauth1Call{header: settings{"oauth_signature_method": "PLAINTEXT"}}, 200, "oauth_token"},
		{"four minutes late", "obp", oauth1Call{header: settings{"oauth_timestamp": ago(4 * time.Minute)}}, 401, "clock"},
		{"four minutes late", "adaptix", oauth1Call{header: settings{"oauth_timestamp": ago(4 * time.Minute)}}, 200, "oauth_expires_in=3600"},
		{"first use of a nonce", "obp", oauth1Call{header: settings{"oauth_nonce": "n"}}, 200, "oauth_token"},
		{"second use of a nonce", "obp", oauth1Call{header: settings{"oauth_nonce": "n"}}, 401, "nonce"},
		{"version", "obp", oauth1Call{header: settings{"oauth_version": "1.0a"}}, 400, "oauth_version"},
		{"foreign callback", "obp", oauth1Call{header: settings{"oauth_callback": "https://other.example.com/"}}, 400, "oauth_callback"},
		{"wrong key", "obp", oauth1Call{tokenSecret: "x"}, 401, "POST&http%3A%2F%2F127.0.0.1"},
		{"wrong key", "adaptix", oauth1Call{tokenSecret: "x"}, 401, "POST&http%3A%2F%2F127.0.0.1"},
		{"wrong key", "oauth1", oauth1Call{tokenSecret: "x"}, 401, "POST&http%3A%2F%2F127.0.0.1"},
	} {
		t.Run(c.provider+"/"+c.name, func(t *testing.T) {
			call := c.call
			call.account = s.Account(c.provider)
			call.header = Account{Settings: settings{"oauth_callback": callback}}.variant("", "", c.call.header).Settings
			requestURL, _, _ := oauth1URLs(s, c.provider)
			call.send(t, http.MethodPost, requestURL).want(c.status, c.says)
		})
	}
}

func TestOutOfBandVerifierHasFiveDigits(t *testing.T) {
	loginURL, _ := beginOAuth1(t, start(t, Options{}), "obp", outOfBand)
	verifier, err := Approve(t.Context(), loginURL)
	must(t, err)
	equal(t, len(verifier) == 5 && verifier[0] == '0', true)
}

func TestOAuth1DenialIsReported(t *testing.T) {
	s := start(t, Options{})
	for provider, parameter := range map[string]string{"obp": "oauth_problem", "oauth1": "denied"} {
		loginURL, _ := beginOAuth1(t, s, provider, callback)
		location, err := Deny(t.Context(), loginURL)
		must(t, err)
		equal(t, queryIn(t, location).Has(parameter), true)
	}
}

func TestAdaptixWantsTheCallbackInTheLoginURL(t *testing.T) {
	loginURL, _ := beginOAuth1(t, start(t, Options{}), "adaptix", callback)
	_, err := Approve(t.Context(), strings.Replace(loginURL, url.QueryEscape(callback), "", 1))
	equal(t, err != nil && strings.Contains(err.Error(), "oauth_callback"), true)
}

func TestOnlyTheTwoLeggedClientSignsWithoutAToken(t *testing.T) {
	s := start(t, Options{})
	batch, issued := s.Account("oauth1-two-legged"), s.Account("oauth1-issued")
	oauth1Call{account: batch}.send(t, http.MethodGet, batch.Probe).want(200, "demo")
	oauth1Call{account: issued}.send(t, http.MethodGet, issued.Probe).want(401, "token_rejected")
	oauth1Call{account: issued, header: settings{"oauth_token": issued.Settings["token"]}, tokenSecret: issued.Settings["token_secret"]}.
		send(t, http.MethodGet, issued.Probe).want(200, "demo")
}
