package prefs

import "github.com/tokentray/tokentray/internal/core/tomlfile"

// A View is how the window was left. A size that is zero, or makes no sense, stands for the usual one.
type View struct {
	Width     int      `toml:"window_width"`
	Height    int      `toml:"window_height"`
	ListWidth int      `toml:"list_width"`
	Selected  string   `toml:"selected"` // an account's name
	Folded    []string `toml:"folded"`   // the titles of groups, in lower case
}

// addViewLines returns the keys of the lines that it has added, which are none until a window has been open.
func (v View) addViewLines(lines map[string]string) []string {
	if v.Width == 0 {
		return nil
	}
	lines["window_width"] = tomlfile.Line("window_width", v.Width)
	lines["window_height"] = tomlfile.Line("window_height", v.Height)
	lines["list_width"] = tomlfile.Line("list_width", v.ListWidth)
	lines["selected"] = tomlfile.Line("selected", v.Selected)
	lines["folded"] = tomlfile.Line("folded", v.Folded)
	return []string{"window_width", "window_height", "list_width", "selected", "folded"}
}
