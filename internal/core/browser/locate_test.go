package browser

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/tokentray/tokentray/flows"
)

// emptyComputer has no browser, and returns the user's folder.
func emptyComputer(t *testing.T) string {
	home := t.TempDir()
	for _, variable := range []string{"PATH", "HOME", "ProgramFiles", "ProgramFiles(x86)", "LOCALAPPDATA"} {
		t.Setenv(variable, filepath.Join(home, variable))
	}
	t.Setenv(chromiumVariable, "")
	return home
}

func install(t *testing.T, program string) string {
	if err := os.MkdirAll(filepath.Dir(program), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(program, nil, 0o700); err != nil {
		t.Fatal(err)
	}
	return program
}

func TestABrowserIsFoundWhereWindowsInstallsIt(t *testing.T) {
	emptyComputer(t)
	firefox := install(t, os.Getenv("ProgramFiles")+`\Mozilla Firefox\firefox.exe`)
	edge := install(t, os.Getenv("ProgramFiles(x86)")+`\Microsoft\Edge\Application\msedge.exe`)
	for word, want := range map[string]string{"firefox": firefox, "Firefox.exe": firefox, "msedge": edge, "chrome": "chrome", "fox": "fox"} {
		if got := locate("windows", word); got != want {
			t.Errorf("%s is %s", word, got)
		}
	}
	if got, err := findChromium("windows"); got != edge {
		t.Errorf("the window would be %s: %v", got, err)
	}
}

func TestAMacHasItsBrowsersInBundles(t *testing.T) {
	want := map[string]string{
		"firefox":       "/Applications/Firefox.app/Contents/MacOS/firefox",
		"google-chrome": "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
	}
	t.Setenv("HOME", "/Users/ada")
	for _, p := range products {
		places, program := p.places("darwin"), want[p.commands[0]]
		if program != "" && (filepath.ToSlash(places[0]) != program || filepath.ToSlash(places[1]) != "/Users/ada"+program) {
			t.Errorf("%s is looked for in %q", p.commands[0], places)
		}
	}
}

func TestWithoutAChromiumTheUsualBrowserIsOffered(t *testing.T) {
	home := emptyComputer(t)
	install(t, filepath.Join(os.Getenv("PATH"), "firefox"))
	if _, err := findChromium("linux"); err == nil || flows.AsError(err).Remedy != flows.UseUsualBrowser {
		t.Errorf("with none installed: %v", err)
	}
	t.Setenv(chromiumVariable, filepath.Join(home, "absent"))
	if _, err := findChromium(runtime.GOOS); err == nil || flows.AsError(err).Remedy != flows.UseUsualBrowser {
		t.Errorf("with a wrong variable: %v", err)
	}
}
