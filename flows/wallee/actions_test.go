package wallee

import (
	"cmp"
	"encoding/base64"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

const endpoint = "https://app.example/hook"

func act(a *flowtest.Account, name string, inputs flows.Settings) (flows.Outcome, error) {
	all := Provider().Actions
	action := all[slices.IndexFunc(all, func(action flows.Action) bool { return action.Name == name })]
	form := flows.Provider{Fields: action.Inputs}
	inputs, problems := form.Clean(inputs)
	if len(problems) > 0 {
		return flows.Outcome{}, problems
	}
	return action.Run(a.Context(), a.Flow, form.Effective(inputs))
}

func valuesOf(params map[string]string) url.Values {
	values := url.Values{}
	for name, value := range params {
		values.Set(name, value)
	}
	return values
}

// signedMessages returns the vectors as inputs of the verify action, by kind.
func signedMessages(t testing.TB) map[string]flows.Settings {
	file := loadVectors(t)
	invocation := file.Invocations[0]
	messages := map[string]flows.Settings{
		"invocation": {"timestamp": invocation["x-timestamp"], "mac": invocation["x-mac-value"], "body": invocation["body"]},
	}
	for _, v := range file.Redirects[1:] { // the first is the page's sample, which is no kind of message
		params := valuesOf(v.Parameters)
		params.Set("hmac", v.HMAC)
		messages[v.Name] = flows.Settings{"url": endpoint + "?" + params.Encode()}
	}
	return messages
}

func TestRedirectMACsMatchPHP(t *testing.T) {
	f := openAt(t, flowtest.Now(), nil).Flow.(webApp)
	for _, v := range loadVectors(t).Redirects {
		text := signedText(valuesOf(v.Parameters), slices.Sorted(maps.Keys(v.Parameters)))
		flowtest.Want(t, v.Name, text, v.Text)
		flowtest.Want(t, v.Name+" verifies", f.key.signed(text, v.HMAC), true)
	}
}

func TestEachKindOfMessageVerifiesWithinItsOwnAge(t *testing.T) {
	limits := map[string]time.Duration{"install": 3 * time.Hour, "configure": 3 * time.Hour, "callback": 10 * time.Minute, "invocation": 15 * time.Minute}
	for name, inputs := range signedMessages(t) {
		t.Run(name, func(t *testing.T) {
			for age, check := range map[time.Duration]string{0: "", -time.Minute: "", limits[name]: "", limits[name] + time.Second: "age", -time.Hour: "age"} {
				outcome, err := act(openAt(t, flowtest.Now().Add(age), nil), "verify", inputs)
				if flowtest.WantCheck(t, err, check); err == nil {
					flowtest.WantText(t, outcome.Text, "Valid", name)
				}
			}
		})
	}
}

func TestEverySignedParameterIsCoveredAndOthersAreIgnored(t *testing.T) {
	a := openAt(t, flowtest.Now(), nil)
	verify := func(address string, change func(url.Values)) error {
		_, err := act(a, "verify", flows.Settings{"url": flowtest.EditQuery(address, change)})
		return err
	}
	for _, kind := range []string{"install", "configure", "callback"} {
		address := signedMessages(t)[kind]["url"]
		for name, values := range flowtest.Query(address) {
			flowtest.WantCheck(t, verify(address, flowtest.Set(name, values[0]+"1")), cmp.Or(map[string]string{"action": "action"}[name], "hmac"))
		}
		flowtest.Must(t, verify(address, flowtest.Set("utm_source", "mail")))
		mac, err := base64.RawURLEncoding.DecodeString(flowtest.Query(address).Get("hmac"))
		flowtest.Must(t, err)
		flowtest.Must(t, verify(address, flowtest.Set("hmac", base64.StdEncoding.EncodeToString(mac))))
	}
	flowtest.WantCheck(t, verify(signedMessages(t)["configure"]["url"], flowtest.Set("action", "install")), "hmac")
}

func TestAnInvocationIsVerifiedToTheByte(t *testing.T) {
	a, good := openAt(t, flowtest.Now(), nil), signedMessages(t)["invocation"]
	for _, c := range []struct{ key, value, check string }{
		{"body", good["body"] + "\n", "x-mac-value"},
		{"body", strings.Replace(good["body"], "12.50", "12.5", 1), "x-mac-value"},
		{"timestamp", "1797750001", "x-mac-value"},
		{"timestamp", "", "header"},
		{"mac", "", "header"},
	} {
		_, err := act(a, "verify", good.With(flows.Settings{c.key: c.value}))
		flowtest.WantCheck(t, err, c.check)
	}
}

func TestAnInvocationsMACInAnotherCaseIsAcceptedWithANote(t *testing.T) {
	a, good := openAt(t, flowtest.Now(), nil), signedMessages(t)["invocation"]
	lower := good.With(flows.Settings{"mac": strings.ToLower(good["mac"])})
	outcome, err := act(a, "verify", lower)
	flowtest.Must(t, err)
	flowtest.WantText(t, outcome.Text, "Valid remote invocation", "only if case is ignored")
	_, err = act(a, "verify", lower.With(flows.Settings{"body": "{}"}))
	flowtest.WantCheck(t, err, "x-mac-value")
}

func TestVerifyExplainsWhatItFound(t *testing.T) {
	install := signedMessages(t)["install"]
	outcome, err := act(openAt(t, flowtest.Now(), flows.Settings{"space_id": "7"}), "verify", install)
	flowtest.Must(t, err)
	flowtest.Want(t, "text", outcome.Text, "Valid install redirect for space 15023, which is not this account's space.")

	stranger := openAt(t, flowtest.Now(), flows.Settings{"client_secret": "b3RoZXI="})
	_, err = act(stranger, "verify", install)
	flowtest.WantCheck(t, err, "hmac")
	flowtest.WantText(t, flows.AsError(err).Detail, "action=install|space_id=15023|timestamp=1797750000")

	_, err = act(stranger, "verify", nil)
	flowtest.WantError(t, err, flows.Invalid, "url is missing")
}

func TestSignMakesWhatWalleeWouldSend(t *testing.T) {
	a, file := openAt(t, flowtest.Now(), nil), loadVectors(t)
	for _, v := range file.Redirects[1:] {
		outcome, err := act(a, "sign", flows.Settings(v.Parameters).With(flows.Settings{"kind": v.Name, "url": endpoint, "action": "", "timestamp": ""}))
		flowtest.Must(t, err)
		flowtest.WantText(t, outcome.Text, endpoint+"?", "hmac="+v.HMAC)
		flowtest.WantText(t, outcome.Explanation, v.Text)
	}
	for _, v := range file.Invocations {
		outcome, err := act(a, "sign", flows.Settings{"kind": "invocation", "body": v["body"]})
		flowtest.Must(t, err)
		flowtest.Want(t, "headers", outcome.Text, "x-timestamp: "+v["x-timestamp"]+"\nx-mac-value: "+v["x-mac-value"])
	}
}

func TestUninstallEndsOneSpacesInstallationInBothVersions(t *testing.T) {
	for name, otherName := range map[string]string{"wallee": "wallee-v2", "wallee-v2": "wallee"} {
		rig := flowtest.Start(t)
		a, other := rig.Open(Provider(), name, nil), rig.Open(Provider(), otherName, nil)
		c, kept := a.MustLogin(), other.MustLogin()
		outcome, err := act(a, "uninstall", nil)
		flowtest.Must(t, err)
		flowtest.WantText(t, outcome.Text, "uninstalled from space "+a.Settings["space_id"])
		_, err = a.Check(c)
		flowtest.WantError(t, err, flows.LoginNeeded, "no longer installed")
		_, err = other.Check(kept)
		flowtest.Must(t, err)
	}
}

func TestAnOddAnswerIsNotTakenForAnUninstalledApp(t *testing.T) {
	for _, c := range []struct {
		status int
		kind   flows.Kind
	}{{200, flows.Failed}, {442, flows.Failed}, {542, flows.Passing}} {
		rig := flowtest.Start(t)
		rig.Answer("/check-installation", flowtest.Respond(c.status, `{"message":"Odd"}`))
		_, err := rig.Open(Provider(), "wallee", nil).Check(flows.Credential{})
		flowtest.WantError(t, err, c.kind, "Odd")
	}
}

func FuzzWhatIsSignedVerifies(f *testing.F) {
	for _, state := range []string{"s1", "two words", "a+b/c=", "50%&x=#|é"} {
		f.Add(state)
	}
	f.Fuzz(func(t *testing.T, state string) {
		a := openAt(t, flowtest.Now(), nil)
		signed, err := act(a, "sign", flows.Settings{"kind": "callback", "url": endpoint, "state": state})
		if err != nil {
			flowtest.WantError(t, err, flows.Invalid, "state")
			return
		}
		_, err = act(a, "verify", flows.Settings{"url": signed.Text})
		flowtest.Must(t, err)
	})
}

func FuzzOnlyTheSignedTextsVerify(f *testing.F) {
	file := loadVectors(f)
	signed := []string{file.Invocations[0]["x-timestamp"] + "|" + file.Invocations[0]["body"]}
	for _, v := range file.Redirects {
		signed = append(signed, v.Text)
	}
	for _, in := range signedMessages(f) {
		f.Add(in["url"], in["timestamp"], in["mac"], in["body"])
	}
	app := openAt(f, flowtest.Now(), nil).Flow.(webApp)
	f.Fuzz(func(t *testing.T, address, timestamp, mac, body string) {
		m, err := app.verifyPasted(flows.Settings{"url": address, "timestamp": timestamp, "mac": mac, "body": body})
		if err == nil && !slices.Contains(signed, m.text) {
			t.Errorf("%q was never signed", m.text)
		}
	})
}
