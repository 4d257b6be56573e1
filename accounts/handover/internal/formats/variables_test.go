package formats

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
	"github.com/tokentray/tokentray/flows"
)

func testScope(t testing.TB) tree.Scope {
	t.Helper()
	document, err := source.ParseYAML("in", `
outer: {url: "https://example.com", stage: dev, id_dev: d1, list: [{a-b: first}], __insomnia_vault: {s: sealed}}
inner: {url: "{{ _.url }}/v2", ping: "{{pong}}", pong: "{{ping}}", blank: "", big: `+strings.Repeat("x", 40<<10)+`}`)
	if err != nil {
		t.Fatal(err)
	}
	doubling := func(name string) (tree.Variable, bool) {
		var n int
		if _, err := fmt.Sscanf(name, "n%d", &n); err != nil {
			return tree.Variable{}, false
		}
		if n == 0 {
			return tree.Variable{Text: "x"}, true
		}
		return tree.Variable{Text: strings.Repeat(fmt.Sprintf("{{n%d}}", n-1), 2)}, true
	}
	return tree.Scope{doubling, nestedVariables(document.Get("outer")), nestedVariables(document.Get("inner"))}
}

func TestExpansion(t *testing.T) {
	s := testScope(t)
	for text, want := range map[string]string{
		"{{url}}/a":                        "https://example.com/v2/a",
		"{{id_{{stage}}}}":                 "d1",
		"{{ _.list[0]['a-b'] }}":           "first",
		"a}} {{b":                          "a}} {{b",
		"{{n2}}":                           "xxxx",
		"{{ping}}":                         "the variable ping refers to itself",
		"{{blank}}":                        "{{blank}}",
		"{{$guid}}":                        "it has a value that is made anew for each request",
		"{{ _.__insomnia_vault.s }}":       "{{insomnia_vault.s}}",
		"{{ _.a | default('hunter2') }}":   "{{a}}",
		"{% base64 'encode', 'hunter2' %}": "it uses a template tag, which only Insomnia can run",
		"{{big}}{{big}}":                   "it is longer than the limit of 64 KiB",
		"{{n15}}":                          "its variables are nested too deep or too often",
		"{{n99}}":                          "its variables are nested too deep or too often",
	} {
		got, err := (&tree.Expansion{Scope: s, Work: new(int)}).Expand(text, 0)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s: got %.80q, want %q", text, got, want)
		}
	}
}

func FuzzExpansionIsBounded(f *testing.F) {
	for _, seed := range []string{"{{url}}", "{{{{stage}}}}", "{{_['list'][0].}}", "{{n9}}{{ping}}"} {
		f.Add(seed)
	}
	s := testScope(f)
	f.Fuzz(func(t *testing.T, text string) {
		if got, _ := (&tree.Expansion{Scope: s, Work: new(int)}).Expand(text, 0); len(got) > flows.MaxSetting {
			t.Errorf("got %d bytes", len(got))
		}
	})
}
