package browser

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// chromiumVariable names the program for a [Window], in place of the one that would be found.
const chromiumVariable = "TOKENTRAY_CHROMIUM"

// A product is a browser that people call by a short name, though Windows and macOS do not have it on the PATH.
type product struct {
	commands   []string
	macApp     string // the name of the bundle without .app
	macProgram string // in the bundle, if it has another name
	windows    string // below a folder of programs
	isChromium bool   // it can be a [Window]
}

var products = []product{
	{
		commands: []string{"google-chrome", "google-chrome-stable", "chrome"}, isChromium: true,
		macApp: "Google Chrome", windows: `Google\Chrome\Application\chrome.exe`,
	},
	{
		commands: []string{"microsoft-edge", "microsoft-edge-stable", "msedge", "edge"}, isChromium: true,
		macApp: "Microsoft Edge", windows: `Microsoft\Edge\Application\msedge.exe`,
	},
	{
		commands: []string{"chromium", "chromium-browser"}, isChromium: true,
		macApp: "Chromium", windows: `Chromium\Application\chrome.exe`,
	},
	{commands: []string{"firefox", "firefox-esr"}, macApp: "Firefox", macProgram: "firefox", windows: `Mozilla Firefox\firefox.exe`},
	{commands: []string{"brave-browser", "brave"}, macApp: "Brave Browser", windows: `BraveSoftware\Brave-Browser\Application\brave.exe`},
}

// places lists where a system's installers put the product, for everybody or for one user.
func (p product) places(system string) []string {
	var places []string
	switch system {
	case "darwin":
		program := filepath.Join("Applications", p.macApp+".app", "Contents", "MacOS", cmp.Or(p.macProgram, p.macApp))
		places = []string{filepath.Join("/", program), filepath.Join("/", os.Getenv("HOME"), program)}
	case "windows":
		for _, variable := range []string{"ProgramFiles", "ProgramFiles(x86)", "LOCALAPPDATA"} {
			if folder := os.Getenv(variable); folder != "" {
				places = append(places, folder+`\`+p.windows)
			}
		}
	}
	return places
}

// find returns "" if the product is not installed.
func (p product) find(system string) string {
	candidates := slices.Concat(p.places(system), p.commands)
	if i := slices.IndexFunc(candidates, isProgram); i >= 0 {
		return candidates[i]
	}
	return ""
}

func isProgram(name string) bool {
	_, err := exec.LookPath(name)
	return err == nil
}

// locate returns the program that a command's first word stands for. That is the word itself if nothing better is known.
func locate(system, word string) string {
	if isProgram(word) {
		return word
	}
	name := strings.TrimSuffix(strings.ToLower(word), ".exe")
	for _, p := range products {
		if slices.Contains(p.commands, name) {
			return cmp.Or(p.find(system), word)
		}
	}
	return word
}

// findChromium returns the program for a [Window].
func findChromium(system string) (string, error) {
	if chosen := os.Getenv(chromiumVariable); chosen != "" {
		if program := locate(system, chosen); isProgram(program) {
			return program, nil
		}
		return "", noWindow(chromiumVariable+" does not name a program", "correct that variable").Saying(chosen)
	}
	for _, p := range products {
		if program := p.find(system); p.isChromium && program != "" {
			return program, nil
		}
	}
	return "", noWindow("a separate window needs Chrome, Edge or Chromium, and none of them was found", "install one")
}

func noWindow(cause, next string) *flows.Error {
	return flows.Failed.New(cause, next+", or log in with your usual browser").Offering(flows.UseUsualBrowser)
}
