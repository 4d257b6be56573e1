package handover

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts/handover/internal/tree"
)

func TestDistinctConfigurationsMakeDistinctAccounts(t *testing.T) {
	bundle := mustRead(t, postman(items(
		requestItem("Get", "", machineAuth(`"clientSecret": "{{alice}}"`)),
		requestItem("Get", "", machineAuth(`"clientSecret": "{{bob}}"`)),
		requestItem("Get 2", "", machineAuth(`"scope": "a"`)),
		requestItem("Again", "", machineAuth(`"scope": " a ", "accessToken": "another"`)),
		requestItem("Again", "", machineAuth(`"clientSecret": "{{alice}}"`)),
	)), Options{})
	wantNames(t, bundle, "c-get", "c-get-2", "c-get-2-2")
}

func TestOneReasonMakesOneLine(t *testing.T) {
	var requests []string
	for i := range 500 {
		requests = append(requests, requestItem(fmt.Sprint("R\n", i), "", `"auth": {"type": "hawk"}`))
	}
	wantSkips(t, mustRead(t, postman(items(requests...)), Options{}), "C / R 0, C / R 1, C / R 2 and 497 more: its auth is hawk")
}

func TestReasonsAreBounded(t *testing.T) {
	var requests []string
	for i := range 500 {
		requests = append(requests, requestItem(fmt.Sprint(i), "", machineAuth(fmt.Sprintf(`"grant_type": "g%d"`, i))))
	}
	skipped := mustRead(t, postman(items(requests...)), Options{}).Skipped
	if last := skipped[len(skipped)-1]; len(skipped) != tree.MaxReasons+1 || !strings.HasSuffix(last.What, "and 397 more") {
		t.Errorf("%d lines, ending in %q", len(skipped), last)
	}
}

func TestAPIAddressIsOneThatMostRequestsShare(t *testing.T) {
	const variables = `, "variable": [{"key": "base", "value": "https://example.com/v2"}, {"key": "slash", "value": "https://example.com/v3/"},
		{"key": "host", "value": "example.com"}, {"key": "hidden", "value": "https://example.com/x", "type": "secret"}]`
	for urls, want := range map[string]string{
		"{{base}}/a/{{unset}} {{base}}/b?c=d {{base}}":     "https://example.com/v2",
		"{{slash}}orders {{slash}}users/1":                 "https://example.com/v3",
		"{{base}}/a https://{{host}}/b {{base}}/c":         "https://example.com/v2",
		"{{base}}/a https://{{host}}/b":                    "https://example.com",
		"{{base}}/a about:blank /b":                        "https://example.com/v2",
		"{{base}}/a {{base}}/b https://other.example.com/": "https://example.com/v2",
		"{{unset}}/a {{unset}}/b":                          "?{{unset}}",
		"https://<shop>.example.com/a":                     "?https://{{shop}}.example.com",
		"localhost:8080/a":                                 "http://localhost:8080",
		"https://example.com/token":                        "",
		"{{base}}?next=https://other.example.com":          "https://example.com",
		"{{base}}/a https://other.example.com/b":           "",
		"{{base}}/a {{unset}}/b":                           "",
		"{{hidden}}/a":                                     "?{{hidden}}",
		"http://example.com/a":                             "",
		"https://example.com/{{tenant}}/a?key={{hidden}}":  "https://example.com",
	} {
		var requests []string
		for url := range strings.FieldsSeq(urls) {
			requests = append(requests, requestItem("R", url, ""))
		}
		bundle := mustRead(t, postman(machineAuth("")+variables+", "+items(requests...)), Options{})
		if got := settingsByName(bundle)["c"]["api_url"]; got != want {
			t.Errorf("%s: got %q, want %q", urls, got, want)
		}
	}
}

func TestAPIAddressFromTheURLsParts(t *testing.T) {
	item := `{"request": {"url": {"protocol": "https", "host": ["api", "example", "com"], "port": 8443, "path": ["a"]}}}`
	bundle := mustRead(t, postman(machineAuth("")+", "+items(item, `{"request": "https://api.example.com:8443/b"}`)), Options{})
	if got := bundle.Accounts[0].Settings["api_url"]; got != "https://api.example.com:8443" {
		t.Errorf("got %q", got)
	}
}

func TestLabelWithoutLatinLettersIsNamedAfterTheServer(t *testing.T) {
	wantNames(t, mustRead(t, strings.Replace(postman(machineAuth("")), `"C"`, `"Заказы"`, 1), Options{}), "example-com")
}

func TestLongNamesKeepTheirEnvironment(t *testing.T) {
	long := strings.Repeat("long", 20)
	text := strings.NewReplacer(`"Fleet"`, `"`+long+`"`, `"Vehicles"`, `"`+long+`"`).Replace(sample(t, "insomnia-v4.json"))
	var endings []string
	for _, d := range mustRead(t, text, Options{}).Accounts {
		endings = append(endings, d.Name[strings.LastIndexByte(d.Name, '-'):])
	}
	if !slices.Equal(endings, []string{"-staging", "-production"}) {
		t.Errorf("got %q", endings)
	}
}
