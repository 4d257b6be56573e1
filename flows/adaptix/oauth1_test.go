package adaptix

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/oauth1"
	"github.com/tokentray/tokentray/internal/core/flowtest"
	"github.com/tokentray/tokentray/internal/sandbox"
)

var apiOff = flowtest.Respond(403, `{"errors":[{"message":"API disabled.","code":403,"type":"api_disabled"}]}`)

func TestMautic3SignaturesMatchTheServersBundle(t *testing.T) {
	for _, file := range []string{"oauth1-mautic3.json", "oauth1-mautic3-names.json"} {
		flowtest.RunOAuth1Vectors(t, file, func(c flowtest.OAuth1Consumer) flows.Signer {
			return oauth1.Signer{
				ConsumerKey: c.Key, ConsumerSecret: c.Secret, Method: oauth1.Method(c.Method), Dialect: dialect(mautic3Signing),
				Now: func() time.Time { return c.Now }, Nonce: func() string { return c.Nonce },
			}
		})
	}
}

func TestDocumentedSigningFlattensArraysAndRepeatsParametersInTheHeader(t *testing.T) {
	a := flowtest.Open(t, Provider(), flows.Settings{
		"base_url": "https://crm.example.com", "client_id": "k", "client_secret": "s", "signing": "documented",
	}, flowtest.Env(nil))
	req := flows.PostForm("https://crm.example.com/api?foo[bar]=baz&foo[baz]=bar&realm=x", url.Values{"title": {"Mr"}})
	signature, err := a.Flow.Sign(flows.Credential{Token: "t"}, req)
	flowtest.Must(t, err)
	flowtest.WantText(t, signature.Explanation.Text, "api&foo%3Dbar%26foo%3Dbaz%26oauth_consumer_key", "1.0%26realm%3Dx%26title%3DMr")
	flowtest.WantText(t, signature.Header[0].Value, `foo="baz",foo="bar"`, `title="Mr"`, `"HMAC-SHA1"`)
	flowtest.WantNoText(t, signature.Header[0].Value, "realm")
}

func TestALargeFormIsNotRepeatedInTheHeader(t *testing.T) {
	for _, options := range []sandbox.Options{{}, {Mautic3: true}} {
		rig := flowtest.StartWith(t, options)
		a := rig.Open(Provider(), "adaptix", nil)
		c := a.MustLogin()
		for words, repeated := range map[int]bool{100: true, 1000: false, 20000: false} {
			_, err := a.Call(c, flows.PostForm(rig.Account("adaptix").Echo, url.Values{"html": {strings.Repeat("<é> ", words)}}))
			flowtest.Must(t, err)
			sent := a.Sent("/echo")
			header := sent[len(sent)-1].HeaderValue("Authorization")
			flowtest.Want(t, fmt.Sprint(words, " words repeated"), strings.Contains(header, "html="), repeated)
		}
	}
}

func TestMautic3AcceptsWhateverPHPMakesOfTheNames(t *testing.T) {
	rig := flowtest.StartWith(t, sandbox.Options{Mautic3: true})
	a := rig.Open(Provider(), "adaptix", nil)
	c := a.MustLogin()
	random := rand.New(rand.NewPCG(3, 5))
	oneOf := func(list string) string {
		items := strings.Split(list, " ")
		return items[random.IntN(len(items))]
	}
	params := func() (list string) {
		for range random.IntN(8) {
			list += oneOf("a a a a1 a.b a_b a+b +a 0 5 07 é realm ")
			for range random.IntN(4) {
				list += oneOf("[] [0] [1] [x] [y.z] [+] [x]y [")
			}
			list += "=" + oneOf("0 a a1 a+b é Z a%26 ") + "&"
		}
		return list
	}
	for range 300 {
		req := flows.Request{URL: rig.Account("adaptix").Echo + "?" + params(), Body: params()}
		if _, err := a.Call(c, req); err != nil {
			t.Fatalf("%q with the form %q: %v", req.URL, req.Body, err)
		}
	}
}

