package oauth2

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

// byHand is an account without discovery, for servers in memory.
var byHand = flows.Settings{"grant": "client_credentials", "token_url": "https://id.example/token", "client_id": "app", "client_secret": "s"}

func openWith(t *testing.T, changes flows.Settings, server http.HandlerFunc) *flowtest.Account {
	t.Helper()
	return flowtest.Open(t, Provider(), byHand.With(changes), flowtest.Env(server))
}

func jwtExpiring(in time.Duration) string {
	return "e30." + base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"exp":%d}`, flowtest.Now().Add(in).Unix())) + ".c2ln"
}

var readableReplies = []string{
	`{"access_token":"a+b","refresh_token":"r","expires_in":60,"token_type":"BearerToken"}`,
	"\ufeff\r\n" + `{"access_token":"a+b","refresh_token":"r","expires_in":"60","token_type":"bearer","error":null}`,
	`{"error":"","access_token":"a+b","refresh_token":"r","expires_in":60.0}`,
	`{"error":0,"access_token":"a+b","refresh_token":"r","expires_in":60}`,
	`{"error":false,"access_token":"a+b","refresh_token":"r","expires_in":6e1}`,
	"access_token=a%2Bb&refresh_token=r&expires_in=60\n",
	"\ufeffaccess_token=a+b&scope=&refresh_token=r&expires_in=60",
}

func TestRepliesAreReadByContentAndAlwaysSentAsBearer(t *testing.T) {
	for _, body := range readableReplies {
		t.Run(body, func(t *testing.T) {
			for _, contentType := range []string{flows.JSONType, flows.FormType, "text/html"} {
				a := openWith(t, nil, flowtest.Respond(200, body, "Content-Type", contentType))
				c := a.MustLogin()
				signature, err := a.Flow.Sign(c, flows.Request{})
				flowtest.Must(t, err)
				flowtest.Want(t, "header", flows.HeaderLines(signature.Header), "Authorization: Bearer a+b")
				flowtest.Want(t, "refresh token", c.RefreshToken, "r")
				flowtest.Want(t, "lifetime", c.Lifetime(), time.Minute)
			}
		})
	}
}

func TestExpiresInIsANumberWhereThereIsOneAndNeverOverflows(t *testing.T) {
	for value, want := range map[string]time.Duration{
		`"3599"`: 3599 * time.Second, `3600.0`: time.Hour, `" 60 "`: time.Minute,
		`9223372036854775807`: flows.Century, `1e999`: flows.Century,
		`""`: 0, `null`: 0, `0`: 0, `-1`: 0, `"NaN"`: 0, `"soon"`: 0, `[60]`: 0,
	} {
		c := openWith(t, nil, flowtest.Respond(200, `{"access_token":"t","expires_in":`+value+"}")).MustLogin()
		flowtest.Want(t, value, c.Lifetime(), want)
		flowtest.Want(t, value+" is valid for ever", c.Expiry.Never, false)
	}
}

func TestWithoutExpiresInTheJWTDecidesAndThenTheProvider(t *testing.T) {
	for name, c := range map[string]struct {
		token             string
		serverAhead, want time.Duration
	}{
		"the JWT's exp":          {jwtExpiring(5 * time.Minute), 0, 5 * time.Minute},
		"on the server's clock":  {jwtExpiring(65 * time.Minute), time.Hour, 5 * time.Minute},
		"born expired":           {jwtExpiring(-time.Minute), 0, -time.Minute},
		"expiring as it arrives": {jwtExpiring(0), 0, 0},
		"the provider's default": {"opaque", 0, time.Hour},
	} {
		date := flowtest.Now().Add(c.serverAhead).UTC().Format(http.TimeFormat)
		got, err := Endpoint{
			Env: flowtest.Env(flowtest.Respond(200, `{"access_token":"`+c.token+`"}`, "Date", date)), URL: "https://id.example/token",
			Lifetime: func(flows.Object) time.Duration { return time.Hour },
		}.Request(t.Context(), nil)
		flowtest.Must(t, err)
		flowtest.Want(t, name, got.Expiry, flows.Expiry{At: flowtest.Now().Add(c.want)})
	}
}

func TestTokenPathFindsATokenAndWhatIsBesideIt(t *testing.T) {
	const body = `{"access_token":"bot","expires_in":9,"jwt":"named","authed_user":{"access_token":"user","expires_in":60,"refresh_token":"r","scope":"a,b"}}`
	c := openWith(t, flows.Settings{"token_path": "authed_user.access_token"}, flowtest.Respond(200, body)).MustLogin()
	flowtest.Want(t, "nested", fmt.Sprintln(c.Token, c.RefreshToken, c.Lifetime(), c.Identity.Scopes), "user r 1m0s [a b]\n")
	c = openWith(t, flows.Settings{"token_path": "jwt"}, flowtest.Respond(200, body)).MustLogin()
	flowtest.Want(t, "under another name", c.Token, "named")
}

var failingReplies = []struct {
	status int
	body   string
	kind   flows.Kind
	words  string
}{
	{400, `{"error":"invalid_grant","error_description":"Too old"}`, flows.LoginNeeded, "invalid_grant: Too old"},
	{401, `{"error":"invalid_client"}`, flows.LoginNeeded, "refused the client"},
	{200, `{"error":"bad_refresh_token","access_token":"s3cret"}`, flows.LoginNeeded, "bad_refresh_token"},
	{200, `{"error":{"message":"Session over","code":190}}`, flows.Failed, "190: Session over"},
	{200, `{"error":{"reason":"odd"}}`, flows.Failed, "odd"},
	{200, "error=bad_code&error_description=The+code+is+spent", flows.Failed, "bad_code: The code is spent"},
	{400, `{"error":"temporarily_unavailable"}`, flows.Passing, "is busy"},
	{200, "<!DOCTYPE html><title>Hotel</title>", flows.Passing, "web page"},
	{400, "<html>Bad request</html>", flows.Passing, "400 Bad Request with a web page"},
	{401, "<html>Unauthorized</html>", flows.Passing, "401 Unauthorized with a web page"},
	{401, "", flows.Failed, "401 Unauthorized to the refresh"},
	{400, `{"error":"unauthorized_client"}`, flows.LoginNeeded, "refused the client"},
	{200, `{"ok":false,"error":"invalid_refresh_token"}`, flows.LoginNeeded, "invalid_refresh_token"},
	{200, "", flows.Passing, "not a token reply"},
	{200, `{"access_token":"s3cret`, flows.Passing, "not a token reply"},
	{200, `{"a":` + strings.Repeat("[", 200), flows.Passing, "limit of 100 levels"},
	{302, "", flows.Passing, "redirect"},
	{408, "", flows.Passing, "408"},
	{429, `{"error":"invalid_grant"}`, flows.Passing, "429"},
	{500, `{"error":"invalid_grant"}`, flows.Passing, "500"},
	{503, "", flows.Passing, "503"},
	{404, "", flows.Failed, "check the account's addresses"},
	{405, "", flows.Failed, "405"},
	{200, `{"jwt":"s3cret","ttl":1}`, flows.Failed, "(it has: jwt, ttl); if it is under another name, set token_path"},
	{200, `{"access_token":"s3cret\r\nX: y"}`, flows.Failed, "line break"},
	{200, `{"access_token":"t","refresh_token":"s3cret\u001b"}`, flows.Failed, "control character"},
}

func TestARefreshIsSentOnceAndItsFailureSorted(t *testing.T) {
	for _, c := range failingReplies {
		t.Run(c.words, func(t *testing.T) {
			a := openWith(t, nil, flowtest.Respond(c.status, c.body))
			_, err := a.Refresh(flows.Credential{RefreshToken: "r"})
			flowtest.WantError(t, err, c.kind, c.words)
			flowtest.WantNoText(t, err.Error(), "s3cret")
			endsLogin := c.kind == flows.LoginNeeded && c.words != "refused the client"
			flowtest.Want(t, "ends the login", flows.RefusalOf(err) == flows.RefusedLogin, endsLogin)
			flowtest.Want(t, "requests", len(a.Sent("")), 1)
		})
	}
}

func TestAnOutageIsPassingAndCarriesRetryAfter(t *testing.T) {
	_, err := openWith(t, nil, nil).Refresh(flows.Credential{RefreshToken: "r"})
	flowtest.WantError(t, err, flows.Passing, "the connection to id.example broke")
	_, err = openWith(t, nil, flowtest.Respond(429, "", "Retry-After", "90")).Refresh(flows.Credential{RefreshToken: "r"})
	flowtest.Want(t, "wait", flows.AsError(err).RetryAfter, 90*time.Second)
}

func TestInDoubtAPasswordCountsAsRefused(t *testing.T) {
	password := flows.Settings{"grant": "password", "username": "u", "password": "p"}
	for status, kind := range map[int]flows.Kind{400: flows.LoginNeeded, 403: flows.LoginNeeded, 422: flows.LoginNeeded, 404: flows.Failed, 503: flows.Passing} {
		_, err := openWith(t, password, flowtest.Respond(status, "no")).Login(nil)
		flowtest.WantError(t, err, kind)
	}
}

func TestARefreshKeepsWhatItsReplyLeavesOut(t *testing.T) {
	old := flows.Credential{
		Token: "old", RefreshToken: "r", IDToken: "i", Expiry: flows.Expiry{At: flowtest.Now()},
		Identity: flows.Identity{User: "u", Place: "id.example", Scopes: []string{"a"}}, Memo: map[string]string{"k": "v"},
	}
	got, err := openWith(t, nil, flowtest.Respond(200, `{"access_token":"new","refresh_token":null}`)).Refresh(old)
	flowtest.Must(t, err)
	want := old
	want.Token, want.IssuedAt, want.Expiry = "new", flowtest.Now(), flows.Expiry{}
	flowtest.Want(t, "credential", got, want)
}

// Slack nests the user's token at login only.
func TestARefreshFallsBackOnTheStandardFieldsAndALoginDoesNot(t *testing.T) {
	a := openWith(t, flows.Settings{"token_path": "authed_user.access_token"},
		flowtest.Respond(200, `{"ok":true,"access_token":"flat","refresh_token":"rotated","expires_in":43200}`))
	c, err := a.Refresh(flows.Credential{RefreshToken: "r"})
	flowtest.Must(t, err)
	flowtest.Want(t, "tokens", []string{c.Token, c.RefreshToken}, []string{"flat", "rotated"})
	flowtest.Want(t, "lifetime", c.Lifetime(), 12*time.Hour)
	_, err = a.Login(nil)
	flowtest.WantError(t, err, flows.Failed, "has no access token")
}

func TestARotatedTokenSurvivesAReplyThatIsOtherwiseOfNoUse(t *testing.T) {
	for body, want := range map[string]string{
		`{"jwt":"t","refresh_token":"rotated"}`:             "rotated",
		`{"access_token":"a\nb","refresh_token":"rotated"}`: "rotated",
		`{"refresh_token":"a\nb"}`:                          "",
	} {
		c, err := openWith(t, nil, flowtest.Respond(200, body)).Refresh(flows.Credential{RefreshToken: "r"})
		flowtest.WantError(t, err, flows.Failed)
		flowtest.Want(t, body, c, flows.Credential{RefreshToken: want})
	}
}

func TestTheLifetimeSettingIsAnEstimateForAServerThatIsSilent(t *testing.T) {
	for body, want := range map[string]flows.Expiry{
		`{"access_token":"t"}`:                 {At: flowtest.Now().Add(2 * time.Hour), Estimated: true},
		`{"access_token":"t","expires_in":60}`: {At: flowtest.Now().Add(time.Minute)},
	} {
		flowtest.Want(t, body, openWith(t, flows.Settings{"lifetime": "2h"}, flowtest.Respond(200, body)).MustLogin().Expiry, want)
	}
}

func FuzzAReplyGivesASafeTokenOrNone(f *testing.F) {
	for _, body := range readableReplies {
		f.Add(uint8(0), body)
	}
	for _, c := range failingReplies {
		f.Add(uint8((c.status-200)/2), c.body)
	}
	f.Fuzz(func(t *testing.T, code uint8, body string) {
		status := 200 + 2*int(code)
		c, err := Endpoint{Env: flowtest.Env(flowtest.Respond(status, body)), URL: "https://id.example/token"}.Request(t.Context(), url.Values{})
		if err != nil {
			flowtest.Want(t, "credential", c, flows.Credential{})
			flowtest.WantNoText(t, err.Error(), "\n", "\x1b")
		} else if status > 299 || c.Token == "" || strings.ContainsAny(c.Token, "\r\n\x00") || c.Expiry.Never || c.Lifetime() > flows.Century {
			t.Errorf("status %d gave %+v", status, c)
		}
	})
}
