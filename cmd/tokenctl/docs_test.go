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
	"github.com/tokentray/tokentray/internal/base/textfile"
	"github.com/tokentray/tokentray/internal/core/preset"
)

var update = flag.Bool("update", false, "rewrite the generated parts of the docs")

func readPage(t *testing.T, path string) string {
	t.Helper()
	page, err := textfile.Read(path, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestSettingsPageFollowsTheDeclarations(t *testing.T) {
	wantGenerated(t, "../../docs/settings.md", "TestSettingsPage", settingsTables())
}

func TestPresetsPageFollowsTheFiles(t *testing.T) {
	var sections strings.Builder
	for _, p := range preset.All() {
		fmt.Fprintf(&sections, "\n## %s\n\n%s. %s\n\n%s\n", p.Name, p.Title, p.Summary, p.Setup)
		if redirect := p.RedirectURI(); redirect != "" {
			fmt.Fprintf(&sections, "\nRedirect URI: `%s`\n", redirect)
		}
		p.Questions = slices.Clone(p.Questions)
		for i := range p.Questions { // the settings page has these
			p.Questions[i].Binds, p.Questions[i].Unless = false, flows.Condition{}
		}
		sections.WriteString(settingsTable(p.Questions))
		fmt.Fprintf(&sections, "\nGrants: `%s`. Compared with:\n\n- %s\n", strings.Join(p.Grants, "`, `"), strings.Join(p.Sources, "\n- "))
		if p.Unconfirmed != "" {
			fmt.Fprintf(&sections, "\nNot confirmed: %s\n", p.Unconfirmed)
		}
	}
	wantGenerated(t, "../../docs/presets.md", "TestPresetsPage", sections.String())
}

func wantGenerated(t *testing.T, path, test, generated string) {
	marker := "<!-- The rest is generated: go test ./cmd/tokenctl -run " + test + " -update -->\n"
	page := readPage(t, path)
	byHand, _, _ := strings.Cut(page, marker)
	want := byHand + marker + generated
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

// commandsPage is what docs/commands.md says about each command: its row in a table, and the rows of
// the table of flags that name it in their second column.
func commandsPage(t *testing.T) map[string]string {
	const requests = "`header`, `curl` and `call`"
	page := readPage(t, "../../docs/commands.md")
	if !strings.Contains(page, `"Requests" are `+requests) {
		t.Errorf("docs/commands.md does not say that requests are %s", requests)
	}
	command := regexp.MustCompile("`([a-z]+(?: [a-z]+)*)[ `]")
	about := map[string]string{}
	for _, row := range regexp.MustCompile(`(?m)^\| (.+?) \| (.+?) \|.*`).FindAllStringSubmatch(page, -1) {
		text, subjects := row[0], row[1]
		if strings.HasPrefix(subjects, "`-") {
			text, subjects = row[1], strings.ReplaceAll(row[2], "requests", requests)
		}
		for _, name := range command.FindAllStringSubmatch(subjects, -1) {
			about[name[1]] += text
		}
	}
	return about
}

func TestCommandsPageGivesEachCommandItsOwnFlags(t *testing.T) {
	about := commandsPage(t)
	var visit func(*cobra.Command)
	visit = func(parent *cobra.Command) {
		for _, command := range parent.Commands() {
			name := strings.TrimPrefix(command.CommandPath(), "tokenctl ")
			switch {
			case name == "help":
			case command.HasSubCommands() && name != "completion":
				visit(command)
			case about[name] == "":
				t.Errorf("docs/commands.md has no row for %s", name)
			default:
				if got, want := flagsIn(about[name]), flagsOf(command); !slices.Equal(got, want) {
					t.Errorf("docs/commands.md gives %s the flags %q, want %q", name, got, want)
				}
			}
		}
	}
	visit(new(cli).root())
}

func flagsIn(text string) (flags []string) {
	for _, match := range regexp.MustCompile("`(--?[a-zA-Z][a-z0-9-]*)[ `]").FindAllStringSubmatch(text, -1) {
		flags = append(flags, match[1])
	}
	slices.Sort(flags)
	return slices.Compact(flags)
}

func flagsOf(command *cobra.Command) (flags []string) {
	command.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if flags = append(flags, "--"+f.Name); f.Shorthand != "" {
			flags = append(flags, "-"+f.Shorthand)
		}
	})
	slices.Sort(flags)
	return flags
}
