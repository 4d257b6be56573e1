package placeholder

import (
	"encoding/json"
	"math/rand/v2"
	"net/url"
	"slices"
	"testing"
)

func TestNames(t *testing.T) {
	for text, want := range map[string][]string{
		"":                                      nil,
		"Bearer {token}":                        {"token"},
		"{client_id}:{client_secret}":           {"client_id", "client_secret"},
		`{"user":{"name":"{username}"},"a":{}}`: {"username"},
		"{reply:data.items.0.id}{header:X-Id}":  {"reply:data.items.0.id", "header:X-Id"},
		"{{token}} {query:{password}}":          {"token", "password"},
		`{Token} { token } {reply:} {a:"b"} {`:  nil,
	} {
		if got := Parse(text).Names(); !slices.Equal(got, want) {
			t.Errorf("%s uses %q, want %q", text, got, want)
		}
	}
}

func TestFillingMakesOnePassAndKeepsWhatHasNoValue(t *testing.T) {
	got := Parse("{a} {b} {other} {empty}.").Text(Values{"a": "{b}", "b": "{a}", "empty": ""})
	if want := "{b} {a} {other} ."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestHeaderRefusesALineBreak(t *testing.T) {
	if _, ok := Parse("Key {a}").Header(Values{"a": "x\r\nHost: other"}); ok {
		t.Error("a line break was accepted")
	}
	if got, ok := Parse("Key {a}").Header(Values{"a": `x "&y`}); !ok || got != `Key x "&y` {
		t.Errorf("got %q, %v", got, ok)
	}
}

func TestNoValueChangesTheShapeOfABody(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"{", "}", "{a}", "a", ":", `"`, `\`, "&", "=", "+", "%", " ", "\n", "é"}
	for range 500 {
		var value string
		for range random.IntN(10) {
			value += pieces[random.IntN(len(pieces))]
		}
		if got := Parse(value).Text(nil); got != value {
			t.Fatalf("%q without values became %q", value, got)
		}
		var object map[string]string
		err := json.Unmarshal([]byte(Parse(`{"v":"{a}"}`).JSON(Values{"a": value})), &object)
		if err != nil || len(object) != 1 || object["v"] != value {
			t.Fatalf("%q in JSON is read as %q, %v", value, object, err)
		}
		form, err := url.ParseQuery(Parse("v={a}").Form(Values{"a": value}))
		if err != nil || len(form) != 1 || form.Get("v") != value {
			t.Fatalf("%q in a form is read as %q, %v", value, form, err)
		}
	}
}
