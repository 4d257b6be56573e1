package blank

import (
	"testing"

	"github.com/tokentray/tokentray/flows"
)

func TestAnAnswerIsWrittenAsItsPlaceNeeds(t *testing.T) {
	for _, c := range []struct {
		kind                   flows.Type
		template, answer, want string
	}{
		{flows.URL, "{{x}}/token", "example.com", "https://example.com/token"},
		{flows.URL, "{{x}}/token", "localhost:8080/", "http://localhost:8080/token"},
		{flows.URL, "{{x}}/token", " https://example.com/v1/ ", "https://example.com/v1/token"},
		{flows.URL, "https://{{x}}/token", "https://example.com/", "https://example.com/token"},
		{flows.URL, "{{x}}://example.com", "https", "https://example.com"},
		{flows.URL, "https://example.com/?a={{x}}", "b&c", "https://example.com/?a=b%26c"},
		{flows.Template, `{"a":"{{x}}","p":"{password}"}`, `b"c`, `{"a":"b\"c","p":"{password}"}`},
		{flows.Template, "a={{x}}", "b&c", "a=b%26c"},
		{flows.Params, "a=1\nb={{x}}\n", "", "a=1\n"},
		{flows.Password, "{{x}}", " {{x}} ", " {{x}} "},
	} {
		got, done := Templates{"key": c.template}.Fill(flows.Field{Key: "key", Type: c.kind}, map[string]string{"x": c.answer})
		if got != c.want || !done {
			t.Errorf("%s with %q: got %q, %v", c.template, c.answer, got, done)
		}
	}
}

func TestAValueFitsOnlyTheTemplateThatItCameFrom(t *testing.T) {
	const value = "https://data.example.com/acme/v1/caf%C3%A9"
	for template, want := range map[string]bool{
		"":                               true,
		"{{base}}/v1/café":               true,
		"HTTPS://{{host}}/{{a}}/v1/café": true,
		"{{base}}/v2/café":               false,
		"{{base}}/v1":                    false,
		"https://a.example.com/{{x}}":    false,
		"https://example.com/{{x}}":      false,
	} {
		if Fits(template, value) != want {
			t.Errorf("%q: want %v", template, want)
		}
	}
}
