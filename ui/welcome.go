package ui

import (
	"context"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/assets"
)

// welcome is the screen for a profile without accounts.
type welcome struct {
	window *window
	box    fyne.CanvasObject
	add    *button
}

func newWelcome(w *window) *welcome {
	s := &welcome{window: w, add: newButton("Add account", theme.ContentAddIcon(), w.onAdd).primary()}
	demo := newButton("Try the demo", theme.MediaPlayIcon(), s.onDemo)
	demo.Hidden = w.app.options.Demo
	s.box = splash(
		label("Welcome to TokenTray", huge, bold, centre),
		label("Log in to an API once. TokenTray keeps the login alive, and a fresh token is always one click away in the tray.", muted, centre, wrapped),
		inset(gap, 0, container.NewCenter(row(s.add, newButton("Import", theme.FolderOpenIcon(), w.onImport), demo))),
		label("Got a file from a colleague? Drop it on this window.", small, muted, centre, wrapped),
	)
	return s
}

// splash puts a few things under the app's icon, in the middle of the window.
func splash(objects ...fyne.CanvasObject) fyne.CanvasObject {
	const side, width = 72, 460
	icon := canvas.NewImageFromResource(fyne.NewStaticResource("icon.png", assets.Icon))
	icon.SetMinSize(fyne.NewSquareSize(side))
	content := column(roomy, append([]fyne.CanvasObject{container.NewCenter(icon)}, objects...)...)
	return container.NewVScroll(middle(centred(width, inset(margin, 0, content))))
}

func (s *welcome) view() fyne.CanvasObject { return s.box }
func (s *welcome) focus() fyne.Focusable   { return s.add }

func (s *welcome) onDemo() {
	a := s.window.app
	a.do(func(context.Context) error { return a.options.Desktop.StartDemo() }, func(err error) {
		if err != nil {
			s.window.tell("The demo did not start", sentences(err)+" Run tokentray --demo yourself.")
		} else {
			s.window.toast.say("The demo opens in a window of its own.")
		}
	})
}
