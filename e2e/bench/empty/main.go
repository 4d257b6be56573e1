//go:build e2e

// Empty is the least that a Fyne app can be, as a baseline: a window with one word, and with --tray
// or --hidden a tray icon too.
package main

import (
	"flag"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/assets"
)

func main() {
	tray := flag.Bool("tray", false, "have a tray icon")
	hidden := flag.Bool("hidden", false, "have a tray icon and no window")
	flag.Parse()

	app.SetMetadata(fyne.AppMetadata{ID: "empty", Name: "Empty", Migrations: map[string]bool{"fyneDo": true}})
	a := app.New()
	if *tray || *hidden {
		a.(desktop.App).SetSystemTrayMenu(fyne.NewMenu("Empty"))
		a.(desktop.App).SetSystemTrayIcon(fyne.NewStaticResource("tray.png", assets.Tray))
	}
	if !*hidden {
		w := a.NewWindow("Not TokenTray")
		w.SetContent(widget.NewLabel("Empty"))
		w.SetCloseIntercept(w.Hide)
		w.Resize(fyne.NewSize(980, 660))
		w.CenterOnScreen()
		w.Show()
	}
	a.Run()
}
