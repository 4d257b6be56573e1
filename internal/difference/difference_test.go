package difference_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/difference"
)

const base = "GET&https%3A%2F%2Fh%2Forders&a%3D1%26oauth_nonce%3DNONCE1%26oauth_timestamp%3D1700000000%26z%3D2"

var signed = flows.Explanation{
	Text:   base,
	Params: []flows.Pair{{Name: "oauth_nonce", Value: "NONCE1"}, {Name: "oauth_timestamp", Value: "1700000000"}},
}

func agree(description string) bool { return strings.HasPrefix(description, "The texts are the same") }

func TestTheSameTextIsFoundInsideAMessage(t *testing.T) {
	earlier := strings.NewReplacer("NONCE1", "anotherNonce22", "1700000000", "1699999000").Replace(base)
	for _, pasted := range []string{
		base, earlier, "  " + base + "\r\n", "Invalid signature. Expected: " + earlier, "refused (expected " + base + "); try again",
		`{"error":"GET it right: ` + strings.ReplaceAll(base, "&", `\u0026`) + `"}`,
		"<p>" + strings.ReplaceAll(base, "&", "&amp;") + "</p>",
		"oauth_problem=signature_invalid&oauth_signature_base_string=" + url.QueryEscape(base) + "&oauth_version=1.0",
	} {
		if got := difference.Describe(signed, pasted); !agree(got) {
			t.Errorf("%s:\n%s", pasted, got)
		}
	}
}

func TestARefusalHasTheExpectedTextOnlyIfItHasItsStart(t *testing.T) {
	for reply, want := range map[string]bool{
		"oauth_problem=signature_invalid&debug_sbs=" + base:     true,
		`{"error":"expected GET\u0026http%3A%2F%2Fproxy%2F"}`:   true,
		"base_string=" + url.QueryEscape("GET&https%3A%2F%2Fx"): true,
		"oauth_problem=signature_invalid":                       false,
		"GET https://h/orders is not allowed":                   false,
		"":                                                      false,
	} {
		if got := difference.InRefusal(signed, flows.Reply{Status: 401, Body: []byte(reply)}); got != want {
			t.Errorf("%q: got %t", reply, got)
		}
	}
}

func TestWhatOnlyLooksLikeAnEscapeIsLeftAlone(t *testing.T) {
	const text = "1|7|1700000000|GET|/api/x?a=1&amp;b=2"
	if got := difference.Describe(flows.Explanation{Text: text}, text); !agree(got) {
		t.Error(got)
	}
}

func TestTheCaretStandsUnderTheDifference(t *testing.T) {
	for _, test := range []struct{ ours, pasted, want string }{
		{"GET&https%3A", "expected GET&http%3A", "9:\nwe signed  GET&https%3A\nserver     GET&http%3A\n                   ^"},
		{"GET|/café", "GET|/café/", "10:\nwe signed  GET|/café (ends here)\nserver     GET|/café/\n                    ^"},
		{"GET|/a", "GET|/", "6:\nwe signed  GET|/a\nserver     GET|/ (ends here)\n                ^"},
		{"GET|/a", "POST|/G", "1:\nwe signed  GET|/a\nserver     POST|/G\n           ^"},
		{"1|a\nb", "1|a\n\x1b[2J", "5:\nwe signed  1|a·b\nserver     1|a··[2J\n               ^"},
	} {
		if got := difference.Describe(flows.Explanation{Text: test.ours}, test.pasted); got != "First difference at character "+test.want {
			t.Errorf("%q against %q:\n%s", test.ours, test.pasted, got)
		}
	}
}

func TestAnyChangedCharacterIsLocated(t *testing.T) {
	for i := range base {
		got := difference.Describe(flows.Explanation{Text: base}, base[:i]+"#"+base[i+1:])
		if !strings.HasPrefix(got, fmt.Sprintf("First difference at character %d:", i+1)) {
			t.Errorf("changed at %d:\n%s", i+1, got)
		}
	}
}

func FuzzDescribe(f *testing.F) {
	f.Add(base, "NONCE1", "Expected: "+base)
	f.Add("é\xff", "\xc3", "é\x1b")
	f.Fuzz(func(t *testing.T, ours, nonce, pasted string) {
		got := difference.Describe(flows.Explanation{Text: ours, Params: []flows.Pair{{Name: "nonce", Value: nonce}}}, pasted)
		if got != plain.Block(got) || !agree(got) && strings.Count(got, "\n") != 3 {
			t.Errorf("not four plain lines: %q", got)
		}
	})
}
