package renteon

import (
	"net/url"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

var agency = flows.Settings{"base_url": "https://cars.example/", "client_id": "CC", "client_secret": "SS", "username": "UU", "password": "PP"}

func TestSignaturesMatchPHP(t *testing.T) {
	cases := flowtest.Vectors[struct{ Cases []flows.Settings }](t, "renteon.json").Cases
	flowtest.Want(t, "cases", len(cases), 2)
	for _, v := range cases {
		flowtest.Want(t, v["username"], signature(v.With(flows.Settings{"client_secret": v["secret"]}), v["salt"]), v["signature"])
	}
}

// The sandbox refuses a salt that it has seen or that has the wrong length.
func TestEachLoginHasANewSaltAndKeepsTheSecretAtHome(t *testing.T) {
	a := flowtest.Start(t).Open(Provider(), "renteon", flows.Settings{"culture": "hr-HR"})
	a.MustLogin()
	a.MustLogin()
	sent := a.Sent("/hr-HR/token")
	flowtest.WantNoText(t, sent[1].Body+flows.HeaderLines(sent[1].Header), flowtest.Form(sent[0]).Get("salt"), a.Settings["client_secret"], "Authorization")
}

func TestARefreshSendsThreeParametersAndADeadTokenNeedsALogin(t *testing.T) {
	rig := flowtest.Start(t)
	a := rig.Open(Provider(), "renteon", nil)
	c := a.MustLogin()
	rig.Withdraw("renteon")
	_, err := a.Refresh(c)
	flowtest.WantError(t, err, flows.LoginNeeded, "SANDBOX-7")
	flowtest.Want(t, "form", flowtest.Form(a.Sent("/token")[1]),
		url.Values{"grant_type": {"refresh_token"}, "refresh_token": {c.RefreshToken}, "client_id": {a.Settings["client_id"]}})
}

func TestARefusalShowsItsCodeAndTheSignedTextWithoutSecrets(t *testing.T) {
	for key, code := range map[string]string{"password": "SANDBOX-6", "client_secret": "SANDBOX-4"} {
		rig := flowtest.Start(t)
		a := rig.Open(Provider(), "renteon", flows.Settings{key: "mistyped"})
		_, err := a.Login(nil)
		flowtest.WantError(t, err, flows.LoginNeeded, code)
		flowtest.Want(t, "tries", rig.Grants("renteon", "password"), 1)
		salt := flowtest.Form(a.Sent("/token")[0]).Get("salt")
		flowtest.WantText(t, flows.AsError(err).Detail, "demo"+salt+"{secret}{password}"+salt+"{secret}"+a.Settings["client_id"])
	}
}

func TestTheLifetimeFallsBackOnTheServersTwoDates(t *testing.T) {
	const issued, expires = `,".issued":"Tue, 08 Mar 2016 14:59:49 GMT"`, `,".expires":"Tue, 08 Mar 2016 15:59:49 GMT"`
	for fields, want := range map[string]time.Duration{
		`,"expires_in":3599` + issued + expires: 3599 * time.Second,
		issued + expires:                        time.Hour,
		expires:                                 0,
	} {
		a := flowtest.Open(t, Provider(), agency, flowtest.Env(flowtest.Respond(200, `{"access_token":"t"`+fields+"}")))
		flowtest.Want(t, fields, a.MustLogin().Lifetime(), want)
	}
}

func TestATokenWithALineBreakIsNotHandedBack(t *testing.T) {
	_, err := flowtest.Open(t, Provider(), agency, flowtest.Env(flowtest.Respond(200, `{"access_token":"a\nb"}`))).Login(nil)
	flowtest.WantError(t, err, flows.Failed, "line break")
}

func TestA403IsAMissingRoleAndNotABadToken(t *testing.T) {
	for _, c := range []struct {
		status int
		body   string
		kind   flows.Kind
		notice bool
	}{
		{200, "[]", "", false},
		{403, `{"Message":"Denied"}`, "", true},
		{403, "<html>Blocked by the proxy</html>", flows.Passing, false},
		{401, "", flows.LoginNeeded, false},
	} {
		a := flowtest.Open(t, Provider(), agency, flowtest.Env(flowtest.Respond(c.status, c.body)))
		checked, err := a.Check(flows.Credential{Token: "t"})
		flowtest.WantError(t, err, c.kind)
		flowtest.Want(t, "notice for "+c.body, checked.Identity.Notice != "", c.notice)
		flowtest.Want(t, "address", a.Sent("")[0].URL, "https://cars.example/en/api/carCategories")
	}
}

func TestAnAddressFromTheManualIsUnderstood(t *testing.T) {
	for _, c := range []struct{ path, culture, want string }{
		{"", "", "/en"},
		{"/en/", "", "/en"},
		{"/en/token", "", "/en"},
		{"/hr-HR/api", "", "/hr-HR"},
		{"/en", "de", "/de"},
		{"/rentals", "", "/rentals/en"},
		{"/qa/en", "", "/qa/en"},
		{"/qa", "", "/qa/en"},
		{"/qa-test", "de", "/qa-test/de"},
		{"/hr", "hr", "/hr"},
		{"/hr/token", "", "/hr"},
		{"/hr-HR", "", "/hr-HR"},
	} {
		settings := agency.With(flows.Settings{"base_url": "https://cars.example" + c.path, "culture": c.culture})
		a := flowtest.Open(t, Provider(), settings, flowtest.Env(nil))
		flowtest.Want(t, c.path, a.Flow.Traits().API, "https://cars.example"+c.want+"/api")
	}
}

func TestAFolderThatIsNotThereIsOfferedAsTheCulture(t *testing.T) {
	settings := agency.With(flows.Settings{"base_url": "https://cars.example/hr"})
	_, err := flowtest.Open(t, Provider(), settings, flowtest.Env(flowtest.Respond(404, "<html></html>"))).Login(nil)
	flowtest.Want(t, "suggestions", flows.AsError(err).Suggestions(), []flows.Pair{{Name: "culture", Value: "hr"}})
}
