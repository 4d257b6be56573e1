package ui

import (
	"os"
	"path/filepath"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"github.com/tokentray/tokentray/internal/base/pasted"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// Every path can also be typed, since Fyne's file dialog needs a mouse, and lists folders on the UI thread.

func (w *window) chooseFile(chosen func(path string)) {
	w.showChooser(dialog.NewFileOpen(func(file fyne.URIReadCloser, err error) {
		if err != nil {
			w.tell("That file cannot be opened", present.Sentences(err))
		} else if file != nil {
			defer file.Close()
			chosen(filepath.FromSlash(file.URI().Path()))
		}
	}, w.Window))
}

func (w *window) chooseFolder(chosen func(path string)) {
	w.showChooser(dialog.NewFolderOpen(func(folder fyne.ListableURI, err error) {
		if err != nil {
			w.tell("That folder cannot be opened", present.Sentences(err))
		} else if folder != nil {
			chosen(filepath.FromSlash(folder.Path()))
		}
	}, w.Window))
}

func (w *window) showChooser(chooser *dialog.FileDialog) {
	w.chooser = chooser
	chooser.SetOnClosed(func() { w.chooser = nil })
	chooser.SetView(dialog.ListView)
	chooser.Show()
	chooser.Resize(w.Canvas().Size().SubtractWidthHeight(2*kit.Margin, 2*kit.Margin))
}

// withFolderChooser puts a button beside the path of a file to write. It changes the folder, and keeps the name.
func (w *window) withFolderChooser(path *kit.Entry) fyne.CanvasObject {
	return kit.Between(nil, path, kit.NewButton("Browse…", nil, func() {
		w.chooseFolder(func(folder string) { path.SetText(filepath.Join(folder, filepath.Base(typedPath(path.Text)))) })
	}))
}

// fileExists must not be called on the UI thread.
func fileExists(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func (w *window) askToReplace(path string, onYes, onNo func()) {
	w.ask(question{title: "Replace the file?", text: path + " exists already.", yes: "Replace", dangerous: true, onYes: onYes, onNo: onNo})
}

// typedPath reads a path as people type and paste it.
func typedPath(text string) string { return pasted.FromHome(pasted.Path(text)) }