func TestAutoTakesOneWaysRefusalForNoMoreThanThat(t *testing.T) {
	for _, options := range []sandbox.Options{{}, {Mautic3: true}} {
		rig := flowtest.StartWith(t, options)
		// The server checks the signature first, and then finds that the user lacks a permission.
		rig.Intercept(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			if !strings.HasSuffix(r.URL.Path, "/users/self") {
				next.ServeHTTP(w, r)
				return
			}
			reply := httptest.NewRecorder()
			if next.ServeHTTP(reply, r); reply.Code == http.StatusOK {
				reply.Code = http.StatusForbidden
			}
			w.WriteHeader(reply.Code)
		})
		a := rig.Open(Provider(), "adaptix", nil)
		c := a.MustLogin()
		_, err := a.Check(c)
		flowtest.WantError(t, err, flows.Failed, "403")

		rig.Withdraw("adaptix")
		_, err = a.Check(c)
		flowtest.Want(t, "refusal of both ways", flows.RefusalOf(err), flows.RefusedLogin)
	}
}

func TestEachSigningSuitsItsOwnServerAndAutoSuitsBoth(t *testing.T) {
	for server, options := range map[string]sandbox.Options{documentedSigning: {}, mautic3Signing: {Mautic3: true}} {
		rig := flowtest.StartWith(t, options)
		for _, signing := range []string{autoSigning, documentedSigning, mautic3Signing} {
			a := rig.Open(Provider(), "adaptix", flows.Settings{"signing": signing})
			c := a.MustLogin()
			flowtest.Want(t, "expiry", c.Expiry, flows.Expiry{Never: true})
			flowtest.Want(t, "user", c.Identity.User, "demo")
			_, err := a.Call(c, flows.Get(a.Flow.Traits().API+"/contacts?start=0&search="))
			flowtest.Want(t, signing+" accepted by "+server, err == nil, signing == autoSigning || signing == server)
		}
	}
}

func TestAutoFindsOutOnceTheServerAnswersAndRemembers(t *testing.T) {
	rig := flowtest.StartWith(t, sandbox.Options{Mautic3: true})
	rig.Answer("/users/self", flowtest.Respond(503, ""))
	a := rig.Open(Provider(), "adaptix", nil)
	c := a.MustLogin()
	flowtest.Want(t, "memo after an outage", c.Memo, nil)

	rig.Intercept(nil)
	c, err := a.Check(c)
	flowtest.Must(t, err)
	flowtest.Want(t, "memo", c.Memo, map[string]string{"signing": "mautic3"})

	restarted := rig.Open(Provider(), "adaptix", nil)
	_, err = restarted.Check(c)
	flowtest.Must(t, err)
	flowtest.Want(t, "requests of a later check", len(restarted.Sent("")), 1)
}

func TestTheVerifierMayBeTypedIn(t *testing.T) {
	c := flowtest.Start(t).Open(Provider(), "adaptix", flows.Settings{"redirect_uri": "oob"}).MustLogin()
	flowtest.Want(t, "user", c.Identity.User, "demo")
}

func TestTheCallbackMayGoUnconfirmedButNotBeDenied(t *testing.T) {
	rig := flowtest.Start(t)
	for confirmed, check := range map[string]string{"true": "", "1": "", "false": "oauth_callback_confirmed", "0": "oauth_callback_confirmed"} {
		rig.Edit("/request_token", func(body string) string { return body + "&oauth_callback_confirmed=" + confirmed })
		_, err := rig.Open(Provider(), "adaptix", nil).Login(sandbox.Approve)
		flowtest.WantCheck(t, err, check)
	}
}

