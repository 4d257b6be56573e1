package ui

import (
	"cmp"
	"context"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/layout"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/version"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/prefs"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// settings is the page for the app's own preferences. Each takes effect as it is changed.
type settings struct {
	app      *client
	box      fyne.CanvasObject
	atLogin  *kit.Check
	done     *kit.Button
	problem  *notice
	loginErr error
}

func newSettings(w *window) *settings {
	a := w.app
	s := &settings{app: a, problem: newNotice(nil)}
	s.done = kit.NewButton("Done", nil, func() { w.leave(s) }).Primary()
	s.atLogin = kit.NewCheck("Start at login", false, s.onStartAtLogin)
	if a.Demo {
		s.atLogin.Disable()
	}
	background(a, func(context.Context) (bool, error) { return a.system.StartsAtLogin(), nil }, func(on bool, _ error) { s.atLogin.SetQuietly(on) })

	const controlWidth = 190
	setting := func(title, help string, control fyne.CanvasObject) fyne.CanvasObject {
		return kit.Card(kit.Between(nil, kit.Column(kit.Tight, kit.Label(title, kit.Bold), kit.Label(help, kit.Small, kit.Muted, kit.Wrapped)), kit.Middle(kit.Fixed(controlWidth, control))))
	}
	folder := kit.NewButton("Open the folder", nil, func() { go a.system.Open(a.Dir) }) //nolint:errcheck // its path is shown beside it
	check := kit.NewCheck("Check after a copy", a.Prefs.CheckAfterCopy, func(on bool) { link.SetCheckAfterCopy.Send(a.conn, on) })
	s.box = page(heading("Settings", "TokenTray "+version.Number), kit.Column(kit.Gap,
		s.problem.box,
		setting("When you log in to this computer", "TokenTray starts in the tray, without its window.", s.atLogin),
		setting("Clear the clipboard", "A copied token is taken off again, unless you have copied something else since.", s.clipboardChoice()),
		setting("Warn about a dead token", "After a copy, TokenTray asks the provider whether the token still works.", check),
		setting("Appearance", "Light or dark.", s.themeChoice()),
		setting("Your accounts", a.Dir, folder),
	), kit.Row(layout.NewSpacer(), s.done))
	return s
}

func (s *settings) clipboardChoice() *kit.Choice {
	seconds := []int{10, 30, 60, 120, 300, 0}
	if current := s.app.Prefs.ClipboardSeconds; !slices.Contains(seconds, current) { // set in the file by hand
		seconds = append(seconds, current)
	}
	captions := make([]string, len(seconds))
	for i, n := range seconds {
		switch d := time.Duration(n) * time.Second; {
		case n == 0:
			captions[i] = "Only when I quit"
		case d%time.Minute == 0:
			captions[i] = "After " + present.Count(int(d/time.Minute), "minute")
		default:
			captions[i] = "After " + present.Count(n, "second")
		}
	}
	return prefChoice(s.app, captions, seconds, s.app.Prefs.ClipboardSeconds, link.SetClipboardSeconds)
}

func (s *settings) themeChoice() *kit.Choice {
	themes := []string{prefs.SystemTheme, prefs.LightTheme, prefs.DarkTheme}
	return prefChoice(s.app, []string{"System default", "Light", "Dark"}, themes, s.app.Prefs.Theme, link.SetTheme)
}

// prefChoice offers values under their captions, and sends the one that is chosen.
func prefChoice[T comparable](c *client, captions []string, values []T, current T, set link.Message[T]) *kit.Choice {
	return kit.NewChoice(captions, captions[slices.Index(values, current)], func(caption string) {
		set.Send(c.conn, values[slices.Index(captions, caption)])
	})
}

func (s *settings) onStartAtLogin(on bool) {
	s.app.do(func(context.Context) error { return s.app.system.SetStartAtLogin(on) }, func(err error) {
		s.loginErr = nil
		if err != nil {
			s.loginErr = flows.Failed.New("starting at login could not be changed", "use your system's own list of programs to start").Wrapping(err)
			s.atLogin.SetQuietly(!on)
		}
		s.update()
	})
}

func (s *settings) update() {
	s.problem.showError(flows.AsError(cmp.Or(s.loginErr, s.app.PrefsErr)), nil)
}

func (s *settings) view() fyne.CanvasObject { return s.box }
func (s *settings) focus() fyne.Focusable   { return s.done }
