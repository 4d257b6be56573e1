package main

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/flows/catalog"
	"github.com/tokentray/tokentray/internal/textfile"
)

var update = flag.Bool("update", false, "rewrite the generated part of docs/settings.md")

func readPage(t *testing.T, path string) string {
	t.Helper()
	page, err := textfile.Read(path, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestSettingsPageFollowsTheDeclarations(t *testing.T) {
	const (
		path   = "../../docs/settings.md"
		marker = "<!-- The rest is generated: go test ./cmd/tokenctl -run TestSettingsPage -update -->\n"
	)
	page := readPage(t, path)
	byHand, _, _ := strings.Cut(page, marker)
	want := byHand + marker + settingsTables()
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if page != want {
		t.Errorf("%s is out of date; run this test with -update", path)
	}
}

func settingsTables() string {
	common := flows.Fields()
	tables := "\n## Every account\n" + settingsTable(common)
	for _, p := range catalog.All() {
		own := slices.DeleteFunc(slices.Clone(p.Fields), func(f flows.Field) bool {
			return slices.ContainsFunc(common, func(shared flows.Field) bool { return shared.Key == f.Key })
		})
		tables += fmt.Sprintf("\n## %s\n\n[%s](providers/%[1]s.md). %[3]s\n", p.Name, p.Title, p.Summary) + settingsTable(own)
	}
	return tables
}

func settingsTable(fields []flows.Field) string {
	var table strings.Builder
	table.WriteString("\n| Key | In the window | Values | Meaning |\n|---|---|---|---|\n")
	for _, f := range fields {
		values := qualities(f)
		if f.Binds {
			values = strings.TrimPrefix(values+"; tied to the login", "; ")
		}
		fmt.Fprintf(&table, "| `%s` | %s | %s | %s |\n", f.Key, f.Label, values, f.Help)
	}
	return table.String()
}

func TestCommandsPageNamesEveryCommandAndFlag(t *testing.T) {
	page := readPage(t, "../../docs/commands.md")
	mustName := func(words string) {
		if !regexp.MustCompile("`" + regexp.QuoteMeta(words) + "[ `]").MatchString(page) {
			t.Errorf("docs/commands.md lacks %s", words)
		}
	}
	var visit func(*cobra.Command)
	visit = func(parent *cobra.Command) {
		for _, command := range parent.Commands() {
			if command.Name() == "help" || parent.Name() == "completion" {
				continue
			}
			mustName(strings.TrimPrefix(command.CommandPath(), "tokenctl "))
			command.Flags().VisitAll(func(f *pflag.Flag) { mustName("--" + f.Name) })
			visit(command)
		}
	}
	visit(new(cli).root())
}
