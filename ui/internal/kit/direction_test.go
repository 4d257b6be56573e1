package kit

import (
	"image"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"github.com/tokentray/tokentray/internal/prefs"
)

// firstInk returns the first column that has anything drawn in it.
func firstInk(picture image.Image) int {
	for x := range picture.Bounds().Dx() {
		for y := range picture.Bounds().Dy() {
			if picture.At(x, y) != picture.At(0, 0) {
				return x
			}
		}
	}
	return -1
}

func TestTheSpaceAfterARightToLeftWordDoesNotMoveInFrontOfIt(t *testing.T) {
	test.NewTempApp(t).Settings().SetTheme(NewTheme(prefs.LightTheme))
	start := func(text string) int {
		w := test.NewTempWindow(t, NewLine(text, Huge))
		w.Resize(fyne.NewSize(400, 50))
		return firstInk(w.Canvas().Capture())
	}
	for _, word := range []string{"חשבון", "متجر"} {
		for _, rest := range []string{" admin", " 2", " - מנהל", " (staging)"} {
			if alone, got := start(word), start(word+rest); got != alone {
				t.Errorf("%q starts at %d, and the word alone at %d", word+rest, got, alone)
			}
		}
	}
}
