package wallee

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

type vectors struct {
	Secret string
	V1     []struct {
		Method, Path string
		User         int64  `json:"x-mac-userid"`
		Version      int64  `json:"x-mac-version"`
		Timestamp    int64  `json:"x-mac-timestamp"`
		MAC          string `json:"x-mac-value"`
	}
	V2 []struct {
		Method, Path, Authorization string

		User     string `json:"user_id"`
		IssuedAt int64  `json:"iat"`
	}
	Redirects []struct {
		Name, HMAC string
		Parameters map[string]string
		Text       string `json:"signed_text"`
	}
	Invocations []map[string]string
}

func loadVectors(t testing.TB) vectors {
	v := flowtest.Vectors[vectors](t, "wallee.json")
	flowtest.Want(t, "cases", []int{len(v.V1), len(v.V2), len(v.Redirects), len(v.Invocations)}, []int{3, 2, 4, 1})
	return v
}

// openAt opens the account of the vectors, with no network and its clock at now.
func openAt(t testing.TB, now time.Time, changes flows.Settings) *flowtest.Account {
	env := flowtest.Env(nil)
	env.Now = func() time.Time { return now }
	return flowtest.Open(t, Provider(), flows.Settings{"client_id": "14141", "client_secret": loadVectors(t).Secret, "space_id": "15023"}.With(changes), env)
}

func headers(t *testing.T, a *flowtest.Account, req flows.Request) string {
	signature, err := a.Flow.Sign(flows.Credential{}, req)
	flowtest.Must(t, err)
	return flows.HeaderLines(signature.Header)
}

func TestVersion1HeadersMatchTheSDKWithOrWithoutPadding(t *testing.T) {
	file := loadVectors(t)
	for _, v := range file.V1 {
		for _, secret := range []string{file.Secret, strings.TrimRight(file.Secret, "=")} {
			a := openAt(t, time.Unix(v.Timestamp, 0), flows.Settings{"client_id": fmt.Sprint(v.User), "client_secret": secret})
			flowtest.Want(t, v.Path, headers(t, a, flows.Request{Method: v.Method, URL: "https://app-wallee.com" + v.Path}),
				fmt.Sprintf("x-mac-version: %d\nx-mac-userid: %d\nx-mac-timestamp: %d\nx-mac-value: %s", v.Version, v.User, v.Timestamp, v.MAC))
		}
	}
}

func TestVersion2TokensMatchTheSDK(t *testing.T) {
	for _, v := range loadVectors(t).V2 {
		a := openAt(t, time.Unix(v.IssuedAt, 0), flows.Settings{"client_id": v.User, "api_version": "2"})
		req := flows.Request{Method: v.Method, URL: "https://app-wallee.com" + v.Path}
		flowtest.Want(t, v.Path, headers(t, a, req), "Authorization: "+v.Authorization+"\nSpace: 15023")
		flowtest.Want(t, "with a space of its own", headers(t, a, req.With(flows.Pair{Name: "space", Value: "7"})), "Authorization: "+v.Authorization)
	}
}

func TestVersion2NamesTheSpaceOnlyWhereTheSDKDoes(t *testing.T) {
	a := openAt(t, flowtest.Now(), flows.Settings{"api_version": "2"})
	const api = "https://app-wallee.com/api/v2.0"
	for _, req := range []flows.Request{
		{Method: "POST", URL: api + "/web-apps/confirm/AdF78"},
		flows.Get(api + "/spaces/15023"),
		flows.Get(api + "/spaces"),
		flows.Get(api + "/payment/methods/search"),
		flows.Get(api + "/analytics/queries"),
		flows.Get(api + "/debt-collection/collectors"),
		flows.Get(api + "/application-users/1/account-roles").With(flows.Pair{Name: "account", Value: "7"}),
	} {
		flowtest.WantNoText(t, headers(t, a, req), "Space:")
	}
	for _, path := range []string{
		"/payment/transactions?query=/api/v2.0/spaces/1", "/spaces/consumed-resources", "/human-users/1/space-roles",
		"/payment/method-configurations", "/document-templates/1",
	} {
		flowtest.WantText(t, headers(t, a, flows.Get(api+path)), "Space: 15023")
	}
}

func TestThePathDecidesTheSignature(t *testing.T) {
	const v1, v2 = "x-mac-value:", "Authorization: Bearer"
	for version, elsewhere := range map[string]string{"1": v1, "2": v2} {
		a := openAt(t, flowtest.Now(), flows.Settings{"api_version": version})
		for address, want := range map[string]string{
			"https://app-wallee.com/api/v2.0/payment/transactions":   v2,
			"https://app-wallee.com/api/space/read?next=/api/v2.0/x": v1,
			"https://mock.example/payment/transactions":              elsewhere,
		} {
			flowtest.WantText(t, headers(t, a, flows.Get(address)), want)
		}
	}
}

// The expected spellings pass unchanged through Node's URL and Python's requests.
func TestAQueryIsRespelledSoThatNoClientChangesIt(t *testing.T) {
	for typed, want := range map[string]string{
		"/a?query=name:'Joe'":     "/a?query=name:%27Joe%27",
		"/a?id[0]=%c3%a9%7E%41":   "/a?id%5B0%5D=%C3%A9~A",
		"/a?q=x%20y+z%2B%26&e=1,": "/a?q=x%20y+z%2B%26&e=1,",
	} {
		flowtest.Want(t, typed, client{}.Respell(typed), want)
	}
}

func TestASecretThatIsNotBase64IsNamed(t *testing.T) {
	_, err := flowtest.TryOpen(t, Provider(), flows.Settings{"client_id": "1", "space_id": "2", "client_secret": "not base64!"}, flowtest.Env(nil))
	flowtest.WantError(t, err, flows.Invalid, "client_secret is not base64")
}
