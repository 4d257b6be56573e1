package handover

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tokentray/tokentray/accounts/handover/internal/source"
)

func repeated(n int, format string) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, format, i, i+1)
	}
	return out.String()
}

func TestLimits(t *testing.T) {
	const account = `{"name": "R", "auth": {"type": "oauth1", "oauth1": {"consumerKey": "%[1]d"}}}, `
	for name, c := range map[string][2]string{
		"accounts in TOML":       {repeated(source.MaxAccounts+1, "[accounts.a%[1]d]\n"), "limit of 5000 accounts"},
		"accounts in Postman":    {postman(items(repeated(source.MaxAccounts+1, account) + "{}")), "limit of 5000 accounts"},
		"size of TOML":           {"version = 1\n" + strings.Repeat("#", source.MaxSlowText), "limit of 16 MiB for TOML"},
		"size of YAML":           {insomniaHead + strings.Repeat("#", source.MaxSlowText), "limit of 16 MiB for YAML"},
		"lines of YAML":          {insomniaHead + strings.Repeat("\n", source.MaxSlowValues), "limit of 500000 lines and commas for YAML"},
		"values":                 {postman(items(strings.Repeat("0,", source.MaxValues) + "0")), "limit of 4 million values"},
		"paths in OpenAPI":       {`{"openapi": "3.0.0", "paths": {` + repeated(20_001, `"/%d": %d,`) + `"/": 0}}`, "limit of 20000 paths"},
		"schemes in OpenAPI":     {"swagger: '2.0'\nsecurityDefinitions:\n" + repeated(201, "  s%d: %d\n"), "limit of 200 security schemes"},
		"lines of an .http file": {"GET /" + strings.Repeat("\n", source.MaxSlowValues+1), "lines and commas for an .http file"},
		"nested TOML":            {"version = " + strings.Repeat("[", 20_000), "nests deeper"},
		"nested JSON":            {strings.Repeat(`{"item":[`, 20_000), "nests deeper"},
		"nested YAML":            {insomniaHead + "a: " + strings.Repeat("[", 200) + strings.Repeat("]", 200), "nests deeper"},
		"far nested YAML":        {insomniaHead + "a: " + strings.Repeat("[", 20_000), "nests deeper"},
		"alias in itself":        {insomniaHead + "a: &a [*a]", "nests deeper"},
		"multiplying aliases":    {insomniaHead + "a0: &a0 x\n" + repeated(30, "a%[2]d: &a%[2]d [*a%[1]d, *a%[1]d, *a%[1]d]\n"), "YAML aliases"},
		"nested folders": {
			"__export_format: 4\nresources:\n" + repeated(200, "- {_type: request_group, parentId: f%d, _id: f%d}\n"), "nests deeper",
		},
		"environments times requests": {
			insomniaHead + "environments: {subEnvironments: [" + strings.Repeat("{},", 4000) + "]}\ncollection: [" + strings.Repeat("{},", 4000) + "]",
			"too many requests, environments and variables",
		},
	} {
		t.Run(name, func(t *testing.T) { wantRefusal(t, c[0], c[1]) })
	}
}

// BenchmarkPostman20MB reads 200 folders of 50 requests, each with headers, a script and a saved reply.
func BenchmarkPostman20MB(b *testing.B) {
	headers := strings.Repeat(`{"key": "Accept", "value": "application/json", "type": "text"}, `, 5) + "{}"
	item := fmt.Sprintf(`{"name": "Get an order", "event": [{"listen": "test", "script": {"exec": [%s""]}}],
		"request": {"method": "GET", "header": [%s], "url": {"raw": "{{base}}/orders/:id", "host": ["{{base}}"], "path": ["orders", ":id"]}},
		"response": [{"name": "OK", "code": 200, "header": [%s], "body": %q}]}`,
		strings.Repeat(`"pm.response.to.have.status(200);", `, 5), headers, headers, strings.Repeat(`{"id": 1, "state": "open"},`+"\n", 27))
	var folders []string
	for i := range 200 {
		folders = append(folders, fmt.Sprintf(`{"name": "Folder %d", %s, %s}`, i,
			machineAuth(fmt.Sprintf(`"scope": "s%d"`, i)), items(strings.Repeat(item+",", 49)+item)))
	}
	text := postman(`"variable": [{"key": "base", "value": "https://example.com/v2"}], ` + items(folders...))
	path := tempFile(b, "large.json", text)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if bundle, err := ReadFile(path, Options{}); err != nil || len(bundle.Accounts) != len(folders) {
			b.Fatal(len(bundle.Accounts), err)
		}
	}
}