func TestASwitchedOffAPIIsNamedAndKeepsTheLogin(t *testing.T) {
	rig := flowtest.Start(t)
	rig.Answer("/users/self", apiOff)
	a := rig.Open(Provider(), "adaptix", nil)
	c := a.MustLogin()
	flowtest.WantText(t, c.Identity.Notice, "API is switched off")
	_, err := a.Check(c)
	flowtest.WantError(t, err, flows.Failed, "API is switched off", "API Settings")
	flowtest.Want(t, "requests of the login and the check", len(a.Sent("/users/self")), 2)

	rig.Intercept(nil)
	c, err = a.Check(c)
	flowtest.Must(t, err)
	flowtest.Want(t, "notice once it is on", c.Identity.Notice, "")
}

func TestASwitchedOffAPIIsNamedAtEveryStep(t *testing.T) {
	wantSwitch := func(t *testing.T, err error) {
		t.Helper()
		flowtest.WantError(t, err, flows.Failed, "API is switched off", "API Settings")
		flowtest.Want(t, "refusal", flows.RefusalOf(err), "")
	}
	for _, c := range []struct{ account, path string }{
		{"adaptix", "/request_token"}, {"adaptix", "/access_token"}, {"adaptix-oauth2", "/v2/token"}, {"adaptix-client", "/v2/token"},
	} {
		t.Run(c.account+c.path, func(t *testing.T) {
			rig := flowtest.Start(t)
			a := rig.Open(Provider(), c.account, nil)
			held := a.MustLogin()
			rig.Answer(c.path, apiOff)
			_, err := a.Login(sandbox.Approve)
			wantSwitch(t, err)
			if held.RefreshToken != "" {
				_, err = a.Refresh(held)
				wantSwitch(t, err)
			}
			rig.Answer("/users/self", apiOff)
			_, err = a.Check(held)
			wantSwitch(t, err)
		})
	}
}

func TestA401MeansThatAccessWasWithdrawn(t *testing.T) {
	rig := flowtest.Start(t)
	a := rig.Open(Provider(), "adaptix", nil)
	c := a.MustLogin()
	rig.Withdraw("adaptix")
	_, err := a.Check(c)
	flowtest.WantError(t, err, flows.LoginNeeded, "access was withdrawn")
}

// With a "not found" page of the site's own, Mautic 4 and 5 redirect to it.
func TestAServerWithoutOAuth1PointsToOAuth2(t *testing.T) {
	for name, c := range map[string]struct {
		reply http.HandlerFunc
		kind  flows.Kind
	}{
		"404":                 {flowtest.Respond(404, "<html>Not found</html>"), flows.Failed},
		"405":                 {flowtest.Respond(405, ""), flows.Failed},
		"the site's own page": {flowtest.Respond(302, "", "Location", "/page-not-found"), flows.Failed},
		"a page with 400":     {flowtest.Respond(400, "<html>Sorry</html>"), flows.Failed},
		"a page with 200":     {flowtest.Respond(200, "<html>Not found</html>"), flows.Passing},
		"a page elsewhere":    {flowtest.Respond(302, "", "Location", "https://www.example.com/404"), flows.Passing},
	} {
		rig := flowtest.Start(t)
		rig.Answer("/request_token", c.reply)
		_, err := rig.Open(Provider(), "adaptix", nil).Login(sandbox.Approve)
		flowtest.WantError(t, err, c.kind, "Mautic 4 removed OAuth 1", "oauth2")
		flowtest.Want(t, name, flows.AsError(err).Suggested, "method=oauth2\n")
	}
}

func TestAServerThatHasOAuth1IsNotSaidToLackIt(t *testing.T) {
	for step, reply := range map[string]http.HandlerFunc{
		"/request_token": flowtest.Respond(401, "oauth_problem=signature_invalid"),
		"/access_token":  flowtest.Respond(302, "", "Location", "/s/login"),
	} {
		rig := flowtest.Start(t)
		rig.Answer(step, reply)
		_, err := rig.Open(Provider(), "adaptix", nil).Login(sandbox.Approve)
		flowtest.WantNoText(t, err.Error(), "Mautic 4")
	}
}
