package placeholder

import (
	"encoding/json"
	"encoding/xml"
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

func TestReceivedListsWhatAServerGives(t *testing.T) {
	got := Parse("{token} {reply} {reply:a.b} {other:c} {header:X-Id} {cookie:sid} {field:user[token]}").Received()
	if want := []string{"reply:a.b", "header:X-Id", "cookie:sid", "field:user[token]"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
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
	pieces := []string{"{", "}", "{a}", "a", ":", `"`, `\`, "&", "=", "+", "%", " ", "\n", "é", "<", "]]>", "'", "\r"}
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
		var element struct {
			Attribute string `xml:"v,attr"`
			Text      string `xml:",chardata"`
		}
		err = xml.Unmarshal([]byte(Parse(`<e v='{a}'>{a}</e>`).XML(Values{"a": value})), &element)
		if err != nil || element.Attribute != value || element.Text != value {
			t.Fatalf("%q in XML is read as %q, %v", value, element, err)
		}
		form, err := url.ParseQuery(Parse("v={a}").Form(Values{"a": value}))
		if err != nil || len(form) != 1 || form.Get("v") != value {
			t.Fatalf("%q in a form is read as %q, %v", value, form, err)
		}
	}
}
