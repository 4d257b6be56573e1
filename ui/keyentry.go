package ui

import (
	"bytes"
	"context"
	"encoding/json"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/pemkey"
	"github.com/tokentray/tokentray/internal/base/textfile"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// keyOnOneLine is a private key as an entry holds it, which would lose its line ends.
// JSON, such as Google's key file, needs none and has \n in its strings already.
func keyOnOneLine(key string) string {
	var compact bytes.Buffer
	if json.Compact(&compact, []byte(key)) == nil {
		return compact.String()
	}
	return strings.ReplaceAll(strings.TrimSpace(key), "\n", `\n`)
}

// keyFromOneLine undoes keyOnOneLine.
func keyFromOneLine(text string) string {
	if json.Valid([]byte(text)) {
		return text
	}
	return strings.ReplaceAll(text, `\n`, "\n")
}

// loadKey puts the content of a key file in an entry. A PKCS#12 file has no other way in, since it cannot be pasted.
func (w *window) loadKey(path string, into *kit.Entry) {
	background(w.app, func(context.Context) ([]byte, error) {
		return textfile.ReadStored(path, flows.MaxSetting)
	}, func(file []byte, err error) {
		if err != nil {
			w.tell("That file cannot be opened", present.Sentences(err))
			return
		}
		into.SetText(keyOnOneLine(textfile.Decode(pemkey.AsText(file))))
	})
}
