package ui

import (
	"context"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pemkey"
	"github.com/tokentray/tokentray/internal/base/plain"
	"github.com/tokentray/tokentray/internal/base/textfile"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A keyEntry holds a private key beside an entry, which shows only its start. The entry would lose the
// key's line ends, and a line of some thousand characters is drawn as a black bar.
type keyEntry struct {
	window *window
	entry  *kit.Entry
	key    string
}

func newKeyEntry(w *window, e *kit.Entry, key string) *keyEntry {
	k := &keyEntry{window: w, entry: e, key: key}
	e.Text = k.start()
	e.OnPaste = func(pasted string) bool {
		k.set([]byte(pasted))
		return true
	}
	return k
}

func (k *keyEntry) start() string {
	const shown = 40
	return plain.Clip(plain.Line(k.key), shown)
}

// value is the key, unless the user has typed over it or removed it.
func (k *keyEntry) value() string {
	if k.entry.Text == k.start() {
		return k.key
	}
	return k.entry.Text
}

func (k *keyEntry) set(file []byte) {
	k.key = strings.TrimSpace(textfile.Decode(pemkey.AsText(file)))
	k.entry.SetText("") // most keys start alike, and the form must hear of the change
	k.entry.SetText(k.start())
}

// view has a button to load a file, since a PKCS#12 file cannot be pasted.
func (k *keyEntry) view() fyne.CanvasObject {
	return kit.Between(nil, k.entry, kit.NewButton("Browse…", nil, func() { k.window.chooseFile(k.load) }))
}

func (k *keyEntry) load(path string) {
	background(k.window.app, func(context.Context) ([]byte, error) {
		return textfile.ReadStored(path, flows.MaxSetting)
	}, func(file []byte, err error) {
		if err != nil {
			k.window.tell("That file cannot be opened", present.Sentences(err))
			return
		}
		k.set(file)
		k.window.toast.say("Loaded " + filepath.Base(path) + ".")
	})
}
