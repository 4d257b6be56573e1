package handover

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

var samples = []string{
	"team.toml", "postman-v2.1.json", "postman-v2.0.json", "insomnia-v4.json", "insomnia-v5.yaml", "token-request.json", "login.curl", "bruno-export.json",
	"openapi.yaml", "swagger.json", "depot.http", "google.json", "keycloak.json",
}

func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n") // as Git checks it out on Windows
}

func tempFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustRead(t testing.TB, text string, options Options) Bundle {
	t.Helper()
	bundle, err := Read("in", []byte(text), options)
	if err != nil {
		t.Fatal(err)
	}
	checkPromises(t, bundle)
	return bundle
}

// checkPromises checks what a Bundle guarantees whatever the file.
func checkPromises(t testing.TB, bundle Bundle) {
	t.Helper()
	seen := map[string]bool{}
	for _, d := range bundle.Accounts {
		if clean, problems := d.Clean(); len(problems) > 0 || !maps.Equal(clean.Settings, d.Settings) || !maps.Equal(clean.Unfilled, d.Unfilled) || seen[d.Name] {
			t.Errorf("%s is not clean and distinct: %v, %q", d.Name, problems, d.Settings)
		}
		seen[d.Name] = true
	}
	for _, skip := range slices.Concat(bundle.Skipped, bundle.Changed) {
		if skip.What == "" || skip.Why == "" || plain.Line(skip.What) != skip.What || plain.Line(skip.Why) != skip.Why {
			t.Errorf("%q is not two clean lines", skip)
		}
	}
	for name, e := range bundle.Evidence {
		if all := strings.Join(slices.Concat(e.Read, e.Assumed, []string{e.Doubt, "."}), ""); len(e.Read) == 0 || plain.Line(all) != all {
			t.Errorf("%s has the evidence %q", name, e)
		}
	}
	if len(bundle.Accounts)+len(bundle.Skipped) == 0 {
		t.Error("no accounts, and no reason why")
	}
}

// wantRefusal also checks that the message leaves out hunter2, the secret of these tests.
func wantRefusal(t *testing.T, text, want string) {
	t.Helper()
	_, err := Read("in", []byte(text), Options{})
	if flows.KindOf(err) != flows.Invalid || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v, want %q", err, want)
	}
}

// settingsByName has a ? before each setting that is left to fill in.
func settingsByName(bundle Bundle) map[string]flows.Settings {
	byName := map[string]flows.Settings{}
	for _, d := range bundle.Accounts {
		byName[d.Name] = d.Settings.With(nil)
		for key, template := range d.Unfilled {
			byName[d.Name][key] = "?" + template
		}
	}
	return byName
}

func wantAccounts(t *testing.T, bundle Bundle, want map[string]flows.Settings) {
	t.Helper()
	if got := settingsByName(bundle); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %q\nwant %q\nskipped %q", got, want, bundle.Skipped)
	}
}

func wantNames(t *testing.T, bundle Bundle, want ...string) {
	t.Helper()
	var got []string
	for _, d := range bundle.Accounts {
		got = append(got, d.Name)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q; skipped %q", got, want, bundle.Skipped)
	}
}

