// Package prefs keeps the tray app's own settings, in preferences.toml in the profile.
package prefs

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tokentray/tokentray/accounts/vault"
	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
	"github.com/tokentray/tokentray/internal/base/awake"
	"github.com/tokentray/tokentray/internal/base/lockfile"
	"github.com/tokentray/tokentray/internal/base/textfile"
	"github.com/tokentray/tokentray/internal/core/tomlfile"
)

const (
	version   = 1
	maxFile   = 256 << 10
	maxRecent = 5
	// longestClipboard is a day, in seconds.
	longestClipboard = 24 * 60 * 60
	// lockPatience is for the file's other writers: the tray app, and tokenctl when it renames an account.
	lockPatience = 5 * time.Second
)

// The values of [Prefs.Theme].
const (
	SystemTheme = "system"
	LightTheme  = "light"
	DarkTheme   = "dark"
)

// Prefs are the settings. Their slices are shared between copies, and so are replaced, not changed.
type Prefs struct {
	Version          int      `toml:"version"`
	Theme            string   `toml:"theme"`
	ClipboardSeconds int      `toml:"clipboard_seconds"` // 0 leaves the clipboard until quitting
	Pinned           []string `toml:"pinned"`
	Recent           []string `toml:"recent"`       // newest first
	GatewayPort      int      `toml:"gateway_port"` // of the standing local addresses
	CheckAfterCopy   bool     `toml:"check_after_copy"`
	View
}

// Default is what holds without a file.
func Default() Prefs {
	return Prefs{Version: version, Theme: SystemTheme, ClipboardSeconds: 60, GatewayPort: 47222, CheckAfterCopy: true}
}

// Use puts an account first among the recent ones.
func (p *Prefs) Use(name string) {
	p.Recent = append([]string{name}, without(p.Recent, name)...)
	p.Recent = p.Recent[:min(len(p.Recent), maxRecent)]
}

// Pin pins or unpins an account.
func (p *Prefs) Pin(name string, pinned bool) {
	if p.Pinned = without(p.Pinned, name); pinned {
		p.Pinned = append(p.Pinned, name)
	}
}

// Forget drops an account that was removed.
func (p *Prefs) Forget(name string) {
	p.Pinned, p.Recent = without(p.Pinned, name), without(p.Recent, name)
}

func without(names []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(other string) bool { return other == name })
}

func path(profile string) string { return filepath.Join(profile, "preferences.toml") }

// lastGoodPath is a copy of the file as it was when the tray app last found no mistake in it.
func lastGoodPath(profile string) string { return filepath.Join(profile, ".preferences.last-good") }

// Read returns the profile's settings. With an error come the last good ones, or else the defaults.
func Read(profile string) (Prefs, error) {
	p, _, err := read(path(profile))
	if err != nil {
		p, _, _ = read(lastGoodPath(profile))
	}
	return p, err
}

// KeepAsGood notes the file as the last good one, unless it has a mistake. Only the tray app may call it.
func KeepAsGood(profile string) {
	_, text, err := read(path(profile))
	_, kept, _ := read(lastGoodPath(profile))
	if err == nil && text != kept {
		_ = atomicfile.Write(lastGoodPath(profile), []byte(text)) // the running app has the values in memory too
	}
}

func read(path string) (Prefs, string, error) {
	text, err := textfile.Read(path, maxFile)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Default(), "", flows.Failed.New("the preferences cannot be read", "check the file's size and permissions").Wrapping(err)
	}
	p := Default()
	if err := tomlfile.Decode(path, text, &p); err != nil {
		return Default(), "", err
	}
	p.Theme = strings.ToLower(strings.TrimSpace(p.Theme))
	problem := misspelling(text)
	if len(p.Folded) == 0 {
		p.Folded = nil // as it comes from the window
	}
	switch {
	case p.Version > version:
		return Default(), "", vault.Newer(path)
	case problem != nil:
	case !slices.Contains([]string{SystemTheme, LightTheme, DarkTheme}, p.Theme):
		problem = flows.BadSetting("theme", "is not one of the choices", "use system, light or dark")
	case p.ClipboardSeconds < 0 || p.ClipboardSeconds > longestClipboard:
		problem = flows.BadSetting("clipboard_seconds", "is out of range", "use 0 to 86400")
	case p.GatewayPort < 1 || p.GatewayPort > math.MaxUint16:
		problem = flows.BadSetting("gateway_port", "is out of range", "use 1 to 65535")
	default:
		return p, text, nil
	}
	return Default(), "", tomlfile.At(path, tomlfile.LineOf(text, problem.Field), problem)
}

// Modified is when the file last changed, or the zero time if there is none.
func Modified(profile string) time.Time {
	if info, err := os.Stat(path(profile)); err == nil {
		return info.ModTime()
	}
	return time.Time{}
}

// Update applies edit to the file as it is now, and returns the result. A file that cannot be read is left alone.
func Update(profile string, edit func(*Prefs)) (Prefs, error) {
	ctx, cancel := awake.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	held, err := lockfile.Take(ctx, filepath.Join(profile, "preferences.lock"))
	if err != nil {
		p, _ := Read(profile)
		return p, cannotStore(err)
	}
	defer held.Close()
	p, text, err := read(path(profile))
	if err != nil {
		return p, err
	}
	before := p
	edit(&p)
	lines := map[string]string{
		"version":           tomlfile.Line("version", version),
		"theme":             tomlfile.Line("theme", p.Theme),
		"clipboard_seconds": tomlfile.Line("clipboard_seconds", p.ClipboardSeconds),
		"pinned":            tomlfile.Line("pinned", p.Pinned),
		"recent":            tomlfile.Line("recent", p.Recent),
	}
	order := []string{"version", "theme", "clipboard_seconds", "pinned", "recent"}
	if p.CheckAfterCopy != before.CheckAfterCopy { // the default stays out of the file
		lines["check_after_copy"] = tomlfile.Line("check_after_copy", p.CheckAfterCopy)
		order = append(order, "check_after_copy")
	}
	order = append(order, p.addViewLines(lines)...)
	edited := tomlfile.Edit(text, lines, order)
	if edited == text {
		return p, nil
	}
	if err := atomicfile.Write(path(profile), []byte(edited)); err != nil {
		return p, cannotStore(err)
	}
	return p, nil
}

func cannotStore(err error) error {
	return flows.Failed.New("the preferences cannot be stored", "free some disk space, or check the folder's permissions").Wrapping(err)
}
