package prefs

import (
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func profileWith(t *testing.T, content string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(path(dir), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestWithoutAFileTheClipboardClearsAfterAMinute(t *testing.T) {
	if p, err := Read(t.TempDir()); err != nil || p.ClipboardSeconds != 60 || p.Theme != "system" {
		t.Errorf("got %+v, %v", p, err)
	}
}

// This is version 1 of the file, which every later release must read.
func TestAFileAsNotepadSavesItReadsLikeACleanOne(t *testing.T) {
	p, err := Read(profileWith(t, "\uFEFFversion = 1\r\nTheme = \"Dark\"\r\nclipboard_seconds = 15\r\npinned = [\"a\"]\r\nrecent = [\"b\", \"a\"]\r\n"))
	if want := (Prefs{1, "dark", 15, []string{"a"}, []string{"b", "a"}, 47222, true, View{}}); err != nil || !reflect.DeepEqual(p, want) {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestUpdateKeepsCommentsAndTheFiveMostRecent(t *testing.T) {
	dir := profileWith(t, "# mine\ntheme = \"dark\" # at night\n")
	for name := range strings.FieldsSeq("a b c d e f c") {
		if _, err := Update(dir, func(p *Prefs) { p.Use(name); p.Pin(name, name < "c") }); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := Update(dir, func(p *Prefs) { p.Forget("b") }); err != nil {
		t.Fatal(err)
	}
	p, text, err := read(path(dir))
	if err != nil || !slices.Equal(p.Recent, []string{"c", "f", "e", "d"}) || !slices.Equal(p.Pinned, []string{"a"}) ||
		!strings.HasPrefix(text, "# mine\ntheme = \"dark\" # at night\n") {
		t.Errorf("got %v:\n%s", err, text)
	}
}

func TestAFaultyFileIsNamedAndLeftAlone(t *testing.T) {
	for content, want := range map[string]string{
		"version = 2\n":                 "newer version",
		"\ntheme = \"sepia\"\n":         "line 2: theme is not one of the choices",
		"clipboard_seconds = -1\n":      "line 1: clipboard_seconds is out of range",
		"theme = “dark”\n":              "line 1: it has curly quotes",
		"clipboard_seconds = \"ten\"\n": "line 1",
	} {
		dir := profileWith(t, content)
		_, err := Update(dir, func(p *Prefs) { p.Use("a") })
		after, _ := os.ReadFile(path(dir))
		if err == nil || !strings.Contains(err.Error(), want) || string(after) != content {
			t.Errorf("%q: got %v and the file %q; want %q", content, err, after, want)
		}
	}
}