// wantSkips wants one line for each text, in order, found in "What: Why": first what was skipped, then what was changed.
func wantSkips(t *testing.T, bundle Bundle, want ...string) {
	t.Helper()
	has := func(skip Skip, text string) bool { return strings.Contains(skip.What+": "+skip.Why, text) }
	if got := slices.Concat(bundle.Skipped, bundle.Changed); !slices.EqualFunc(got, want, has) || strings.Contains(fmt.Sprint(got), "hunter2") {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

// resaved returns text as other systems and programs save it.
func resaved(t *testing.T, text string) map[string]string {
	t.Helper()
	forms := map[string]string{"BOM": "\uFEFF" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "blank lines": "\n\n" + text + "\n\n"}
	forms["code fence"] = "```text\n" + text + "```\n"
	for name, to := range map[string]encoding.Encoding{
		"UTF-16LE":     unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"Windows-1252": charmap.Windows1252,
	} {
		var err error
		if forms[name], err = to.NewEncoder().String(forms["CRLF"]); err != nil {
			t.Fatal(err)
		}
	}
	return forms
}

func TestEncodingMakesNoDifference(t *testing.T) {
	for _, name := range samples {
		want := mustRead(t, sample(t, name), Options{})
		for form, text := range resaved(t, sample(t, name)) {
			t.Run(name+"/"+form, func(t *testing.T) {
				got := mustRead(t, text, Options{})
				wantAccounts(t, got, settingsByName(want))
				if !slices.Equal(got.Skipped, want.Skipped) {
					t.Errorf("got %q, want %q", got.Skipped, want.Skipped)
				}
			})
		}
	}
}

func TestDoubtfulEncodingIsReported(t *testing.T) {
	for _, label := range []string{"\xc7\xe0\xea\xe0\xe7\xfb", "Zürich \xff"} { // Windows-1251; UTF-8 with a stray byte
		bundle := mustRead(t, "provider = 'oauth1'\nclient_id = 'a'\nlabel = '"+label+"'", Options{})
		wantSkips(t, bundle, "in, line 3: the file is not UTF-8")
	}
}

func TestFormatIsToldFromContent(t *testing.T) {
	for name, want := range map[string]string{
		"team.toml": "TokenTray export", "postman-v2.1.json": "Postman collection",
		"insomnia-v4.json": "Insomnia export", "insomnia-v5.yaml": "Insomnia export",
	} {
		bundle, err := ReadFile(tempFile(t, "misnamed.age", sample(t, name)), Options{})
		if err != nil || bundle.Format != want || bundle.TakesEnvironment != (want == "Postman collection") {
			t.Errorf("%s: got %q, %v, %v", name, bundle.Format, bundle.TakesEnvironment, err)
		}
	}
}

func TestOtherFilesSayWhatTheyAre(t *testing.T) {
	const unknown = "in is in no format that TokenTray reads"
	for _, c := range [][2]string{
		{"", "in is empty"},
		{"\uFEFF \r\n", "in is empty"},
		{sample(t, "postman-environment.json"), "is a Postman environment"},
		{`{"environment": {"name": "Dev", "values": []}}`, "is a Postman environment"},
		{`{"id": "1", "name": "Old", "order": [], "requests": []}`, "old v1 format"},
		{`{"version": 1, "collections": []}`, "old v1 format"},
		{`{"_type": "export", "__export_format": 2, "resources": []}`, "an Insomnia format that TokenTray does not read"},
		{"type: collection.insomnia.rest/6.0", "an Insomnia format that TokenTray does not read"},
		{"type: environment.insomnia.rest/5.0", "is an Insomnia environment"},
		{`{"openapi": "4.0.0", "info": {"title": "hunter2"}}`, "a version of OpenAPI"},
		{`[{"v": 2, "name": "Depot", "folders": [], "requests": []}]`, "a Hoppscotch export"},
		{`{"clientName": "Thunder Client", "collectionName": "Depot", "requests": []}`, "a Thunder Client export"},
		{`{"log": {"version": "1.2", "entries": []}}`, "a HAR recording"},
		{`{"realm": "depot", "clients": []}`, "the export of a Keycloak realm"},
		{"asyncapi: 3.0.0", "an AsyncAPI description"},
		{"[1, 2]", unknown},
		{"<html>hunter2</html>", unknown},
		{"PK\x03\x04\xff\x00", unknown},
	} {
		wantRefusal(t, c[0], c[1])
	}
}

func TestSyntaxErrorsNameTheLine(t *testing.T) {
	const v5 = "type: collection.insomnia.rest/5.0\n"
	for _, c := range [][2]string{
		{"{\n\"info\": {},\n\"item\": hunter2\n}", "in, line 3: this is not valid JSON"},
		{"{\n\"item\": [],\n}", "in, line 3: this is not valid JSON"},
		{"{\n\"a\": “hunter2”\n}", "in, line 2: it has curly quotes"},
		{"{\n\"a\": \"hunter2”\n}", "in, line 2: it has curly quotes"},
		{"{\n\"a\": \"hunter2\",\n", "in, line 2: the JSON is cut short"},
		{"{}\n\nhunter2", "in, line 3: this is not valid JSON"},
		{"// ours\n{}", "in, line 1: this is not valid JSON"},
		{v5 + "name: a\nsecret: hunter2: b\n", "in, line 3: this is not valid YAML"},
		{v5 + "meta:\n\tid: a\n", "in, line 3: this is not valid YAML; replace its tabs"},
		{"\n```json\n{\nhunter2\n```", "in, line 4: this is not valid JSON"},
		{v5 + "name: a\nsecret: *hunter2\n", "in, line 3: this is not valid YAML"},
		{v5 + "name: a\nsecret: hunter2\x01\n", "in, line 3: this is not valid YAML"},
		{v5 + "name: “Ours”\nclientSecret: “hunter2”\n", "in, line 3: it has curly quotes"},
	} {
		wantRefusal(t, c[0], c[1])
	}
}

func TestFilesThatCannotBeRead(t *testing.T) {
	dir := t.TempDir()
	if _, err := ReadFile(filepath.Join(dir, "absent"), Options{}); !errors.Is(err, fs.ErrNotExist) || flows.KindOf(err) != flows.Invalid {
		t.Errorf("an absent file: %v", err)
	}
	if _, err := ReadFile(dir, Options{}); err == nil || !strings.Contains(err.Error(), "not a Bruno collection") {
		t.Errorf("a folder: %v", err)
	}
}

func TestEnvironmentForAnotherFormatIsReported(t *testing.T) {
	bundle := mustRead(t, "provider = 'oauth1'\nclient_id = 'a'", Options{Environment: "testdata/postman-environment.json"})
	wantSkips(t, bundle, "the environment file: only a Postman collection or an .http file takes one")
}

func FuzzRead(f *testing.F) {
	for _, name := range append(samples, "postman-environment.json") {
		f.Add([]byte(sample(f, name)))
	}
	f.Add([]byte("type: collection.insomnia.rest/5.0\na: &a [*a]\n<<: {b: c}"))
	f.Add([]byte("age-encryption.org/v1\n-> scrypt AAAA 1\n\n--- AAAA\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		bundle, err := Read("in", data, Options{})
		if err != nil {
			if !errors.As(err, new(*flows.Error)) {
				t.Errorf("%v has no cause and way out", err)
			}
			return
		}
		checkPromises(t, bundle)
		if len(bundle.Accounts) > 0 {
			exported := export(bundle.Accounts, true)
			if again := mustRead(t, string(exported), Options{}); len(again.Accounts) != len(bundle.Accounts) {
				t.Errorf("the export does not read back:\n%s", exported)
			}
		}
	})
}
