package main

import "testing"

func TestASuggestedValueIsQuotedForEveryShellOrLeftOut(t *testing.T) {
	for value, want := range map[string]string{
		"https://a.example/login":    "key=https://a.example/login",
		"X-CSRF-Token: {field:csrf}": `"key=X-CSRF-Token: {field:csrf}"`,
		"a={otp}&b={password}":       `"key=a={otp}&b={password}"`,
		"{field:$(id)}":              "",
		"{field:`id`}":               "",
		"{field:%PATH%}":             "",
		`a"b`:                        "",
		"a!b":                        "",
		"a\nb":                       "",
	} {
		if got, ok := assignment("key", value); ok != (want != "") || ok && got != want {
			t.Errorf("%q is written as %q, %v", value, got, ok)
		}
	}
}
