package ui

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/atomicfile"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// saveBody asks where to write a reply's body, and proposes the Downloads folder if there is one.
func (w *window) saveBody(name string, body []byte) {
	background(w.app, func(context.Context) (string, error) {
		home, err := os.UserHomeDir()
		downloads := filepath.Join(home, "Downloads")
		_, noDownloads := os.Stat(downloads)
		return either(noDownloads == nil, downloads, home), err
	}, func(folder string, _ error) { // without a home folder, the user types the whole path
		w.askWhereToSave(filepath.Join(folder, name), body, "")
	})
}

func (w *window) askWhereToSave(proposed string, body []byte, complaint string) {
	path := kit.NewEntry("Where to write the file")
	path.SetText(proposed)
	m := w.ask(question{
		title: "Save the body", text: "It is written exactly as it came: " + byteCount(len(body)) + ".", yes: "Save",
		extra: kit.Column(kit.Gap, w.withFolderChooser(path), kit.Label(complaint, kit.Danger, kit.Wrapped)),
		focus: path,
		valid: func() bool { return typedPath(path.Text) != "" },
		onYes: func() { w.writeBody(typedPath(path.Text), body, false) },
	})
	path.OnSubmitted = func(string) { m.agree() }
}

func (w *window) writeBody(path string, body []byte, replace bool) {
	w.app.do(func(context.Context) error {
		if !replace && fileExists(path) {
			return fs.ErrExist
		}
		return atomicfile.WriteChosen(path, body)
	}, func(err error) {
		switch {
		case err == nil:
			w.toast.say("Saved " + filepath.Base(path) + ".")
		case errors.Is(err, fs.ErrExist) && !replace:
			w.askToReplace(path, func() { w.writeBody(path, body, true) }, func() { w.askWhereToSave(path, body, "") })
		default:
			failure := flows.Failed.New("the file cannot be written", "choose another place").Wrapping(err)
			w.askWhereToSave(path, body, present.Sentences(failure))
		}
	})
}
