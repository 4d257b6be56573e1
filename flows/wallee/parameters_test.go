package wallee

import (
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/core/flowtest"
)

func TestAnyListIsSignedAndVerifiedAsByPHP(t *testing.T) {
	a := openAt(t, flowtest.Now(), nil)
	for _, v := range loadVectors(t).Redirects { // the first is the worked example on the vendor's page
		var list string
		for name, value := range v.Parameters {
			list += name + "=" + value + "\n"
		}
		signed, err := act(a, "sign", flows.Settings{"kind": "parameters", "param": list})
		flowtest.Must(t, err)
		flowtest.Want(t, v.Name, signed.Text, v.HMAC)
		flowtest.WantText(t, signed.Explanation, v.Text)

		for _, in := range []flows.Settings{{"param": list, "mac": v.HMAC}, {"param": list + "hmac=" + v.HMAC}} {
			verified, err := act(a, "verify", in)
			flowtest.Must(t, err)
			flowtest.Want(t, v.Name, verified.Text, "Valid parameter list for space 15023. Its age was not checked.")
		}
		_, err = act(a, "verify", flows.Settings{"param": list + "more=1", "mac": v.HMAC})
		flowtest.WantCheck(t, err, "hmac")
	}
}

func TestAnAddressIsAListTooAndCoversPicksFromIt(t *testing.T) {
	a, sample := openAt(t, flowtest.Now(), nil), loadVectors(t).Redirects[0]
	address := endpoint + "?" + valuesOf(sample.Parameters).Encode()
	signed, err := act(a, "sign", flows.Settings{"kind": "parameters", "url": address})
	flowtest.Must(t, err)
	flowtest.Want(t, "address", signed.Text, address+"&hmac="+sample.HMAC)
	_, err = act(a, "verify", flows.Settings{"url": signed.Text})
	flowtest.Must(t, err)

	const covers = "state, client_id, space_id, scope"
	signed, err = act(a, "sign", flows.Settings{"kind": "parameters", "url": address, "param": "action=pay", "covers": covers})
	flowtest.Must(t, err)
	flowtest.Want(t, "address", signed.Text, address+"&action=pay&hmac="+sample.HMAC)
	_, err = act(a, "verify", flows.Settings{"url": signed.Text})
	flowtest.WantError(t, err, flows.Failed, "the action check failed", "covers")
	_, err = act(a, "verify", flows.Settings{"url": signed.Text, "covers": covers})
	flowtest.Must(t, err)
}

func TestASpaceThatIsNotSignedIsNotVouchedFor(t *testing.T) {
	a := openAt(t, flowtest.Now(), nil)
	signed, err := act(a, "sign", flows.Settings{"kind": "parameters", "url": endpoint, "param": "a=1"})
	flowtest.Must(t, err)
	verified, err := act(a, "verify", flows.Settings{"url": signed.Text + "&space_id=15023", "covers": "a"})
	flowtest.Must(t, err)
	flowtest.WantNoText(t, verified.Text, "15023")
}

func TestAnUnclearListIsRefused(t *testing.T) {
	a := openAt(t, flowtest.Now(), nil)
	for words, in := range map[string]flows.Settings{
		"param is missing":     {"url": endpoint},
		"exactly one a":        {"param": "a=1\na=2"},
		"exactly one b":        {"param": "a=1", "covers": "b"},
		"already have an hmac": {"url": endpoint + "?a=1&hmac=x"},
	} {
		_, err := act(a, "sign", in.With(flows.Settings{"kind": "parameters"}))
		flowtest.WantError(t, err, flows.Invalid, words)
	}
	_, err := act(a, "verify", flows.Settings{"param": "a=1"})
	flowtest.WantError(t, err, flows.Failed, "exactly one hmac")
	_, err = act(a, "verify", flows.Settings{"param": "a=1", "mac": "x", "timestamp": "1"})
	flowtest.WantError(t, err, flows.Invalid, "as one of the parameters")
}

func TestParametersMayComeAsJSON(t *testing.T) {
	a, sample := openAt(t, flowtest.Now(), nil), loadVectors(t).Redirects[0]
	const example = `{"client_id": "14141", "state": "87ggfr456zghjui876tgvbji", "space_id": 15023, "scope": "1432736711150 1432736711152"`
	signed, err := act(a, "sign", flows.Settings{"kind": "parameters", "json": "\uFEFF" + example + "}\r\n"})
	flowtest.Must(t, err)
	flowtest.Want(t, "the vendor's example", signed.Text, sample.HMAC)
	_, err = act(a, "verify", flows.Settings{"json": example + `, "hmac": "` + sample.HMAC + `"}`})
	flowtest.Must(t, err)

	mixed := flows.Settings{"kind": "parameters", "json": `{"a": 12.50, "b": false, "c.d": "\u00e9", "e": "", "items": [1]}`}
	_, err = act(a, "sign", mixed)
	flowtest.WantError(t, err, flows.Invalid, "(items)", "covers")
	signed, err = act(a, "sign", mixed.With(flows.Settings{"covers": "a b c.d e"}))
	flowtest.Must(t, err)
	flowtest.WantText(t, signed.Explanation, "\na=12.50|b=false|c.d=é|e=\n")
	_, err = act(a, "sign", mixed.With(flows.Settings{"json": "[1]"}))
	flowtest.WantError(t, err, flows.Invalid, "not a JSON object")
}
